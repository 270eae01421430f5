//! What was asked, at the levels that were found.

use super::levels::Levels;
use fdsense_model::impairments::Cancel;
use fdsense_model::special::two_sided_z;
use fdsense_model::throughput::Throughput;
use fdsense_model::{Estimate, Residual, Scenario, interval};
use std::fmt::Debug;
use std::ops::Deref;

/// It reads as a [`Scenario`], which is what the model takes, but cannot be changed or asked for again by mistake.
#[derive(Clone, Debug)]
pub struct ResolvedScenario {
    scenario: Scenario,
    levels: Levels,
}

impl Deref for ResolvedScenario {
    type Target = Scenario;

    fn deref(&self) -> &Scenario {
        &self.scenario
    }
}

impl ResolvedScenario {
    pub fn new(asked: &Scenario, levels: &Levels) -> Self {
        let mut scenario = asked.clone();
        scenario.zeta = levels.leakage.value.zeta;
        scenario.xi = levels.leakage.value.xi;
        scenario.residual = match (levels.residual, asked.residual) {
            _ if levels.is_floor_unknown() => Residual::InTheNoise,
            (Some(found), _) => Residual::Found(found.value),
            (None, Residual::AsStated) => Residual::AsStated,
            (None, _) => Residual::Unmeasured,
        };
        scenario.pu_snr = levels.primary.value;
        scenario.sample_rate = levels.sample_rate.value;
        scenario.independent_share = levels.independent_share.value;
        Self { scenario, levels: *levels }
    }

    pub fn levels(&self) -> Levels {
        self.levels
    }

    /// As results give it.
    pub fn to_scenario(&self) -> Scenario {
        self.scenario.clone()
    }

    /// The relative error of the SI that the detector is left with.
    pub fn si_error(&self) -> Option<f64> {
        match (self.residual, self.levels.residual) {
            (Residual::Found(_), Some(residual)) if self.cancel != Cancel::Off => residual.error,
            _ => self.levels.leakage.error,
        }
    }

    /// `throughput`, which was measured with `false_alarm`, with the error of the SI level that it rests on.
    pub fn with_si_error(&self, throughput: Estimate, false_alarm: f64, confidence: f64) -> Estimate {
        let Some(error) = self.si_error() else { return throughput };
        let with_si_times = |factor: f64| {
            let mut changed = self.to_scenario();
            changed.zeta *= factor;
            if let Residual::Found(law) = &mut changed.residual {
                law.zeta *= factor;
            }
            Throughput::new(&changed).at(false_alarm, 0.0).max(f64::MIN_POSITIVE)
        };
        let value = throughput.value;
        let at_end = |factor: f64| value * with_si_times(factor.max(0.0)) / with_si_times(1.0);
        let reach = two_sided_z(confidence) * error;
        let from_si = interval::spanning(value, at_end(1.0 - reach), at_end(1.0 + reach));
        interval::clamp(interval::combine(value, &[throughput, from_si]), 0.0, f64::INFINITY)
    }
}
