//! An SU's detector, on emulated or recorded noise.

use super::noise::RecordedNoise;
use crate::emulator::{self, Emulator};
use crate::pipeline::{Plan, Role, Rule, from_onset};
use crate::{Estimate, Result, Scenario, Settings, predict};
use fdsense_support::bad_input;
use std::ops::Range;

const REFERENCE_WINDOWS: u64 = 4000;
/// At most one part in this many of a capture's noise goes to setting each threshold.
const NOISE_FOR_REFERENCES: u64 = 4;

pub(super) struct Ear {
    /// With the interval of its own error.
    pub threshold: Estimate,
    emulator: Emulator,

    window: u64,
    rate: f64,
    /// Names the next window's random streams.
    number: u64,
}

impl Ear {
    /// Sets the threshold, on windows that come before the simulation's. Window numbers start at `first_number`.
    pub fn new(
        scenario: &Scenario,
        settings: &Settings,
        mut noise: Option<&mut RecordedNoise>,
        first_number: u64,
    ) -> Result<Self> {
        let predicted = predict(scenario)?;
        let (rule, sampled) = match noise {
            Some(_) => (Rule::for_real_samples(settings.threshold, scenario, &predicted), scenario.clone()),
            None => (emulator::rule_for(scenario, &predicted, settings), scenario.critically_sampled()),
        };
        let plan = Plan::new(&sampled, settings.seed, rule);
        let references = match (rule, &noise) {
            (Rule::Known(_), _) => 0,
            (_, None) => REFERENCE_WINDOWS,
            (_, Some(noise)) => REFERENCE_WINDOWS.min(noise.length / NOISE_FOR_REFERENCES / plan.window),
        };
        let mut emulator = Emulator::new(&sampled, settings.seed)?;
        emulator.sensor.warm_up(first_number);
        let threshold = fdsense_model::interval::spanning(0.0, 0.0, 0.0);
        let mut ear =
            Self { threshold, emulator, window: plan.window, rate: sampled.sample_rate.0, number: first_number };
        let mut observations = Vec::new();
        for trial in (0..references).map(|round| plan.trial(round, Role::Reference)) {
            let primary = Vec::from_iter(from_onset(trial.onset));
            observations.extend(ear.energy(&primary, noise.as_deref_mut())?.map(|energy| trial.observed(energy, 0)));
        }
        if !matches!(rule, Rule::Known(_)) && (observations.len() as u64) < rule.fewest_windows() {
            return Err(bad_input!(
                "the capture has too little noise to set a threshold",
                "use a longer one, or a shorter --sensing-time"
            ));
        }
        [ear.threshold, _] = rule.threshold(&observations, [settings.confidence; 2]);
        Ok(ear)
    }

    /// The energy of a window that starts at `start`, with the PU on during `active`; `None` when the noise has run out.
    pub fn listen(
        &mut self,
        start: f64,
        active: &[Range<f64>],
        noise: Option<&mut RecordedNoise>,
    ) -> Result<Option<f64>> {
        // The last part of a sample may round away, but a PU that stays must fill the window to its end.
        let in_samples =
            |on: &Range<f64>| ((on.start - start) * self.rate) as u64..((on.end - start) * self.rate).ceil() as u64;
        self.emulator.sensor.time = Some(start);
        self.energy(&Vec::from_iter(active.iter().map(in_samples)), noise)
    }

    fn energy(&mut self, primary: &[Range<u64>], noise: Option<&mut RecordedNoise>) -> Result<Option<f64>> {
        self.number += 1;
        let Some(noise) = noise else { return Ok(Some(self.emulator.sense(self.number, primary.iter().cloned()))) };
        let mut filled = 0;
        while filled < self.window {
            let Some((samples, continues)) = noise.take(self.window - filled)? else { return Ok(None) };
            if filled == 0 || !continues {
                self.emulator.sensor.begin_spans(self.number, primary.iter().cloned());
                filled = 0;
            }
            self.emulator.sensor.feed(samples);
            filled += samples.len() as u64;
        }
        Ok(Some(self.emulator.sensor.sum() / self.window as f64))
    }
}
