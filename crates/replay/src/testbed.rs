//! A capture, for studies and the monitor.

use crate::capture::Capture;
use crate::open::{Opened, OwnLabels};
use crate::replay::{replay, replay_together};
use fdsense_model::keys::KEYS;
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_pipeline::Pipeline;
use fdsense_pipeline::estimate::{AllanVariance, NoiseEstimate, SampleBudget, Stability};
use fdsense_pipeline::setup::{LiveStream, OpenTestbed, Origin, Settings, TestbedKind, levels};
use fdsense_pipeline::sink::Outcome;
use fdsense_pipeline::source::{Pass, State};
use fdsense_support::Result;
use serde_json::{Value, json};
use std::collections::BTreeSet;

const IDENTIFYING_SAMPLES: usize = 1 << 20;

pub struct CaptureTestbed {
    capture: Capture,
    /// Kept between loans, since a pipe cannot be opened again.
    lent: Option<Opened>,
}

impl CaptureTestbed {
    pub fn new(capture: Capture) -> Self {
        Self { capture, lent: None }
    }
}

impl OpenTestbed for CaptureTestbed {
    fn kind(&self) -> TestbedKind {
        TestbedKind::Capture
    }

    /// Its path does not count, so a copy is the same capture.
    fn identity(&self, keys: &ChosenKeys, settings: &Settings) -> Result<Value> {
        let Opened { mut stream, labels, .. } = Opened::repeatable(&self.capture, keys, &settings.stop)?;
        let mut checksum = crc32fast::Hasher::new();
        let mut samples = 0;
        stream.begin_pass(Pass::default());
        while samples < IDENTIFYING_SAMPLES
            && let Some(stretch) = stream.next_stretch()?
        {
            for sample in stretch.samples.iter() {
                checksum.update(&sample.re.to_le_bytes());
            }
            samples += stretch.samples.len();
        }
        settings.stop.check()?;
        Ok(json!({"capture": {
            "length": stream.intake.front_end.length_hint(),
            "checksum_of_start": checksum.finalize(),
            "sample_rate_hz": stream.rate(),
            "labels": labels.fingerprint(),
            "real_primary": self.capture.primary.map(|origin| origin == Origin::Real),
            "chosen_keys": BTreeSet::from_iter(KEYS.iter().map(|key| key.name).filter(|name| keys.has(name))),
        }}))
    }

    fn modelled(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Scenario> {
        let mut opened = Opened::repeatable(&self.capture, keys, &settings.stop)?;
        let experiment = opened.experiment(&self.capture, settings)?;
        Ok(Pipeline::new(&experiment, &mut opened.stream, settings)?.expectation.modelled)
    }

    fn measure(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Outcome> {
        Ok(replay(&self.capture, keys, settings)?.outcome)
    }

    /// After a failure each is measured alone, which shows whose it is.
    fn measure_together(&mut self, asked: &[(ChosenKeys, Settings)]) -> Option<Vec<Outcome>> {
        replay_together(&self.capture, asked).ok().flatten()
    }

    fn stability(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Option<Stability>> {
        let mut stream = Opened::repeatable(&self.capture, keys, &settings.stop)?.stream;
        let survey = NoiseEstimate::of(&mut stream, SampleBudget::idle(u64::MAX))?;
        stream.intake.rewind_for_the_last_pass()?;
        stream.begin_pass(Pass { gate: survey.gate, ..Pass::default() });
        let mut allan = AllanVariance::new(survey.dc());
        while let Some(stretch) = stream.next_stretch()? {
            if stretch.place.state == State::Idle {
                allan.add(stretch.samples);
            }
        }
        Ok(Some(allan.stability(stream.rate())))
    }

    fn lend(
        &mut self,
        keys: &ChosenKeys,
        changed: Option<&Scenario>,
        settings: &Settings,
        pull: &mut dyn FnMut(LiveStream<'_>) -> Result<()>,
    ) -> Result<()> {
        let opened = match &mut self.lent {
            Some(opened) => {
                opened.stream.intake.start_afresh()?;
                opened
            }
            None => self.lent.insert(Opened::new(&self.capture, keys, OwnLabels::Take, &settings.stop)?),
        };
        if let Some(changed) = changed {
            opened.scenario = changed.clone();
            opened.levels = levels::stated_in(changed);
        }
        let settings = opened.settings_under(settings)?;
        let experiment = opened.experiment(&self.capture, &settings)?;
        pull(LiveStream {
            pipeline: Pipeline::new(&experiment, &mut opened.stream, &settings)?,
            clock_rate: opened.stream.clock_rate(),
            keeps_time: !opened.stream.intake.front_end.is_repeatable(),
            recorded: experiment.origins,
            stream: &mut opened.stream,
        })
    }
}
