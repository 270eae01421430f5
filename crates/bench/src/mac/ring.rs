//! The latest samples of a stream, by their index.

use fdsense_dsp::Complex32;
use std::ops::Range;

pub(super) struct Ring {
    samples: Vec<Complex32>,
    /// The indices that it holds. They have no gap.
    held: Range<i64>,
}

impl Ring {
    pub fn new(capacity: i64) -> Self {
        Self { samples: vec![Complex32::ZERO; capacity as usize], held: 0..0 }
    }

    pub fn held(&self) -> Range<i64> {
        self.held.clone()
    }

    /// The place of a sample, and how many of `count` from it on lie before the ring wraps.
    fn run(&self, index: i64, count: usize) -> Range<usize> {
        let place = index.rem_euclid(self.samples.len() as i64) as usize;
        place..(place + count).min(self.samples.len())
    }

    /// Unless `first` follows on from what it holds, it forgets that.
    pub fn push(&mut self, first: i64, mut samples: &[Complex32]) {
        if first != self.held.end {
            self.held = first..first;
        }
        while !samples.is_empty() {
            let run = self.run(self.held.end, samples.len());
            let (part, rest) = samples.split_at(run.len());
            self.samples[run].copy_from_slice(part);
            self.held.end += part.len() as i64;
            samples = rest;
        }
        self.held.start = self.held.start.max(self.held.end - self.samples.len() as i64);
    }

    /// Gives zeros for the samples that it does not hold.
    pub fn copy(&self, first: i64, out: &mut [Complex32]) {
        out.fill(Complex32::ZERO);
        let (mut at, end) = (first.max(self.held.start), (first + out.len() as i64).min(self.held.end));
        while at < end {
            let run = &self.samples[self.run(at, (end - at) as usize)];
            out[(at - first) as usize..][..run.len()].copy_from_slice(run);
            at += run.len() as i64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_wraps_forgets_the_oldest_and_pads_with_zeros() {
        let numbered = |range: Range<i64>| Vec::from_iter(range.map(|index| Complex32::new(index as f32, 0.0)));
        let mut ring = Ring::new(8);
        ring.push(5, &numbered(5..11));
        ring.push(11, &numbered(11..15));
        let mut out = [Complex32::ONE; 10];
        ring.copy(6, &mut out);
        assert_eq!(out[..], [numbered(0..1), numbered(7..15), numbered(0..1)].concat());
        ring.push(20, &numbered(20..22));
        assert_eq!(ring.held(), 20..22);
    }
}
