//! Takes the estimate of the leakage from the samples of one segment.

use super::gain::SEGMENT;
use super::segment::Sums;
use crate::simd::{self, LANES, Path, dispatch, multiversion, pattern, swapped};
use crate::{Complex32, correlate, energy, floats, floats_mut};
use fearless_simd::{f32x16, prelude::*};

/// The gain across a segment, and what is added before and after it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ramp {
    pub middle: Complex32,
    pub slope: Complex32,
    pub carrier: Complex32,
    pub dc: Complex32,
}

/// Samples of one segment, all as many.
pub(super) struct Piece<'a> {
    pub received: &'a [Complex32],
    /// The leakage before its gain.
    pub estimate: &'a [Complex32],
    pub error: &'a mut [Complex32],
    pub gains: &'a mut [Complex32],
}

/// Of each sample, counted from the segment's middle. Twice, for I and Q.
static PLACES: [[f32; 2]; SEGMENT] = {
    let mut places = [[0.0; 2]; SEGMENT];
    let mut index = 0;
    while index < SEGMENT {
        places[index] = [index as f32 - (SEGMENT - 1) as f32 / 2.0; 2];
        index += 1;
    }
    places
};

impl Ramp {
    /// The piece starts at the segment's sample `first`.
    pub fn subtract(&self, first: usize, piece: &mut Piece<'_>) {
        multiversion!(self.each(&PLACES[first..], piece.received, piece.estimate, piece.error, piece.gains));
    }

    /// The same for a whole segment. Returns the energy that was received, and the segment's sums.
    pub fn subtract_whole(&self, piece: &mut Piece<'_>) -> (f64, Sums) {
        self.subtract_whole_on(simd::path(), piece)
    }

    fn subtract_whole_on(&self, path: Path, piece: &mut Piece<'_>) -> (f64, Sums) {
        if let Some(level) = path {
            return dispatch!(level, simd => self.vector(simd, piece));
        }
        self.each(&PLACES, piece.received, piece.estimate, piece.error, piece.gains);
        (energy(piece.received), Sums::of(piece.estimate, piece.error))
    }

    #[inline(always)]
    fn each(
        &self,
        places: &[[f32; 2]],
        received: &[Complex32],
        estimate: &[Complex32],
        error: &mut [Complex32],
        gains: &mut [Complex32],
    ) {
        for (gain, [place, _]) in gains.iter_mut().zip(places) {
            *gain = self.middle + self.slope * place;
        }
        for ((error, gain), (received, estimate)) in error.iter_mut().zip(&*gains).zip(received.iter().zip(estimate)) {
            *error = received - self.dc - gain * (estimate + self.carrier);
        }
    }

    #[inline(always)]
    fn vector<S: Simd>(&self, simd: S, piece: &mut Piece<'_>) -> (f64, Sums) {
        const ROWS: usize = 2 * SEGMENT / LANES;
        let received = &floats(piece.received).as_chunks::<LANES>().0[..ROWS];
        let estimate = &floats(piece.estimate).as_chunks::<LANES>().0[..ROWS];
        let error = &mut floats_mut(piece.error).as_chunks_mut::<LANES>().0[..ROWS];
        let gains = &mut floats_mut(piece.gains).as_chunks_mut::<LANES>().0[..ROWS];
        let places = PLACES.as_flattened().as_chunks::<LANES>().0;
        let middle = f32x16::load_array(simd, pattern(self.middle));
        let slope = f32x16::load_array(simd, pattern(self.slope));
        let carrier = f32x16::load_array(simd, pattern(self.carrier));
        let dc = f32x16::load_array(simd, pattern(self.dc));
        let signs = f32x16::load_array(simd, pattern(Complex32::new(-1.0, 1.0)));
        for row in 0..ROWS {
            let place = f32x16::load_array_ref(simd, &places[row]);
            (middle + slope * place).store_array(&mut gains[row]);
            let real = place * self.slope.re + self.middle.re;
            let imaginary = (place * self.slope.im + self.middle.im) * signs;
            let leakage = f32x16::load_array_ref(simd, &estimate[row]) + carrier;
            let centred = f32x16::load_array_ref(simd, &received[row]) - dc;
            (centred - (real * leakage + imaginary * swapped(leakage))).store_array(&mut error[row]);
        }
        let sums = Sums {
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
        let [received, estimate, [middle, slope, carrier, dc, ..]] = values;
        let on = |path: Path| {
            let [mut error, mut gains] = [[Complex32::ZERO; SEGMENT]; 2];
            let mut piece = Piece { received: &received, estimate: &estimate, error: &mut error, gains: &mut gains };
            let (came, sums) = Ramp { middle, slope, carrier, dc }.subtract_whole_on(path, &mut piece);
            (came, sums.estimate_energy, sums.error_energy, sums.correlation, error, gains)
        };
        for (name, path) in simd::available() {
            assert!(on(path) == on(None), "{name}");
        }
    }
}
