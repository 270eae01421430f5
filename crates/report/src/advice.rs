//! What would lower P_f, or at a fixed P_f raise P_d, by the model. Only changes that the user can make, and that cost the PU little.

use fdsense_engine::{Origin, Outcome};
use fdsense_model::{Decibels, Prediction, Scenario, Seconds, predict};

/// Above this rate of false alarms, or of misses at a fixed P_f, the verdict says what would help.
pub(crate) const ACCEPTABLE_ERROR_RATE: f64 = 0.1;
const LEAST_GAIN: f64 = 0.02;
/// A suggested change may multiply the PU collision ratio by at most this.
const MOST_COLLISION_GROWTH: f64 = 1.1;
/// Fractions of the data time to try as the sensing time, longest first. Near 1, the decision has no effect.
const SENSING_SHARES: [f64; 3] = [0.5, 0.25, 0.1];
/// A capture must still give this many trials.
const FEWEST_TRIALS: f64 = 200.0;

/// A scenario that the model describes, and what can be changed of it.
pub(crate) struct Advisor<'a> {
    scenario: &'a Scenario,
    can_fall_silent: bool,
    longest_window: Seconds,
}

impl<'a> Advisor<'a> {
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
        if self.error_rate(&predict(self.scenario)) <= ACCEPTABLE_ERROR_RATE {
            return String::new();
        }
        let suggestions = Vec::from_iter([self.longer(), self.silent(), self.stronger_primary()].into_iter().flatten());
        if suggestions.is_empty() {
            return String::new();
        }
        format!(
            " What would help, by the model: {} to {}.",
            self.scenario.target().free("P_f falls", "P_d rises"),
            suggestions.join(", or ")
        )
    }

    fn error_rate(&self, predicted: &Prediction) -> f64 {
        self.scenario.target().free(predicted.false_alarm.0, 1.0 - predicted.detection.0)
    }

    fn longer(&self) -> Option<String> {
        let times = SENSING_SHARES.into_iter().map(|share| Seconds(share * self.scenario.data_time.0));
        times.filter(|&time| time <= self.longest_window).find_map(|time| {
            self.suggestion(
                &self.scenario.with(|longer| longer.sensing_time = time),
                &format!("--sensing-time {time:.4}"),
            )
        })
    }

    fn silent(&self) -> Option<String> {
        let silent = self.scenario.with(|silent| silent.sensing_power = None);
        if self.can_fall_silent { self.suggestion(&silent, "--sensing-power off") } else { None }
    }

    /// `None` unless `changed` is clearly better, at about the same PU collision ratio.
    fn suggestion(&self, changed: &Scenario, flag: &str) -> Option<String> {
        changed.validate().ok()?;
        let now = predict(self.scenario);
        let then = predict(changed);
        let collision_ratio = then.primary_overlap;
        let helps = self.error_rate(&then) < self.error_rate(&now) - LEAST_GAIN;
        let spares_primary = collision_ratio <= MOST_COLLISION_GROWTH * now.primary_overlap;
        (helps && spares_primary).then(|| {
            let rate = self.scenario.target().free(false_alarm_text(&then), format!("{:.2}", then.detection.0));
            let percent = 100.0 * collision_ratio;
            format!("{rate} with {flag} ({:.2} bit/s/Hz, PU collision ratio {percent:.1}%)", then.throughput)
        })
    }

    fn stronger_primary(&self) -> Option<String> {
        let mut levels = (self.scenario.pu_snr.0.ceil() as i32..=40).map(|level| Decibels(f64::from(level)));
        let error_rate =
            |level: Decibels| self.error_rate(&predict(&self.scenario.with(|louder| louder.pu_snr = level)));
        let enough = levels.find(|&level| error_rate(level) <= ACCEPTABLE_ERROR_RATE)?;
        let bound = self
            .scenario
            .target()
            .free(format!("under {ACCEPTABLE_ERROR_RATE}"), format!("over {}", 1.0 - ACCEPTABLE_ERROR_RATE));
        Some(format!("{bound} with a PU at {enough}"))
    }
}

fn false_alarm_text(predicted: &Prediction) -> String {
    let value = predicted.false_alarm.0;
    if value < 0.01 { "under 0.01".to_owned() } else { format!("{value:.2}") }
}
