//! Why the residual SI is higher than it could be.

use super::basis::{BasisFunctions, LINEAR};
use crate::{Complex32, dot, energy};

/// A squared correlation is significant from this many times its mean for noise alone.
const SIGNIFICANT: f64 = 25.0;

/// The causes of the residual. Each fraction is of the residual's power in the latest training blocks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Diagnosis {
    /// The fraction in the strongest path that has no tap.
    pub beyond_taps: f64,
    /// The fraction in third-order distortion and the IQ image, which a linear canceller cannot remove.
    pub nonlinear: f64,
    /// How often the SI channel changed abruptly, and had to be acquired again.
    pub losses: u64,
    /// How often only its complex gain did, as when each packet has a phase of its own.
    pub jumps: u64,
}

/// The fraction of `residual` that is the IQ image or the third-order distortion of the reference at `lag`.
pub(super) fn nonlinear_share(basis: &BasisFunctions, lag: usize, residual: &[Complex32]) -> f64 {
    let reference = &basis.column(LINEAR, lag)[..residual.len()];
    let image: Vec<Complex32> = reference.iter().map(Complex32::conj).collect();
    let distortion: Vec<Complex32> = reference.iter().map(|x| x * (x.norm_sqr() / basis.nominal_power - 2.0)).collect();
    let share = |function: &[Complex32]| dot(residual, function).norm_sqr() / (energy(residual) * energy(function));
    [share(&image), share(&distortion)].into_iter().filter(|share| share * residual.len() as f64 > SIGNIFICANT).sum()
}
