//! An SU that decides once for each window: its receiver and its threshold.

use crate::receiver::{Receiver, Reception};
use fdsense_dsp::Uniform;
use fdsense_model::{Estimate, Scenario};
use fdsense_pipeline::detect::detector_for;
use fdsense_pipeline::estimate::RecordedNoise;
use fdsense_pipeline::frame::{CalibrationWindows, Observation, Role, TrialPlan};
use fdsense_pipeline::inject::DriftSampling;
use fdsense_pipeline::random::RandomStream;
use fdsense_pipeline::setup::{Expectation, Levels, Settings};
use fdsense_pipeline::threshold::ties_warning;
use fdsense_support::{Error, Result, Warning, bad_input};

const REFERENCE_WINDOWS: u64 = 4000;
/// At most one part in this many of a capture's noise goes to setting each threshold.
pub(crate) const NOISE_FOR_REFERENCES: u64 = 4;

pub(crate) struct Listener {
    pub expectation: Expectation,
    pub receiver: Receiver,
    /// With the interval of its own error.
    pub threshold: Estimate,
    pub warning: Option<Warning>,
}

pub(crate) fn too_little_noise(window_flag: &str) -> Error {
    bad_input!(
        "the capture has too little noise to set a threshold",
        "use a longer one, or a shorter {window_flag}; [key:idle=all] keeps the stretches that were left out as bursts"
    )
}

impl Listener {
    /// Sets the threshold, on windows that the simulation does not get. Window numbers start at `first_number`.
    pub fn new(
        asked: &Scenario,
        levels: Levels,
        drift: DriftSampling,
        settings: &Settings,
        mut noise: Option<&mut RecordedNoise>,
        first_number: u64,
    ) -> Result<Self> {
        let reception = Reception::new(asked, levels, settings, noise.as_deref())?;
        let detector = detector_for(&reception.sampled, &reception.filter, &[], settings)?;
        let mut receiver = Receiver::new(&reception, detector, drift, settings, noise.as_deref_mut(), first_number)?;
        let rule = reception.expectation.rule;
        let mut observations = Vec::new();
        if rule.references() != CalibrationWindows::None {
            let plan = TrialPlan::new(&reception.sampled, settings.seed, rule.references());
            observations = references(&mut receiver, &plan, noise, settings)?;
            if (observations.len() as u64) < rule.fewest_windows() {
                return Err(too_little_noise("[key:sensing-time]"));
            }
        }
        let [threshold] = rule.threshold(&observations, [settings.confidence]);
        let warning = ties_warning(&observations, threshold.value);
        Ok(Self { expectation: reception.expectation, receiver, threshold, warning })
    }
}

/// In recorded noise, each lies at a random place in its own share of it.
fn references(
    receiver: &mut Receiver,
    plan: &TrialPlan,
    mut noise: Option<&mut RecordedNoise>,
    settings: &Settings,
) -> Result<Vec<Observation>> {
    let length = receiver.length;
    let slots = noise.as_ref().map_or(u64::MAX, |noise| noise.length / length);
    let count = REFERENCE_WINDOWS.min(slots / NOISE_FOR_REFERENCES);
    let mut places = Uniform::new(RandomStream::Order.key(settings.seed, receiver.number));
    let mut observations = Vec::new();
    for round in 0..count {
        if let Some(noise) = &mut noise {
            let slot = (round as f64 + places.draw()) * slots as f64 / count as f64;
            noise.skip_to(slot as u64 * length)?;
        }
        let trial = plan.trial(round, Role::Reference);
        let Some(statistic) = receiver.statistic(Vec::from_iter(trial.primary_on()), None, noise.as_deref_mut())?
        else {
            break;
        };
        if let Some(noise) = &mut noise {
            noise.reserve(noise.position() - length..noise.position());
        }
        observations.push(trial.observed(statistic, 0));
        settings.stop.check()?;
    }
    settings.stop.check()?;
    Ok(observations)
}
