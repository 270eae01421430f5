//! Subtracts the SI estimate from one segment, with the gain interpolated linearly across it.

use super::gain_tracker::SEGMENT;
use super::segment::SegmentSums;
use crate::simd::{self, InstructionSet, LANES, dispatch, multiversion, pattern, swapped};
use crate::{Complex32, correlate, energy, floats, floats_mut};
use fearless_simd::{f32x16, prelude::*};

/// The gain at a segment's middle and its slope, with the LO leakage that is added before it and the DC after it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct GainRamp {
    pub middle: Complex32,
    pub slope: Complex32,
    pub lo_leakage: Complex32,
    pub dc: Complex32,
}

/// Slices of equal length, within one segment.
pub(super) struct SegmentSlices<'a> {
    pub received: &'a [Complex32],
    /// The SI estimate before the tracked gain.
    pub estimate: &'a [Complex32],
    pub error: &'a mut [Complex32],
    pub gains: &'a mut [Complex32],
}

/// Each sample's position relative to the segment's middle. It is stored twice, for I and Q.
static POSITIONS: [[f32; 2]; SEGMENT] = {
    let mut positions = [[0.0; 2]; SEGMENT];
    let mut index = 0;
    while index < SEGMENT {
        positions[index] = [index as f32 - (SEGMENT - 1) as f32 / 2.0; 2];
        index += 1;
    }
    positions
};

impl GainRamp {
    /// The piece starts at the segment's sample `first`.
    pub fn subtract(&self, first: usize, piece: &mut SegmentSlices<'_>) {
        multiversion!(self.each(&POSITIONS[first..], piece.received, piece.estimate, piece.error, piece.gains));
    }

    /// The same for a whole segment. Returns the energy that was received, and the segment's sums.
    pub fn subtract_whole(&self, piece: &mut SegmentSlices<'_>) -> (f64, SegmentSums) {
        self.subtract_whole_on(simd::path(), piece)
    }

    fn subtract_whole_on(&self, path: InstructionSet, piece: &mut SegmentSlices<'_>) -> (f64, SegmentSums) {
        if let Some(level) = path {
            return dispatch!(level, simd => self.vector(simd, piece));
        }
        self.each(&POSITIONS, piece.received, piece.estimate, piece.error, piece.gains);
        (energy(piece.received), SegmentSums::of(piece.estimate, piece.error))
    }

    #[inline(always)]
    fn each(
        &self,
        positions: &[[f32; 2]],
        received: &[Complex32],
        estimate: &[Complex32],
        error: &mut [Complex32],
        gains: &mut [Complex32],
    ) {
        for (gain, [position, _]) in gains.iter_mut().zip(positions) {
            *gain = self.middle + self.slope * position;
        }
        for ((error, gain), (received, estimate)) in error.iter_mut().zip(&*gains).zip(received.iter().zip(estimate)) {
            *error = received - self.dc - gain * (estimate + self.lo_leakage);
        }
    }

    #[inline(always)]
    fn vector<S: Simd>(&self, simd: S, piece: &mut SegmentSlices<'_>) -> (f64, SegmentSums) {
        const ROWS: usize = 2 * SEGMENT / LANES;
        let received = &floats(piece.received).as_chunks::<LANES>().0[..ROWS];
        let estimate = &floats(piece.estimate).as_chunks::<LANES>().0[..ROWS];
        let error = &mut floats_mut(piece.error).as_chunks_mut::<LANES>().0[..ROWS];
        let gains = &mut floats_mut(piece.gains).as_chunks_mut::<LANES>().0[..ROWS];
        let positions = POSITIONS.as_flattened().as_chunks::<LANES>().0;
        let middle = f32x16::load_array(simd, pattern(self.middle));
        let slope = f32x16::load_array(simd, pattern(self.slope));
        let lo_leakage = f32x16::load_array(simd, pattern(self.lo_leakage));
        let dc = f32x16::load_array(simd, pattern(self.dc));
        let signs = f32x16::load_array(simd, pattern(Complex32::new(-1.0, 1.0)));
        for row in 0..ROWS {
            let position = f32x16::load_array_ref(simd, &positions[row]);
            (middle + slope * position).store_array(&mut gains[row]);
            let real = position * self.slope.re + self.middle.re;
            let imaginary = (position * self.slope.im + self.middle.im) * signs;
            let si = f32x16::load_array_ref(simd, &estimate[row]) + lo_leakage;
            let centred = f32x16::load_array_ref(simd, &received[row]) - dc;
            (centred - (real * si + imaginary * swapped(si))).store_array(&mut error[row]);
        }
        let sums = SegmentSums {
            estimate_energy: energy::vector(simd, estimate, Complex32::ZERO),
            error_energy: energy::vector(simd, error, Complex32::ZERO),
            correlation: correlate::folded(correlate::vector(simd, error, estimate)),
        };
        (energy::vector(simd, received, Complex32::ZERO), sums)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, StreamKey};

    #[test]
    fn every_path_gives_the_reference_bits() {
        let mut values = [[Complex32::ZERO; SEGMENT]; 3];
        Gaussian::new(StreamKey::new(1, 0, 0)).fill(values.as_flattened_mut(), 1.0);
        let [received, estimate, [middle, slope, lo_leakage, dc, ..]] = values;
        let on = |path: InstructionSet| {
            let [mut error, mut gains] = [[Complex32::ZERO; SEGMENT]; 2];
            let mut piece =
                SegmentSlices { received: &received, estimate: &estimate, error: &mut error, gains: &mut gains };
            let (input_energy, sums) = GainRamp { middle, slope, lo_leakage, dc }.subtract_whole_on(path, &mut piece);
            (input_energy, sums.estimate_energy, sums.error_energy, sums.correlation, error, gains)
        };
        for (name, path) in simd::available() {
            assert!(on(path) == on(None), "{name}");
        }
    }
}
