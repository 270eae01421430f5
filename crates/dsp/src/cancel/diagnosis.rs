//! What a fit leaves that it need not.

use super::terms::{LINEAR, Terms};
use crate::{Complex32, dot, energy};

/// A correlation counts from this many times what chance gives.
const CLEAR: f64 = 25.0;

/// Shares of what was left in the latest blocks that were learnt from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Diagnosis {
    /// The strongest path that has no tap.
    pub beyond_taps: f64,
    /// Third-order distortion or an image, which a linear canceller cannot touch.
    pub nonlinear: f64,
    /// How often the leakage changed at once, and had to be found again.
    pub losses: u64,
    /// How often only its gain did, as when each packet has a phase of its own.
    pub jumps: u64,
}

/// The share of `left` that is the image, or the third-order distortion, of the sent signal at `lag`.
pub(super) fn nonlinear_share(terms: &Terms, lag: usize, left: &[Complex32]) -> f64 {
    let sent = &terms.column(LINEAR, lag)[..left.len()];
    let image: Vec<Complex32> = sent.iter().map(Complex32::conj).collect();
    let distortion: Vec<Complex32> = sent.iter().map(|x| x * (x.norm_sqr() / terms.nominal_power - 2.0)).collect();
    let share = |term: &[Complex32]| dot(left, term).norm_sqr() / (energy(left) * energy(term));
    [share(&image), share(&distortion)].into_iter().filter(|share| share * left.len() as f64 > CLEAR).sum()
}
