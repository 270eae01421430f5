//! Pulse excision: a block much stronger than the median of its neighbourhood is scaled down to that median. A lasting
//! step in power passes unchanged.

use super::powers::BlockPowers;
use super::scratch::Scratch;
use crate::Complex32;
use crate::simd::{self, InstructionSet, multiversion};

pub const EXCISED_BLOCK: usize = 8;
/// The neighbours on each side.
const REACH: usize = 4;
/// The exciser's delay, in samples.
pub const EXCISER_LAG: usize = REACH * EXCISED_BLOCK;
const FACTOR: f32 = 2.5;

/// A block is output once its later neighbours have arrived. A window is mirrored at its ends.
#[derive(Clone, Debug)]
pub struct Exciser {
    runs: BlockPowers,
    /// The samples that have not been output yet.
    samples: Vec<Complex32>,
    /// The powers of their complete blocks. Once `has_earlier` is set, the powers of the preceding neighbours come
    /// first.
    powers: Vec<f32>,
    has_earlier: bool,
    medians: Scratch<f32>,
}

impl Default for Exciser {
    fn default() -> Self {
        let runs = BlockPowers::new(EXCISED_BLOCK);
        Self { runs, samples: Vec::new(), powers: Vec::new(), has_earlier: false, medians: Scratch::default() }
    }
}

impl Exciser {
    pub fn begin(&mut self) {
        self.runs.take_open();
        self.samples.clear();
        self.powers.clear();
        self.has_earlier = false;
    }

    pub fn take(&mut self, samples: &[Complex32], out: impl FnOnce(&[Complex32])) {
        self.samples.extend_from_slice(samples);
        self.runs.push(samples, &mut self.powers);
        if !self.has_earlier && self.powers.len() > REACH {
            self.mirror_the_start();
        }
        if self.has_earlier {
            let count = self.excise(simd::path());
            out(&self.samples[..count]);
            self.samples.drain(..count);
        }
    }

    /// Samples that fill no block pass as they are.
    pub fn finish(&mut self, out: impl FnOnce(&[Complex32])) {
        if !self.powers.is_empty() {
            let later = Vec::from_iter((0..REACH).map(|step| self.mirrored(self.powers.len() + step)));
            if !self.has_earlier {
                self.mirror_the_start();
            }
            self.powers.extend(later);
            self.excise(simd::path());
        }
        out(&self.samples);
    }

    fn mirrored(&self, index: usize) -> f32 {
        let last = self.powers.len() - 1;
        let place = index % (2 * last).max(1);
        self.powers[place.min(2 * last - place)]
    }

    fn mirror_the_start(&mut self) {
        let earlier: [f32; REACH] = std::array::from_fn(|step| self.mirrored(REACH - step));
        self.powers.splice(..0, earlier);
        self.has_earlier = true;
    }

    /// Processes each block that has all its neighbours. Returns the number of those samples.
    fn excise(&mut self, path: InstructionSet) -> usize {
        let blocks = self.powers.len() - 2 * REACH;
        self.medians.0.resize(blocks, 0.0);
        multiversion!(path => running_medians(&self.powers, &mut self.medians.0));
        let levels = self.powers[REACH..].iter().zip(&self.medians.0);
        for (block, (&power, &median)) in self.samples.as_chunks_mut::<EXCISED_BLOCK>().0.iter_mut().zip(levels) {
            if power > FACTOR * median {
                let gain = (median / power).sqrt();
                for sample in block {
                    *sample *= gain;
                }
            }
        }
        self.powers.drain(..blocks);
        blocks * EXCISED_BLOCK
    }
}

#[inline(always)]
fn in_order(a: f32, b: f32) -> [f32; 2] {
    [if a < b { a } else { b }, if a < b { b } else { a }]
}

#[inline(always)]
fn sorted([a, b, c]: [f32; 3]) -> [f32; 3] {
    let [low, high] = in_order(a, b);
    let [lower, highest] = in_order(high, c);
    let [lowest, middle] = in_order(low, lower);
    [lowest, middle, highest]
}

/// The running median of nine values. In three sorted rows, it is the median of the largest minimum, the median of the
/// medians and the smallest maximum.
#[inline(always)]
fn running_medians(powers: &[f32], medians: &mut [f32]) {
    let count = medians.len();
    let shifted: [&[f32]; 9] = std::array::from_fn(|shift| &powers[shift..][..count]);
    for index in 0..count {
        let row = |first: usize| sorted([shifted[first][index], shifted[first + 1][index], shifted[first + 2][index]]);
        let rows = [row(0), row(3), row(6)];
        let column = |place: usize| sorted([rows[0][place], rows[1][place], rows[2][place]]);
        medians[index] = sorted([column(0)[2], column(1)[1], column(2)[0]])[1];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{StreamKey, Uniform};

    #[test]
    fn every_path_gives_the_true_medians() {
        let mut random = Uniform::new(StreamKey::new(1, 0, 0));
        for length in simd::AWKWARD_LENGTHS {
            let powers = Vec::from_iter((0..length + 8).map(|_| random.below(12) as f32));
            let median = |window: &[f32]| *window.to_vec().select_nth_unstable_by(4, f32::total_cmp).1;
            for (name, path) in simd::available() {
                let mut medians = vec![0.0; length];
                multiversion!(path => running_medians(&powers, &mut medians));
                assert_eq!(medians, Vec::from_iter(powers.windows(9).map(median)), "{name}");
            }
        }
    }
}
