//! Takes one channel out of a wide band, at one sample for each degree of freedom.
//!
//! The filter is a root raised cosine, so white noise in gives white noise out, and the detector's laws hold with the
//! channel's width as the sample rate. It runs by overlap-save, on frames that overlap by half.

use crate::Complex32;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// The channel is this many bins wide.
const BINS: usize = 256;
/// Each edge falls from 1 to 0 over twice this many bins.
const SKIRT: usize = BINS / 16;

#[derive(Clone)]
pub struct Channelizer {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    center_bin: i64,
    /// Shifting by an odd number of bins turns the phase by half a circle from one frame to the next.
    sign: f32,
    spectrum: Vec<Complex32>,
}

impl Channelizer {
    /// The narrowest and widest channel, as shares of the sample rate.
    pub const WIDTHS: [f64; 2] = [1e-4, 0.88];

    /// `offset` and `width` are shares of the sample rate.
    pub fn new(offset: f64, width: f64) -> Self {
        let length = 4 * (BINS as f64 / width / 4.0).round() as usize;
        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(length);
        let inverse = planner.plan_fft_inverse(BINS);
        Self { forward, inverse, center_bin: (offset * length as f64).round() as i64, sign: 1.0, spectrum: Vec::new() }
    }

    pub fn frame_length(&self) -> usize {
        self.forward.len()
    }

    /// Input samples for each output sample.
    pub fn decimation(&self) -> f64 {
        self.frame_length() as f64 / BINS as f64
    }

    pub fn offset(&self) -> f64 {
        self.center_bin as f64 / self.frame_length() as f64
    }

    /// Replaces `out` with the channel's samples for the middle half of `frame`; fewer if the frame is not full.
    pub fn process(&mut self, frame: &[Complex32], out: &mut Vec<Complex32>) {
        let length = self.frame_length();
        out.clear();
        if frame.len() <= length / 2 {
            return;
        }
        self.spectrum.clear();
        self.spectrum.extend_from_slice(frame);
        self.spectrum.resize(length, Complex32::ZERO);
        self.forward.process(&mut self.spectrum);

        out.resize(BINS, Complex32::ZERO);
        let reach = (BINS / 2 + SKIRT) as i64;
        for bin in 1 - reach..reach {
            let inside = ((reach - bin.abs()) as f32 / (2 * SKIRT) as f32).min(1.0);
            let gain = (inside * std::f32::consts::FRAC_PI_2).sin() * self.sign / length as f32;
            let source = (self.center_bin + bin).rem_euclid(length as i64) as usize;
            out[bin.rem_euclid(BINS as i64) as usize] += self.spectrum[source] * gain;
        }
        self.inverse.process(out);
        out.drain(..BINS / 4);
        out.truncate((frame.len() - length / 2) * BINS / length);
        self.sign *= if self.center_bin % 2 == 0 { 1.0 } else { -1.0 };
    }
}
