//! The energy detector when noise plus SI, or the threshold, varies from one window to the next.

use crate::detector::{EnergyDistribution, arrival_distribution};
use crate::numeric::falling_root;
use crate::{Power, Probability, Scenario, Target, TruncatedExponential};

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

/// A mixture of distributions of the energy.
#[derive(Clone, Debug)]
pub struct EnergyMixture {
    /// For the scenario's nominal levels.
    nominal: EnergyDistribution,
    noise_plus_si: f64,
    arrival: TruncatedExponential,
    components: Vec<Component>,
}

#[derive(Clone, Debug)]
struct Component {
    weight: f64,
    distribution: EnergyDistribution,
    threshold_factor: f64,
}

/// The error of the power estimate behind an adaptive (CFAR) threshold, in standard deviations of one H0 window's
/// energy.
#[derive(Clone, Copy, Debug)]
pub struct TrackingError {
    pub variance: f64,
    pub bias: f64,
}

impl EnergyMixture {
    fn of(scenario: &Scenario, components: Vec<Component>) -> Self {
        Self {
            nominal: EnergyDistribution::new(scenario),
            noise_plus_si: scenario.floor().0,
            arrival: arrival_distribution(scenario),
            components,
        }
    }

    /// A mixture of one component, for constant levels.
    pub fn plain(scenario: &Scenario) -> Self {
        Self::of(
            scenario,
            vec![Component { weight: 1.0, distribution: EnergyDistribution::new(scenario), threshold_factor: 1.0 }],
        )
    }

    /// Noise uncertainty: in each window, noise plus SI is at one end of the scenario's range or the other, as in the
    /// emulator.
    pub fn under_uncertainty(scenario: &Scenario) -> Self {
        let rho = scenario.impairments.noise_uncertainty.to_power().0;
        if rho == 1.0 {
            return Self::plain(scenario);
        }
        let component = |factor: f64| Component {
            weight: 0.5,
            distribution: EnergyDistribution::with_noise_scaled(scenario, factor),
            threshold_factor: 1.0,
        };
        Self::of(scenario, vec![component(1.0 / rho), component(rho)])
    }

    /// An adaptive (CFAR) threshold, which is scaled by the power estimated from other windows.
    pub fn under_tracking(scenario: &Scenario, error: TrackingError) -> Self {
        let distribution = EnergyDistribution::new(scenario);
        let deviation = distribution.h0_deviation();
        // The estimate is nearly a gamma variable, whose cube root is nearly normal.
        let ninth = error.variance * deviation * deviation / 9.0;
        let component = |(node, weight): (f64, f64)| Component {
            weight,
            distribution: distribution.clone(),
            threshold_factor: (1.0 + error.bias * deviation) * (1.0 - ninth + node * ninth.sqrt()).powi(3),
        };
        Self::of(scenario, NORMAL.map(component).to_vec())
    }

    /// Gives the energy under H0 the variance of this many independent samples.
    pub fn with_h0_samples(mut self, samples: f64) -> Self {
        self.nominal = self.nominal.with_h0_samples(samples);
        for component in &mut self.components {
            component.distribution = component.distribution.clone().with_h0_samples(samples);
        }
        self
    }

    pub(crate) fn mean(&self, threshold: Power, of: impl Fn(&EnergyDistribution, Power) -> f64) -> f64 {
        self.components
            .iter()
            .map(|component| {
                component.weight * of(&component.distribution, Power(threshold.0 * component.threshold_factor))
            })
            .sum()
    }

    pub fn false_alarm(&self, threshold: Power) -> Probability {
        Probability(self.mean(threshold, |distribution, threshold| distribution.false_alarm(threshold).0))
    }

    pub fn detection(&self, threshold: Power) -> Probability {
        Probability(self.mean_detection(threshold, self.arrival))
    }

    pub(crate) fn mean_detection(&self, threshold: Power, weight: TruncatedExponential) -> f64 {
        self.mean(threshold, |distribution, threshold| distribution.mean_detection(threshold, weight))
    }

    /// The threshold that meets `target`.
    pub fn threshold(&self, target: Target) -> Power {
        let nominal = self.nominal.threshold(target);
        if self.components.len() == 1 {
            return nominal;
        }
        let excess = |threshold: f64| match target {
            Target::Detection(Probability(rate)) => self.detection(Power(threshold)).0 - rate,
            Target::FalseAlarm(Probability(rate)) => (self.false_alarm(Power(threshold)).0.max(1e-300) / rate).ln(),
        };
        Power(falling_root(excess, nominal.0, self.noise_plus_si * self.nominal.h0_deviation()))
    }
}
