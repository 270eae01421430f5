//! What an amplifier makes of the sent signal, for a piece that is short enough to stay in the first-level cache.

use crate::simd::multiversion;
use crate::{Aligned, Complex32, floats, floats_mut};

pub(super) const LONGEST_PIECE: usize = 288;
/// x·|x|^k for k = 1 and 3 to 6, and x times the power of each neighbour.
pub(super) const HIGHER_TERMS: usize = 7;

/// Centre and width of each step of the recurrence for polynomials in |x| that are orthonormal for a Gaussian signal.
const RECURRENCE: [(f32, f32); 6] = [
    (1.32934, 0.48255),
    (1.52511, 0.66422),
    (1.70983, 0.79705),
    (1.88249, 0.90606),
    (2.04393, 1.0007),
    (2.19548, 1.08557),
];
/// Beyond this the polynomials stay level, since a rare peak would make them err wildly.
const GREATEST_SIZE: f32 = 3.5;

type Row = Box<Aligned<{ LONGEST_PIECE + 1 }>>;

#[derive(Clone, Debug)]
pub(super) struct Expansion {
    /// These two have each value twice, for I and Q.
    powers: Row,
    sizes: Row,
    /// It is x·|x|² after [`Expansion::third_order`], and otherwise a step of the recurrence.
    second_degree: Row,
    higher: [Row; HIGHER_TERMS],
}

impl Expansion {
    pub fn new() -> Self {
        let row = Aligned::boxed;
        Self { powers: row(), sizes: row(), second_degree: row(), higher: std::array::from_fn(|_| row()) }
    }

    /// x·|x|², less its share along x. `scale` brings the power of `sent` to about 1.
    pub fn third_order(&mut self, sent: &[Complex32], scale: f32) -> &[Complex32] {
        let out = &mut self.second_degree.0[..sent.len()];
        multiversion!({
            write_powers(&mut self.powers.0, sent, scale);
            times_excess(out, sent, &self.powers.0, 2.0);
        });
        out
    }

    /// `sent` starts one sample before the terms do.
    pub fn higher_terms(&mut self, sent: &[Complex32], scale: f32) -> [&[Complex32]; HIGHER_TERMS] {
        let now = &sent[1..];
        let [first, third, fourth, fifth, sixth, by_last, of_last] =
            self.higher.each_mut().map(|row| &mut row.0[..now.len()]);
        let second = &mut self.second_degree.0[..now.len()];
        let powers = &mut self.powers.0;
        let sizes = &mut self.sizes.0[..now.len()];
        multiversion!({
            write_powers(powers, sent, scale);
            times_excess(by_last, now, powers, 1.0);
            times_excess(of_last, sent, &powers[1..], 1.0);
            write_sizes(sizes, &powers[1..]);
            raise_degree(first, 0, sizes, now, now);
            raise_degree(second, 1, sizes, first, now);
            raise_degree(third, 2, sizes, second, first);
            raise_degree(fourth, 3, sizes, third, second);
            raise_degree(fifth, 4, sizes, fourth, third);
            raise_degree(sixth, 5, sizes, fifth, fourth);
        });
        [first, third, fourth, fifth, sixth, by_last, of_last]
    }
}

#[inline(always)]
fn write_powers(powers: &mut [Complex32], sent: &[Complex32], scale: f32) {
    for (out, x) in powers.iter_mut().zip(sent) {
        let power = x.norm_sqr() * scale;
        *out = Complex32::new(power, power);
    }
}

#[inline(always)]
fn write_sizes(sizes: &mut [Complex32], powers: &[Complex32]) {
    for (out, power) in floats_mut(sizes).iter_mut().zip(floats(powers)) {
        let size = power.sqrt();
        *out = if size < GREATEST_SIZE { size } else { GREATEST_SIZE };
    }
}

#[inline(always)]
fn times_excess(out: &mut [Complex32], sent: &[Complex32], powers: &[Complex32], usual: f32) {
    for ((out, x), power) in floats_mut(out).iter_mut().zip(floats(sent)).zip(floats(powers)) {
        *out = x * (power - usual);
    }
}

/// From x times the polynomials of `degree` and of the one `before`, to x times the next.
#[inline(always)]
fn raise_degree(out: &mut [Complex32], degree: usize, sizes: &[Complex32], term: &[Complex32], before: &[Complex32]) {
    let (centre, width) = RECURRENCE[degree];
    let width_before = if degree == 0 { 0.0 } else { RECURRENCE[degree - 1].1 };
    let known = floats(sizes).iter().zip(floats(term)).zip(floats(before));
    for (out, ((size, term), before)) in floats_mut(out).iter_mut().zip(known) {
        *out = size.mul_add(width.recip(), -centre / width).mul_add(*term, before * (-width_before / width));
    }
}
