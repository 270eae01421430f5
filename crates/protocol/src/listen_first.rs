//! A detector that decides once for each window, as in the paper's sensing stage and in carrier sensing.

use crate::medium::Medium;
use crate::receiver::{NOISE_FOR_CALIBRATION, SuReceiver, too_little_noise};
use fdsense_dsp::Uniform;
use fdsense_model::Estimate;
use fdsense_pipeline::frame::{CalibrationWindows, Role};
use fdsense_pipeline::random::RandomStream;
use fdsense_pipeline::setup::Resolved;
use fdsense_pipeline::sink::AtThresholds;
use fdsense_pipeline::threshold::ties_warning;
use fdsense_support::{Result, Warning, bad_input};
use std::ops::Range;

const CALIBRATION_WINDOWS: u64 = 4000;
/// A threshold far out in a tail gets this many times the windows that it cannot do without.
const AMPLE_OVER_FEWEST: u64 = 4;
/// More would take hours, and their statistics too much memory.
const MOST_NEEDED: u64 = 10_000_000;

pub(crate) struct WindowListener {
    pub receiver: SuReceiver,
    /// With the interval of its own error.
    pub threshold: Estimate,
    pub warning: Option<Warning>,
}

impl WindowListener {
    /// Sets the threshold, on windows that the simulation does not get. Window numbers start after `first_number`.
    pub fn new(resolved: Resolved, first_number: u64, noise: &mut dyn Medium) -> Result<Self> {
        let (rule, confidence, bank) = (resolved.rule, resolved.settings.confidence, resolved.banks()?);
        let mut receiver = SuReceiver::new(resolved, bank, first_number, noise)?;
        let mut calibration = Vec::new();
        if rule.calibration_windows() != CalibrationWindows::None {
            let (target, needed) = (rule.target, rule.fewest_windows());
            if needed > MOST_NEEDED {
                return Err(bad_input!(
                    "a threshold for {target} needs {needed} calibration windows, and the limit is {MOST_NEEDED}",
                    "raise [key:target-pf], or use [key:threshold=theory]"
                ));
            }
            calibration = calibration_windows(&mut receiver, noise)?;
            let count = calibration.len();
            if (count as u64) < needed {
                return Err(too_little_noise("sensing-time")
                    .within(format!("{target} needs {needed} windows, and gets {count}")));
            }
        }
        let [threshold] = rule.threshold(&calibration, [confidence]);
        Ok(Self { receiver, threshold, warning: ties_warning(&calibration, threshold.value, rule.target) })
    }

    /// Whether a window that begins at `start` is busy, with the PU on during `active`. `None` if it was cut short.
    pub fn listen(
        &mut self,
        start: f64,
        active: &[Range<f64>],
        noise: &mut dyn Medium,
    ) -> Result<Option<AtThresholds<bool>>> {
        let statistic = self.receiver.statistic(Some(start), &self.receiver.in_samples(start, active), noise)?;
        Ok(statistic.map(|statistic| AtThresholds::of(self.threshold).map(|threshold| statistic > threshold)))
    }
}

/// In recorded noise, each lies at a random place in its own share of it.
fn calibration_windows(receiver: &mut SuReceiver, noise: &mut dyn Medium) -> Result<Vec<f64>> {
    let (plan, stop) = (receiver.resolved.plan(), receiver.resolved.settings.stop.clone());
    let slots = noise.length().unwrap_or(u64::MAX) / plan.window;
    let count = CALIBRATION_WINDOWS
        .min(noise.calibration_budget() / plan.window)
        .max(AMPLE_OVER_FEWEST * receiver.resolved.rule.fewest_windows())
        .min(slots / NOISE_FOR_CALIBRATION);
    let mut places = Uniform::new(RandomStream::Order.key(plan.seed, receiver.number));
    let mut statistics = Vec::new();
    for round in 0..count {
        let slot = (round as f64 + places.draw()) * slots as f64 / count as f64;
        noise.skip_to((slot as u64).saturating_mul(plan.window))?;
        let primary_on = plan.trial(round, Role::Reference).primary_on();
        let Some(statistic) = receiver.statistic(None, primary_on.as_slice(), noise)? else { break };
        noise.reserve_last(plan.window);
        statistics.push(statistic);
        stop.check()?;
    }
    stop.check()?;
    Ok(statistics)
}
