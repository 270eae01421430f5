//! Averaged power spectra.

use crate::Complex32;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// The mean of Hann-windowed periodograms.
#[derive(Clone)]
pub struct Spectrum {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    frame: Vec<Complex32>,
    scratch: Vec<Complex32>,
    sums: Vec<f64>,
    frames: u64,
}

impl Spectrum {
    pub fn new(bins: usize) -> Self {
        // Scaled so that white noise gives its own power in every bin.
        let scale = (8.0 / 3.0 / bins as f32).sqrt();
        let hann = |i: usize| scale * (std::f32::consts::PI * i as f32 / bins as f32).sin().powi(2);
        Self {
            fft: FftPlanner::new().plan_fft_forward(bins),
            window: (0..bins).map(hann).collect(),
            frame: Vec::new(),
            scratch: Vec::new(),
            sums: vec![0.0; bins],
            frames: 0,
        }
    }

    /// Adds every whole frame in `samples`, less `dc`.
    pub fn add(&mut self, samples: &[Complex32], dc: Complex32) {
        self.scratch.resize(self.fft.get_inplace_scratch_len(), Complex32::ZERO);
        for frame in samples.chunks_exact(self.window.len()) {
            self.frame.clear();
            self.frame.extend(frame.iter().zip(&self.window).map(|(sample, weight)| (sample - dc) * weight));
            self.fft.process_with_scratch(&mut self.frame, &mut self.scratch);
            for (sum, bin) in self.sums.iter_mut().zip(&self.frame) {
                *sum += f64::from(bin.norm_sqr());
            }
            self.frames += 1;
        }
    }

    /// The number of periodograms in the mean.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn clear(&mut self) {
        self.sums.fill(0.0);
        self.frames = 0;
    }

    /// The power in each bin, from −f_s/2 upwards. The mean over the bins is the signal's power.
    pub fn density(&self) -> Vec<f64> {
        let mut density: Vec<f64> = self.sums.iter().map(|sum| sum / self.frames.max(1) as f64).collect();
        density.rotate_right(self.sums.len() / 2);
        density
    }

    /// The effective fraction of independent samples in a long window of a Gaussian signal: 1 for white noise.
    pub fn independent_share(&self) -> f64 {
        let (sum, squares) = self.sums.iter().fold((0.0, 0.0), |(sum, squares), s| (sum + s, squares + s * s));
        // A mean of K periodograms has a relative variance of 1/K even for white noise.
        let chance = 1.0 + 1.0 / self.frames.max(1) as f64;
        (chance * sum * sum / (squares * self.sums.len() as f64)).min(1.0)
    }
}
