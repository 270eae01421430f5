//! The energy detector where the floor, or the threshold, differs from one window to the next.

use crate::detector::{EnergyLaw, arrival_law};
use crate::numeric::falling_root;
use crate::{Power, Probability, Scenario, TruncatedExponential};

/// The 7-point Gauss–Hermite rule for a standard normal variable: nodes, with their weights.
const NORMAL: [(f64, f64); 7] = [
    (-3.750_439_717_725_742, 0.000_548_268_855_972_217),
    (-2.366_759_410_734_541, 0.030_757_123_967_586_52),
    (-1.154_405_394_739_968, 0.240_123_178_605_012_6),
    (0.0, 0.457_142_857_142_857_1),
    (1.154_405_394_739_968, 0.240_123_178_605_012_6),
    (2.366_759_410_734_541, 0.030_757_123_967_586_52),
    (3.750_439_717_725_742, 0.000_548_268_855_972_217),
];

#[derive(Clone, Debug)]
pub struct MixedLaw {
    /// Of the scenario as it is.
    nominal: EnergyLaw,
    floor: f64,
    arrival: TruncatedExponential,
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
struct Part {
    weight: f64,
    law: EnergyLaw,
    threshold_factor: f64,
}

/// How a tracked floor errs, in standard deviations of one idle window's energy.
#[derive(Clone, Copy, Debug)]
pub struct TrackingError {
    pub variance: f64,
    pub bias: f64,
}

impl MixedLaw {
    fn of(scenario: &Scenario, parts: Vec<Part>) -> Self {
        Self { nominal: EnergyLaw::new(scenario), floor: scenario.floor().0, arrival: arrival_law(scenario), parts }
    }

    /// With nothing that differs.
    pub fn plain(scenario: &Scenario) -> Self {
        Self::of(scenario, vec![Part { weight: 1.0, law: EnergyLaw::new(scenario), threshold_factor: 1.0 }])
    }

    /// Each window's floor is at one end of the scenario's uncertainty or the other, as the emulator's is.
    pub fn under_uncertainty(scenario: &Scenario) -> Self {
        let rho = scenario.impairments.noise_uncertainty.to_power().0;
        if rho == 1.0 {
            return Self::plain(scenario);
        }
        let part = |factor: f64| Part {
            weight: 0.5,
            law: EnergyLaw::with_floor_times(scenario, factor),
            threshold_factor: 1.0,
        };
        Self::of(scenario, vec![part(1.0 / rho), part(rho)])
    }

    /// The threshold is scaled by a floor that is estimated from other windows.
    pub fn under_tracking(scenario: &Scenario, error: TrackingError) -> Self {
        let law = EnergyLaw::new(scenario);
        let deviation = law.spread(0.0);
        // The estimate is nearly a gamma variable, whose cube root is nearly normal.
        let ninth = error.variance * deviation * deviation / 9.0;
        let part = |(node, weight): (f64, f64)| Part {
            weight,
            law: law.clone(),
            threshold_factor: (1.0 + error.bias * deviation) * (1.0 - ninth + node * ninth.sqrt()).powi(3),
        };
        Self::of(scenario, NORMAL.map(part).to_vec())
    }

    /// For idle energy that scatters as that of so many independent samples does.
    pub fn with_idle_samples(mut self, samples: f64) -> Self {
        self.nominal = self.nominal.with_idle_samples(samples);
        for part in &mut self.parts {
            part.law = part.law.clone().with_idle_samples(samples);
        }
        self
    }

    pub(crate) fn mean(&self, threshold: Power, of: impl Fn(&EnergyLaw, Power) -> f64) -> f64 {
        self.parts.iter().map(|part| part.weight * of(&part.law, Power(threshold.0 * part.threshold_factor))).sum()
    }

    pub fn false_alarm(&self, threshold: Power) -> Probability {
        Probability(self.mean(threshold, |law, threshold| law.false_alarm(threshold).0))
    }

    pub fn detection(&self, threshold: Power) -> Probability {
        Probability(self.mean_detection(threshold, self.arrival))
    }

    pub(crate) fn mean_detection(&self, threshold: Power, weight: TruncatedExponential) -> f64 {
        self.mean(threshold, |law, threshold| law.mean_detection(threshold, weight))
    }

    /// The threshold at which P_d meets `target`.
    pub fn threshold(&self, target: Probability) -> Power {
        self.solve(self.nominal.threshold(target), |threshold| self.detection(threshold).0 - target.0)
    }

    /// The threshold at which P_f meets `target`.
    pub fn threshold_for_false_alarm(&self, target: Probability) -> Power {
        let above_target = |threshold: Power| (self.false_alarm(threshold).0.max(1e-300) / target.0).ln();
        self.solve(self.nominal.threshold_for_false_alarm(target), above_target)
    }

    fn solve(&self, nominal: Power, excess: impl Fn(Power) -> f64) -> Power {
        if self.parts.len() == 1 {
            return nominal;
        }
        Power(falling_root(|threshold| excess(Power(threshold)), nominal.0, self.floor * self.nominal.spread(0.0)))
    }
}
