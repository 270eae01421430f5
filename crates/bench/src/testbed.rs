//! A radio, for studies and the monitor. It stays open from one scenario to the next.

use crate::calibration::Calibration;
use crate::options::Bench;
use crate::prepared::Prepared;
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_pipeline::estimate::{Stability, estimate};
use fdsense_pipeline::inject::Origins;
use fdsense_pipeline::setup::{Resolved, ResolvedScenario, Settings, levels};
use fdsense_pipeline::sink::Outcome;
use fdsense_pipeline::{LiveStream, OpenTestbed, StreamUser, TestbedKind};
use fdsense_support::Result;
use serde_json::{Value, json};

pub struct RadioTestbed {
    bench: Bench,
    calibration: Option<Calibration>,
    prepared: Option<Prepared>,
}

impl RadioTestbed {
    pub fn new(bench: Bench, calibration: Option<Calibration>) -> Self {
        Self { bench, calibration, prepared: None }
    }

    /// The radio, set for `keys`.
    fn set_for(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<&mut Prepared> {
        let asked = keys.scenario()?;
        let tied_to_the_radio = |s: &Scenario| (s.sample_rate, s.max_power, s.cancel, s.cancel_taps);
        let open = self.prepared.take().filter(|open| tied_to_the_radio(&open.scenario) == tied_to_the_radio(&asked));
        let prepared = match open {
            Some(mut prepared) => {
                prepared.set_for_keys(keys, settings)?;
                prepared
            }
            None => Prepared::new(&self.bench, keys, self.calibration.as_ref(), settings)?,
        };
        Ok(self.prepared.insert(prepared))
    }
}

impl OpenTestbed for RadioTestbed {
    fn kind(&self) -> TestbedKind {
        TestbedKind::Radio
    }

    fn identity(&self, _keys: &ChosenKeys, _settings: &Settings) -> Result<Value> {
        let bench = &self.bench;
        Ok(json!({"radio": {
            "request": bench.request(),
            "transmit": bench.transmit,
            "tx_gain": bench.tx_gain,
            "tx_level": bench.tx_level,
            "primary": bench.primary,
            "primary_gain": bench.primary_gain,
        }}))
    }

    fn resolve(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<ResolvedScenario> {
        Ok(self.set_for(keys, settings)?.resolved())
    }

    fn measure(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Outcome> {
        let measurement = self.set_for(keys, settings)?.measure(None, settings)?;
        measurement.failure.map(|failure| settings.stop.record().end_early(failure)).transpose()?;
        Ok(measurement.outcome)
    }

    fn stability(&mut self, _keys: &ChosenKeys, _settings: &Settings) -> Result<Option<Stability>> {
        self.prepared.as_mut().map(Prepared::stability).transpose()
    }

    fn stream(
        &mut self,
        keys: &ChosenKeys,
        changed: Option<&Scenario>,
        settings: &Settings,
        run: StreamUser<'_>,
    ) -> Result<()> {
        let prepared = match &mut self.prepared {
            Some(prepared) => prepared,
            None => self.set_for(keys, settings)?,
        };
        if let Some(changed) = changed.filter(|changed| **changed != *prepared.resolved()) {
            prepared.set_for(changed.clone(), levels::stated_in(changed), settings)?;
        }
        let mut trials = prepared.start_trials(None, settings)?;
        let (experiment, mut stream) = trials.stream(&settings.stop);
        let clock_rate = stream.clock_rate();
        let pulled = estimate(&mut stream, experiment).and_then(|estimation| {
            let resolved = Resolved::new(experiment, estimation)?;
            // What a radio sends can change, so nothing here counts as recorded.
            run(LiveStream { resolved, stream: &mut stream, clock_rate, keeps_time: true, recorded: Origins::INJECTED })
        });
        drop(stream);
        let failure = trials.front_end.source.failure.take();
        drop(trials);
        prepared.rig.fall_silent();
        failure.map_or(pulled, Err)
    }
}
