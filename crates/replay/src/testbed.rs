//! A capture, for studies and the monitor.

use crate::capture::Capture;
use crate::open::OpenCapture;
use crate::replay::{replay, replay_together};
use fdsense_model::keys::KEYS;
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_pipeline::estimate::{AllanVariance, NoiseEstimate, SampleBudget, Stability, estimate};
use fdsense_pipeline::inject::Origin;
use fdsense_pipeline::setup::{Resolved, ResolvedScenario, Settings, levels};
use fdsense_pipeline::sink::Outcome;
use fdsense_pipeline::source::{Pass, State};
use fdsense_pipeline::{LiveStream, OpenTestbed, StreamUser, TestbedKind};
use fdsense_support::Result;
use serde_json::{Value, json};
use std::collections::BTreeSet;

const IDENTIFYING_SAMPLES: usize = 1 << 20;

pub struct CaptureTestbed {
    capture: Capture,
    /// Kept from one stream to the next, since a pipe cannot be opened again.
    streaming: Option<OpenCapture>,
}

impl CaptureTestbed {
    pub fn new(capture: Capture) -> Self {
        Self { capture, streaming: None }
    }
}

impl OpenTestbed for CaptureTestbed {
    fn kind(&self) -> TestbedKind {
        TestbedKind::Capture
    }

    /// Its path does not count, so a copy is the same capture.
    fn identity(&self, keys: &ChosenKeys, settings: &Settings) -> Result<Value> {
        let OpenCapture { mut stream, labels, .. } = OpenCapture::repeatable(&self.capture, keys, &settings.stop)?;
        let mut checksum = crc32fast::Hasher::new();
        let mut count = 0;
        stream.begin_pass(Pass::default())?;
        while count < IDENTIFYING_SAMPLES
            && let Some((_, samples)) = stream.next_stretch()?
        {
            for sample in samples {
                checksum.update(&sample.re.to_le_bytes());
            }
            count += samples.len();
        }
        settings.stop.check()?;
        Ok(json!({"capture": {
            "length": stream.front_end().length_hint(),
            "checksum_of_start": checksum.finalize(),
            "sample_rate_hz": stream.rate(),
            "labels": labels.fingerprint(),
            "real_primary": self.capture.primary.map(|origin| origin == Origin::Real),
            "chosen_keys": BTreeSet::from_iter(KEYS.iter().map(|key| key.name).filter(|name| keys.has(name))),
        }}))
    }

    fn resolve(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<ResolvedScenario> {
        let mut opened = OpenCapture::repeatable(&self.capture, keys, &settings.stop)?;
        let experiment = opened.experiment(&self.capture, settings)?;
        Ok(ResolvedScenario::new(&experiment.scenario, &estimate(&mut opened.stream, &experiment)?.levels))
    }

    fn measure(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Outcome> {
        Ok(replay(&self.capture, keys, settings)?.outcome)
    }

    /// After a failure each is measured alone, which shows whose it is.
    fn measure_together(&mut self, asked: &[(ChosenKeys, Settings)]) -> Option<Vec<Outcome>> {
        replay_together(&self.capture, asked).ok().flatten()
    }

    fn stability(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Option<Stability>> {
        let mut stream = OpenCapture::repeatable(&self.capture, keys, &settings.stop)?.stream;
        let noise = NoiseEstimate::of(&mut stream, SampleBudget::idle(u64::MAX))?;
        stream.begin_pass(Pass { gate: noise.gate, is_last: true, ..Pass::default() })?;
        let mut allan = AllanVariance::new(noise.dc());
        while let Some((position, samples)) = stream.next_stretch()? {
            if position.state == State::Idle {
                allan.add(samples);
            }
        }
        Ok(Some(allan.stability(stream.rate())))
    }

    fn stream(
        &mut self,
        keys: &ChosenKeys,
        changed: Option<&Scenario>,
        settings: &Settings,
        run: StreamUser<'_>,
    ) -> Result<()> {
        let opened = match &mut self.streaming {
            Some(opened) => {
                opened.stream.start_afresh()?;
                opened
            }
            None => self.streaming.insert(OpenCapture::new(&self.capture, keys, &settings.stop)?),
        };
        if let Some(changed) = changed {
            opened.scenario = changed.clone();
            opened.levels = levels::stated_in(changed);
        }
        let experiment = opened.experiment(&self.capture, settings)?;
        let estimation = estimate(&mut opened.stream, &experiment)?;
        run(LiveStream {
            resolved: Resolved::new(&experiment, estimation)?,
            clock_rate: opened.stream.clock_rate(),
            keeps_time: !opened.stream.front_end().is_repeatable(),
            recorded: experiment.origins,
            stream: &mut opened.stream,
        })
    }
}
