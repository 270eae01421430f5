//! A stream of samples behind an FIR filter.

use crate::{BLOCK, Complex32, Fir, add_scaled};

/// A filtered stream. It is made a block at a time, and runs on from one call to the next.
#[derive(Clone)]
pub struct ShapedStream {
    filter: Fir,
    input: Vec<Complex32>,
    /// Empty until the filter is full.
    output: Vec<Complex32>,
    taken: usize,
}

impl ShapedStream {
    /// `response` must fit in a block.
    pub fn new(response: &[Complex32]) -> Self {
        Self { filter: Fir::new(0, response), input: Vec::new(), output: Vec::new(), taken: 0 }
    }

    /// `add_source` adds the next samples of the unfiltered stream to a block of zeros.
    pub fn add(&mut self, mut out: &mut [Complex32], amplitude: f32, mut add_source: impl FnMut(&mut [Complex32])) {
        if self.output.is_empty() {
            self.next_block(&mut add_source);
            self.taken = BLOCK;
        }
        while !out.is_empty() {
            if self.taken == BLOCK {
                self.next_block(&mut add_source);
            }
            let (part, rest) = out.split_at_mut((BLOCK - self.taken).min(out.len()));
            add_scaled(part, &self.output[self.taken..], amplitude);
            self.taken += part.len();
            out = rest;
        }
    }

    fn next_block(&mut self, add_source: &mut impl FnMut(&mut [Complex32])) {
        for block in [&mut self.input, &mut self.output] {
            block.clear();
            block.resize(BLOCK, Complex32::ZERO);
        }
        add_source(&mut self.input);
        self.filter.add(&mut self.output, &self.input);
        self.taken = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gaussian, Spectrum, StreamKey, response_with};

    #[test]
    fn white_noise_takes_the_spectrum_and_keeps_its_power() {
        let gains: Vec<f32> = (0..256).map(|bin| if (100..200).contains(&bin) { 1.0 } else { 1e-3 }).collect();
        let mut source = Gaussian::new(StreamKey::new(1, 0, 0));
        let mut shaped = ShapedStream::new(&response_with(&gains));
        let mut samples = vec![Complex32::ZERO; 256 * 1000];
        for run in samples.chunks_mut(77) {
            shaped.add(run, 1.0, |block| source.add(block, 1.0));
        }
        let mut spectrum = Spectrum::new(256);
        spectrum.add(&samples, Complex32::ZERO);
        let density = spectrum.density();
        // Five standard errors of the power, and of one bin.
        assert!((density.iter().sum::<f64>() / 256.0 - 1.0).abs() < 5.0 / 100_000f64.sqrt());
        for (bin, expected) in [(50, 2.6e-3), (110, 2.6), (190, 2.6), (210, 2.6e-3)] {
            assert!((density[bin] / expected - 1.0).abs() < 5.0 / 1000f64.sqrt(), "{bin}: {}", density[bin]);
        }
    }
}
