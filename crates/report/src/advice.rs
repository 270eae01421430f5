//! What would lower P_f, by the model. Each lever is one that the user can pull, and that costs the PU little.

use fdsense_engine::{Origin, Outcome};
use fdsense_model::{Decibels, Prediction, Scenario, Seconds, predict};

/// Above this P_f, the verdict says what would help.
pub(crate) const ACCEPTABLE_FALSE_ALARM: f64 = 0.1;
const LEAST_GAIN: f64 = 0.02;
/// A lever may multiply the primary overlap by at most this.
const MOST_HARM: f64 = 1.1;
/// Shares of the data time to try, longest first. Near all of it, sensing decides nothing.
const SENSING_SHARES: [f64; 3] = [0.5, 0.25, 0.1];
/// A capture must still give this many trials.
const FEWEST_TRIALS: f64 = 200.0;

/// A scenario that the model describes, and what can be changed of it.
pub(crate) struct Guide<'a> {
    scenario: &'a Scenario,
    can_fall_silent: bool,
    longest_window: Seconds,
}

impl<'a> Guide<'a> {
    pub fn in_theory(scenario: &'a Scenario) -> Self {
        Self { scenario, can_fall_silent: true, longest_window: scenario.data_time }
    }

    pub fn after(outcome: &'a Outcome) -> Self {
        let scenario = &outcome.scenario;
        let Some(recorded) = outcome.real.as_ref().filter(|real| !real.is_live) else {
            return Self::in_theory(scenario);
        };
        let trials = outcome.measured.false_alarm.trials.min(outcome.measured.detection.trials);
        Self {
            scenario,
            can_fall_silent: recorded.leakage == Origin::Injected,
            longest_window: Seconds(scenario.sensing_time.0 * trials as f64 / FEWEST_TRIALS),
        }
    }

    pub fn advice(&self) -> String {
        if predict(self.scenario).false_alarm.0 <= ACCEPTABLE_FALSE_ALARM {
            return String::new();
        }
        let levers = Vec::from_iter([self.longer(), self.silent(), self.stronger_primary()].into_iter().flatten());
        if levers.is_empty() {
            return String::new();
        }
        format!(" What would help, by the model: P_f falls to {}.", levers.join(", or "))
    }

    fn longer(&self) -> Option<String> {
        let times = SENSING_SHARES.into_iter().map(|share| Seconds(share * self.scenario.data_time.0));
        times.filter(|&time| time <= self.longest_window).find_map(|time| {
            self.lever(&self.scenario.with(|longer| longer.sensing_time = time), &format!("--sensing-time {time:.4}"))
        })
    }

    fn silent(&self) -> Option<String> {
        let silent = self.scenario.with(|silent| silent.sensing_power = None);
        self.lever(&silent, "--sensing-power off").filter(|_| self.can_fall_silent)
    }

    /// `None` unless `changed` is clearly better, at about the same harm.
    fn lever(&self, changed: &Scenario, flag: &str) -> Option<String> {
        changed.validate().ok()?;
        let now = predict(self.scenario);
        let then = predict(changed);
        let overlap = then.primary_overlap;
        let helps = then.false_alarm.0 < now.false_alarm.0 - LEAST_GAIN;
        let is_harmless = overlap <= MOST_HARM * now.primary_overlap;
        (helps && is_harmless).then(|| {
            let rate = false_alarm_text(&then);
            format!("{rate} with {flag} ({:.2} bit/s/Hz, and {:.1}% primary overlap)", then.throughput, 100.0 * overlap)
        })
    }

    fn stronger_primary(&self) -> Option<String> {
        let mut levels = (self.scenario.pu_snr.0.ceil() as i32..=40).map(|level| Decibels(f64::from(level)));
        let false_alarm = |level: Decibels| predict(&self.scenario.with(|louder| louder.pu_snr = level)).false_alarm.0;
        let enough = levels.find(|&level| false_alarm(level) <= ACCEPTABLE_FALSE_ALARM)?;
        Some(format!("under {ACCEPTABLE_FALSE_ALARM} with a PU at {enough}"))
    }
}

fn false_alarm_text(predicted: &Prediction) -> String {
    let value = predicted.false_alarm.0;
    if value < 0.01 { "under 0.01".to_owned() } else { format!("{value:.2}") }
}
