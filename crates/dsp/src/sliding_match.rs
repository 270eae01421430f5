//! Finds where a short excerpt lies in a long stream, in fixed memory.

use crate::{Complex32, Moments, shift_and_scale};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// A frame of the stream is this many excerpts long.
const EXCERPTS_IN_FRAME: usize = 4;
/// A later position must fit this many times better, so that the first period of a periodic signal is the one found.
const CLEARLY_BETTER: f64 = 1.05;
/// Rounding decides the fit of a position with less than this share of its frame's energy.
const LEAST_ENERGY: f64 = 1e-6;

/// Normalised cross-correlation, by overlap-save.
pub struct SlidingMatch {
    length: usize,
    /// Conjugated, and scaled for an excerpt of energy 1.
    spectrum: Vec<Complex32>,
    transforms: [Arc<dyn Fft<f32>>; 2],
    frame: Vec<Complex32>,
    frame_start: u64,
    best: (u64, f64),
}

impl SlidingMatch {
    pub fn new(excerpt: &[Complex32]) -> Self {
        let size = EXCERPTS_IN_FRAME * excerpt.len();
        let mut planner = FftPlanner::new();
        let transforms = [planner.plan_fft_forward(size), planner.plan_fft_inverse(size)];
        let mut spectrum = excerpt.to_vec();
        let energy = remove_mean(&mut spectrum);
        spectrum.resize(size, Complex32::ZERO);
        transforms[0].process(&mut spectrum);
        let scale = (energy.sqrt() * size as f64).recip() as f32;
        spectrum.iter_mut().for_each(|bin| *bin = bin.conj() * scale);
        Self { length: excerpt.len(), spectrum, transforms, frame: Vec::new(), frame_start: 0, best: (0, 0.0) }
    }

    /// Takes the stream's next samples.
    pub fn take(&mut self, samples: &[Complex32]) {
        self.frame.extend_from_slice(samples);
        let size = self.spectrum.len();
        while self.frame.len() >= size {
            self.search(size);
            self.frame.drain(..size - self.length);
            self.frame_start += (size - self.length) as u64;
        }
    }

    /// The index at which the excerpt fits best, and the share of its power that the stream explains there.
    pub fn finish(mut self) -> (u64, f64) {
        if self.frame.len() >= self.length {
            self.search(self.frame.len());
        }
        self.best
    }

    fn search(&mut self, count: usize) {
        let mut products = self.frame[..count].to_vec();
        let least = LEAST_ENERGY * remove_mean(&mut products);
        let mut energies = vec![0.0];
        energies.extend(products.iter().scan(0.0, |sum, sample| {
            *sum += f64::from(sample.norm_sqr());
            Some(*sum)
        }));
        products.resize(self.spectrum.len(), Complex32::ZERO);
        self.transforms[0].process(&mut products);
        products.iter_mut().zip(&self.spectrum).for_each(|(bin, of_excerpt)| *bin *= of_excerpt);
        self.transforms[1].process(&mut products);
        let shares = (0..=count - self.length).map(|at| {
            let energy = energies[at + self.length] - energies[at];
            (self.frame_start + at as u64, f64::from(products[at].norm_sqr()) / energy.max(least))
        });
        let best = shares.filter(|(_, share)| share.is_finite()).max_by(|one, other| one.1.total_cmp(&other.1));
        self.best = best.filter(|best| best.1 > CLEARLY_BETTER * self.best.1).unwrap_or(self.best);
    }
}

/// Returns the energy that is left.
fn remove_mean(samples: &mut [Complex32]) -> f64 {
    let moments = Moments::of(samples, f32::INFINITY);
    shift_and_scale(samples, Complex32::new(moments.mean.re as f32, moments.mean.im as f32), 1.0);
    moments.ac_power() * moments.count as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, StreamKey};

    #[test]
    fn an_excerpt_is_found_in_any_frame_with_its_share_of_the_power() {
        let mut stream = vec![Complex32::ZERO; 20_480];
        Gaussian::new(StreamKey::new(1, 0, 0)).fill(&mut stream, 1.0);
        for position in [0, 3071, 3072, 10_000, 19_456] {
            let mut excerpt = stream[position..][..1024].to_vec();
            Gaussian::new(StreamKey::new(2, 0, 0)).add(&mut excerpt, 1.0);
            let mut search = SlidingMatch::new(&excerpt);
            stream.chunks(777).for_each(|part| search.take(part));
            let (found, share) = search.finish();
            assert!(found == position as u64 && (share - 0.5).abs() < 0.1, "{position}: {found}, {share}");
        }
    }
}
