//! How the self-interference (SI) grows with the SU's power P, before and after a canceller.

use crate::{Decibels, Power};

/// The SI is limited to at least this, in units of N₀, so that it has a logarithm.
const LEAST: f64 = 1e-6;
/// Powers closer than this give no slope.
const SAME_POWER_DB: f64 = 0.5;
/// The largest |ξ|. It keeps P^ξ finite at every power that a scenario can have.
const STEEPEST: f64 = 20.0;

/// The self-interference power as ζ·P^ξ, for a transmit power P. Both powers are in units of the noise floor N₀.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PowerLaw {
    /// ζ, the self-interference at P = 1.
    pub zeta: f64,
    /// ξ, the exponent: 1 for a linear leakage path.
    pub xi: f64,
}

impl PowerLaw {
    /// The self-interference of a transmitter at `power`. A silent one causes none, even at ξ = 0.
    pub fn at(self, power: Power) -> Power {
        Power(if power.0 > 0.0 { self.zeta * power.0.powf(self.xi) } else { 0.0 })
    }
}

/// The SI at one transmit power.
#[derive(Clone, Copy, Debug)]
pub struct SiPoint {
    pub power: Decibels,
    /// In units of N₀.
    pub leakage: f64,
}

impl SiPoint {
    /// The power law with exponent `xi` through this point.
    pub fn law_of_slope(self, xi: f64) -> PowerLaw {
        PowerLaw { zeta: self.leakage.max(LEAST) / self.power.to_power().0.powf(xi), xi }
    }

    /// The power law through this point and `other`.
    pub fn law_to(self, other: Self) -> PowerLaw {
        let rise = Power(other.leakage.max(LEAST) / self.leakage.max(LEAST)).to_decibels();
        let step = other.power.0 - self.power.0;
        self.law_of_slope(if step.abs() > SAME_POWER_DB { (rise.0 / step).clamp(-STEEPEST, STEEPEST) } else { 0.0 })
    }
}

/// What is known of the residual SI, which reaches the detector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Residual {
    /// Nothing, so a canceller counts as perfect but for the noise of its reference.
    Unmeasured,
    Found(PowerLaw),
    /// ζ and ξ were calibrated after the canceller, so they describe the residual.
    AsStated,
    /// It cannot be separated from the noise, so N₀ stands for noise plus SI.
    InTheNoise,
}

/// The residual SI at one transmit power.
#[derive(Clone, Copy, Debug)]
pub struct ResidualPoint {
    pub leaked: SiPoint,
    /// The variance of the energy under H0, relative to that of Gaussian noise of the same power. Distortion is far
    /// from Gaussian.
    pub variance_ratio: f64,
}

/// The residual SI against transmit power. No single power law fits it, since distortion takes over as the power rises.
#[derive(Clone, Debug)]
pub struct ResidualCurve {
    /// From P_max downwards. There is at least one.
    points: Vec<ResidualPoint>,
}

impl ResidualCurve {
    pub fn new(at_max_power: ResidualPoint, below: Vec<ResidualPoint>) -> Self {
        Self { points: [vec![at_max_power], below].concat() }
    }

    /// The two points around `power`, the higher first. `None` below the last point.
    fn around(&self, power: Decibels) -> Option<&[ResidualPoint]> {
        self.points.windows(2).find(|pair| pair[1].leaked.power <= power)
    }

    /// The power law that matches the curve both at `sensing_power` and at P_max.
    pub fn law_for(&self, sensing_power: Option<Decibels>) -> PowerLaw {
        let at_max_power = self.points[0].leaked;
        let power = sensing_power.unwrap_or(at_max_power.power);
        let nearby = match self.around(power) {
            Some([higher, lower]) => higher.leaked.law_to(lower.leaked),
            _ => self.points[self.points.len() - 1].leaked.law_of_slope(1.0),
        };
        SiPoint { power, leakage: nearby.at(power.to_power()).0 }.law_to(at_max_power)
    }

    pub fn variance_ratio(&self, sensing_power: Option<Decibels>) -> f64 {
        let Some((power, [higher, lower])) = sensing_power.and_then(|power| Some((power, self.around(power)?))) else {
            return 1.0;
        };
        let share = (power.0 - lower.leaked.power.0) / (higher.leaked.power.0 - lower.leaked.power.0);
        (lower.variance_ratio * (higher.variance_ratio / lower.variance_ratio).powf(share)).max(1.0)
    }
}
