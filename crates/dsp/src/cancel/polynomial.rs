//! The nonlinear basis functions: a generalised memory polynomial of order 7 in the reference x, which models the power
//! amplifier. They are computed in pieces short enough to stay in the first-level cache.

use crate::simd::multiversion;
use crate::{Aligned, Complex32, floats, floats_mut};

pub(super) const LONGEST_PIECE: usize = 288;
/// x·|x|^k for k = 1 and 3 to 6, and the cross terms x(n)·|x(n−1)|² and x(n−1)·|x(n)|².
pub(super) const HIGHER_FUNCTIONS: usize = 7;

/// The coefficients (a, b) of the three-term recurrence b_k·p_{k+1} = (|x| − a_k)·p_k − b_{k−1}·p_{k−1}, which makes
/// the functions x·p_k(|x|) orthonormal for a Gaussian signal.
const RECURRENCE: [(f32, f32); 6] = [
    (1.32934, 0.48255),
    (1.52511, 0.66422),
    (1.70983, 0.79705),
    (1.88249, 0.90606),
    (2.04393, 1.0007),
    (2.19548, 1.08557),
];
/// The normalised |x| is limited to this, since the polynomials would extrapolate badly at a rare peak.
const GREATEST_MAGNITUDE: f32 = 3.5;

type Row = Box<Aligned<{ LONGEST_PIECE + 1 }>>;

#[derive(Clone, Debug)]
pub(super) struct PolynomialExpansion {
    /// |x|² and |x|, normalised. Each value is stored twice, for I and Q.
    powers: Row,
    magnitudes: Row,
    /// It is x·|x|² after [`PolynomialExpansion::third_order`], and otherwise a step of the recurrence.
    second_degree: Row,
    higher: [Row; HIGHER_FUNCTIONS],
}

impl PolynomialExpansion {
    pub fn new() -> Self {
        let row = Aligned::boxed;
        Self { powers: row(), magnitudes: row(), second_degree: row(), higher: std::array::from_fn(|_| row()) }
    }

    /// x·|x|², made orthogonal to x. `scale` normalises the power of `reference` to about 1.
    pub fn third_order(&mut self, reference: &[Complex32], scale: f32) -> &[Complex32] {
        let out = &mut self.second_degree.0[..reference.len()];
        multiversion!({
            write_powers(&mut self.powers.0, reference, scale);
            times_excess(out, reference, &self.powers.0, 2.0);
        });
        out
    }

    /// `reference` starts one sample before the outputs do, for the cross terms.
    pub fn higher_functions(&mut self, reference: &[Complex32], scale: f32) -> [&[Complex32]; HIGHER_FUNCTIONS] {
        let now = &reference[1..];
        let [first, third, fourth, fifth, sixth, by_last, of_last] =
            self.higher.each_mut().map(|row| &mut row.0[..now.len()]);
        let second = &mut self.second_degree.0[..now.len()];
        let powers = &mut self.powers.0;
        let magnitudes = &mut self.magnitudes.0[..now.len()];
        multiversion!({
            write_powers(powers, reference, scale);
            times_excess(by_last, now, powers, 1.0);
            times_excess(of_last, reference, &powers[1..], 1.0);
            write_magnitudes(magnitudes, &powers[1..]);
            raise_degree(first, 0, magnitudes, now, now);
            raise_degree(second, 1, magnitudes, first, now);
            raise_degree(third, 2, magnitudes, second, first);
            raise_degree(fourth, 3, magnitudes, third, second);
            raise_degree(fifth, 4, magnitudes, fourth, third);
            raise_degree(sixth, 5, magnitudes, fifth, fourth);
        });
        [first, third, fourth, fifth, sixth, by_last, of_last]
    }
}

#[inline(always)]
fn write_powers(powers: &mut [Complex32], reference: &[Complex32], scale: f32) {
    for (out, x) in powers.iter_mut().zip(reference) {
        let power = x.norm_sqr() * scale;
        *out = Complex32::new(power, power);
    }
}

#[inline(always)]
fn write_magnitudes(magnitudes: &mut [Complex32], powers: &[Complex32]) {
    for (out, power) in floats_mut(magnitudes).iter_mut().zip(floats(powers)) {
        let magnitude = power.sqrt();
        *out = if magnitude < GREATEST_MAGNITUDE { magnitude } else { GREATEST_MAGNITUDE };
    }
}

#[inline(always)]
fn times_excess(out: &mut [Complex32], reference: &[Complex32], powers: &[Complex32], usual: f32) {
    for ((out, x), power) in floats_mut(out).iter_mut().zip(floats(reference)).zip(floats(powers)) {
        *out = x * (power - usual);
    }
}

/// One step of the recurrence: from x·p_k in `function` and x·p_{k−1} in `before` to x·p_{k+1}, where k is `degree`.
#[inline(always)]
fn raise_degree(
    out: &mut [Complex32],
    degree: usize,
    magnitudes: &[Complex32],
    function: &[Complex32],
    before: &[Complex32],
) {
    let (centre, width) = RECURRENCE[degree];
    let width_before = if degree == 0 { 0.0 } else { RECURRENCE[degree - 1].1 };
    let known = floats(magnitudes).iter().zip(floats(function)).zip(floats(before));
    for (out, ((magnitude, function), before)) in floats_mut(out).iter_mut().zip(known) {
        *out = magnitude.mul_add(width.recip(), -centre / width).mul_add(*function, before * (-width_before / width));
    }
}
