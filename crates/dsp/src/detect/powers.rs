//! The mean power of each run of samples.

use super::scratch::Scratch;
use crate::simd::{self, InstructionSet, multiversion};
use crate::{Complex32, floats};

const WIDTH: usize = 8;

/// Runs carry on from one call to the next.
#[derive(Clone, Debug)]
pub struct BlockPowers {
    length: usize,
    /// The run that is not full yet.
    open_energy: f32,
    open_count: usize,
    lanes: Scratch<[f32; WIDTH]>,
}

impl BlockPowers {
    /// `length` must be a multiple of 4.
    pub fn new(length: usize) -> Self {
        Self { length, open_energy: 0.0, open_count: 0, lanes: Scratch::default() }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Appends the power of each run that `samples` complete.
    #[inline]
    pub fn push(&mut self, samples: &[Complex32], powers: &mut Vec<f32>) {
        self.push_on(simd::path(), samples, powers);
    }

    fn push_on(&mut self, path: InstructionSet, samples: &[Complex32], powers: &mut Vec<f32>) {
        let lacking = (self.length - self.open_count) % self.length;
        let (head, rest) = samples.split_at(lacking.min(samples.len()));
        self.add_to_open(head);
        if self.open_count == self.length {
            powers.extend(self.take_open().map(|(power, _)| power));
        }
        let runs = rest.len() / self.length;
        let (whole, tail) = rest.split_at(runs * self.length);
        let first = powers.len();
        powers.resize(first + runs, 0.0);
        self.lanes.0.resize(runs, [0.0; WIDTH]);
        let rows = floats(whole).as_chunks().0;
        let length = self.length;
        multiversion!(path => mean_powers(rows, length, &mut self.lanes.0, &mut powers[first..]));
        self.add_to_open(tail);
    }

    fn add_to_open(&mut self, samples: &[Complex32]) {
        self.open_energy += samples.iter().map(Complex32::norm_sqr).sum::<f32>();
        self.open_count += samples.len();
    }

    /// The mean power and the length of the run that is not full, if there is one. The next starts afresh.
    pub fn take_open(&mut self) -> Option<(f32, usize)> {
        let energy = std::mem::take(&mut self.open_energy);
        let count = std::mem::take(&mut self.open_count);
        (count > 0).then(|| (energy / count as f32, count))
    }
}

/// In two loops, since the compiler vectorises the first along a run and the second across runs.
#[inline(always)]
fn mean_powers(rows: &[[f32; WIDTH]], length: usize, lanes: &mut [[f32; WIDTH]], powers: &mut [f32]) {
    for (lanes, run) in lanes.iter_mut().zip(rows.chunks_exact(2 * length / WIDTH)) {
        let mut sums = [0.0; WIDTH];
        for row in run {
            for (sum, value) in sums.iter_mut().zip(row) {
                *sum += value * value;
            }
        }
        *lanes = sums;
    }
    let share = (length as f32).recip();
    for (power, [a, b, c, d, e, f, g, h]) in powers.iter_mut().zip(lanes.iter()) {
        *power = (((a + b) + (c + d)) + ((e + f) + (g + h))) * share;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, StreamKey, energy};

    #[test]
    fn every_path_gives_the_reference_bits_and_the_true_powers() {
        let mut samples = vec![Complex32::ZERO; 5000];
        Gaussian::new(StreamKey::new(1, 0, 0)).fill(&mut samples, 1.0);
        for (length, piece) in [8, 32, 200]
            .into_iter()
            .flat_map(|length| simd::AWKWARD_LENGTHS[1..].iter().map(move |&piece| (length, piece)))
        {
            let powers_on = |path: InstructionSet| {
                let mut runs = BlockPowers::new(length);
                let mut powers = Vec::new();
                samples.chunks(piece).for_each(|piece| runs.push_on(path, piece, &mut powers));
                powers
            };
            let reference = powers_on(None);
            assert_eq!(reference.len(), samples.len() / length);
            for (power, run) in reference.iter().zip(samples.chunks(length)) {
                assert!((f64::from(*power) * length as f64 / energy(run) - 1.0).abs() < 1e-5);
            }
            for (name, path) in simd::available() {
                assert_eq!(powers_on(path), reference, "{name}");
            }
        }
    }
}
