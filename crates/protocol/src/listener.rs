//! An SU's detector and its threshold, on emulated or recorded noise.

use fdsense_dsp::Uniform;
use fdsense_model::{Estimate, Scenario, interval};
use fdsense_pipeline::detectors::detector_for;
use fdsense_pipeline::inject::Placing;
use fdsense_pipeline::stream::{Emulator, Stream};
use fdsense_pipeline::threshold::ties_warning;
use fdsense_pipeline::windows::{Asked, Observation, Plan, References, Request, Role, Windows, taught};
use fdsense_pipeline::{Expectation, Levels, Origins, RecordedNoise, Sensor, Settings, Signal};
use fdsense_support::{Result, Warning, bad_input};
use std::ops::Range;

const REFERENCE_WINDOWS: u64 = 4000;
/// At most one part in this many of a capture's noise goes to setting each threshold.
const NOISE_FOR_REFERENCES: u64 = 4;

pub(crate) struct Listener {
    pub expectation: Expectation,
    /// With the interval of its own error.
    pub threshold: Estimate,
    pub warning: Option<Warning>,
    /// N.
    pub length: u64,
    emulator: Emulator,
    windows: Windows<Asked>,
    rate: f64,
    /// Names the last window's random streams.
    number: u64,
}

impl Listener {
    /// Sets the threshold, on windows that the simulation does not get. Window numbers start at `first_number`.
    pub fn new(
        asked: &Scenario,
        levels: Levels,
        drift: Placing,
        settings: &Settings,
        mut noise: Option<&mut RecordedNoise>,
        first_number: u64,
    ) -> Result<Self> {
        let expectation = match &noise {
            Some(noise) => Expectation::on_real_samples("Recorded noise", asked, levels, noise.origins, settings)?,
            None => Expectation::in_the_emulator(asked, levels, settings)?,
        };
        let sampled = match noise {
            Some(_) => expectation.modelled.clone(),
            None => expectation.modelled.critically_sampled(),
        };
        let plan = Plan::new(&sampled, settings.seed, expectation.rule.references());
        let mut sensor = match &mut noise {
            Some(noise) => {
                noise.rewind()?;
                Sensor::behind(&noise.filter, &sampled, noise.origins, settings)?
            }
            None => Sensor::new(&sampled, Origins::INJECTED, settings)?,
        };
        sensor.place_drift(drift);
        let mut emulator = Emulator::new(&sampled, settings.seed);
        let filter = noise.as_ref().map(|noise| noise.filter.clone()).unwrap_or_default();
        let untaught = detector_for(&sampled, &filter, &[], settings)?;
        let stream = stream_of(noise.as_deref_mut(), &mut emulator);
        let detector = taught(untaught, stream, &sensor, plan.window, &settings.stop)?;
        if let Some(noise) = &mut noise {
            noise.reserve(0..noise.position());
        }
        let mut listener = Self {
            expectation,
            threshold: interval::spanning(0.0, 0.0, 0.0),
            warning: None,
            length: plan.window,
            emulator,
            windows: Windows::on_request(sensor.warmed_up(first_number), detector),
            rate: sampled.sample_rate.0,
            number: first_number,
        };
        listener.set_threshold(&plan, noise, settings)?;
        Ok(listener)
    }

    fn set_threshold(&mut self, plan: &Plan, noise: Option<&mut RecordedNoise>, settings: &Settings) -> Result<()> {
        let rule = self.expectation.rule;
        let mut observations = Vec::new();
        if rule.references() != References::None {
            observations = self.references(plan, noise, settings)?;
            if (observations.len() as u64) < rule.fewest_windows() {
                return Err(bad_input!(
                    "the capture has too little noise to set a threshold",
                    "use a longer one, or a shorter --sensing-time"
                ));
            }
        }
        [self.threshold] = rule.threshold(&observations, [settings.confidence]);
        self.warning = ties_warning(&observations, self.threshold.value);
        Ok(())
    }

    /// In recorded noise, each lies at a random place in its own share of it.
    fn references(
        &mut self,
        plan: &Plan,
        mut noise: Option<&mut RecordedNoise>,
        settings: &Settings,
    ) -> Result<Vec<Observation>> {
        let slots = noise.as_ref().map_or(u64::MAX, |noise| noise.length / self.length);
        let count = REFERENCE_WINDOWS.min(slots / NOISE_FOR_REFERENCES);
        let mut places = Uniform::new(Signal::Order.key(settings.seed, self.number));
        let mut observations = Vec::new();
        for round in 0..count {
            if let Some(noise) = &mut noise {
                let slot = (round as f64 + places.draw()) * slots as f64 / count as f64;
                noise.skip_to(slot as u64 * self.length)?;
            }
            let trial = plan.trial(round, Role::Reference);
            let Some(statistic) = self.statistic(Vec::from_iter(trial.primary_on()), None, noise.as_deref_mut())?
            else {
                break;
            };
            if let Some(noise) = &mut noise {
                noise.reserve(noise.position() - self.length..noise.position());
            }
            observations.push(trial.observed(statistic, 0));
            settings.stop.check()?;
        }
        settings.stop.check()?;
        Ok(observations)
    }

    /// The statistic of a window that starts at `start`, with the PU on during `active`. `None` when the noise has run
    /// out.
    pub fn listen(
        &mut self,
        start: f64,
        active: &[Range<f64>],
        noise: Option<&mut RecordedNoise>,
    ) -> Result<Option<f64>> {
        // The last part of a sample may round away, but a PU that stays must fill the window to its end.
        let in_samples =
            |on: &Range<f64>| ((on.start - start) * self.rate) as u64..((on.end - start) * self.rate).ceil() as u64;
        self.statistic(active.iter().map(in_samples).collect(), Some(start), noise)
    }

    fn statistic(
        &mut self,
        primary_on: Vec<Range<u64>>,
        time: Option<f64>,
        noise: Option<&mut RecordedNoise>,
    ) -> Result<Option<f64>> {
        self.number += 1;
        let request = Request { number: self.number, length: self.length, primary_on, time };
        self.windows.listen(stream_of(noise, &mut self.emulator), request)
    }
}

fn stream_of<'a>(noise: Option<&'a mut RecordedNoise>, emulator: &'a mut Emulator) -> &'a mut dyn Stream {
    match noise {
        Some(noise) => noise,
        None => emulator,
    }
}
