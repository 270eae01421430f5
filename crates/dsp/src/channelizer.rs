//! Channelisation: extracts one channel from a wide band, critically sampled.
//!
//! The filter is a root raised cosine, so white noise stays white, and the distributions of the detector's statistic
//! hold with the channel's width as the sample rate. It runs by overlap-save.

use crate::Complex32;
use crate::decimator::Decimator;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// The channel's offset and width are rounded as if it were this many bins wide.
const RESOLUTION: usize = 256;
/// The filter extends over this many output samples to either side.
const REACH: usize = RESOLUTION / 4;
/// Longer frames overlap less, and are faster as long as they stay in the second-level cache.
const MOST_BINS: usize = 1024;
const LONGEST_CACHED_FRAME: usize = 16_384;

#[derive(Clone)]
pub struct Channelizer {
    frame_length: usize,
    /// A first stage of decimation, if the channel is narrow enough.
    decimator: Option<Decimator>,
    decimated: Vec<Complex32>,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// The middle of the channel, in bins.
    center_bin: i64,
    /// For the bins that the channel and its skirts cover, from the lowest up.
    gains: Vec<f32>,
    /// The phase factor, ±1, that the frequency shift adds from one frame to the next.
    frame_sign: f32,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Channelizer {
    /// The narrowest and widest channel, as fractions of the sample rate.
    pub const WIDTHS: [f64; 2] = [1e-4, 0.88];

    /// `offset` and `width` are shares of the sample rate.
    pub fn new(offset: f64, width: f64) -> Self {
        let shortest = 4 * (RESOLUTION as f64 / width / 4.0).round() as usize;
        let shift = (offset * shortest as f64).round() as i64;
        let factor = 1 << (LONGEST_CACHED_FRAME / shortest).clamp(1, MOST_BINS / RESOLUTION).ilog2();
        let length = factor * shortest;
        let bins = factor * RESOLUTION;
        // The first stage must leave twice the channel's rate, and every frame must start on one of its output samples.
        let decimation =
            (1..=shortest / (2 * RESOLUTION)).rfind(|decimation| (shortest / 2).is_multiple_of(*decimation));
        let decimation = decimation.unwrap_or(1);
        let gains = gains(bins, length / decimation);
        let with_skirts = (gains.len() + 1) as f64 / length as f64;
        let decimator =
            (decimation > 1).then(|| Decimator::new(decimation, shift as f64 / shortest as f64, with_skirts));
        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(length / decimation);
        let inverse = planner.plan_fft_inverse(bins);
        let scratch_length = forward.get_immutable_scratch_len().max(inverse.get_inplace_scratch_len());
        Self {
            center_bin: shift * factor as i64,
            frame_length: length,
            decimator,
            decimated: vec![Complex32::ZERO; forward.len()],
            gains,
            frame_sign: if shift % 2 == 0 { 1.0 } else { -1.0 },
            spectrum: vec![Complex32::ZERO; forward.len()],
            scratch: vec![Complex32::ZERO; scratch_length],
            forward,
            inverse,
        }
    }

    pub fn frame_length(&self) -> usize {
        self.frame_length
    }

    /// The number of samples that consecutive frames share. A frame's output starts half as many samples in.
    pub fn overlap(&self) -> usize {
        2 * REACH * self.frame_length() / self.inverse.len()
    }

    /// Input samples for each output sample.
    pub fn decimation(&self) -> f64 {
        self.frame_length() as f64 / self.inverse.len() as f64
    }

    pub fn offset(&self) -> f64 {
        self.center_bin as f64 / self.frame_length() as f64
    }

    /// Replaces `out` with the channel's samples. `frame` has the full length, and its first `filled` samples are
    /// valid. `number` is its index in the stream.
    pub fn process(&mut self, frame: &mut [Complex32], filled: usize, number: u64, out: &mut Vec<Complex32>) {
        let length = self.forward.len();
        let bins = self.inverse.len();
        out.clear();
        if filled <= self.overlap() {
            return;
        }
        frame[filled..].fill(Complex32::ZERO);
        if let Some(decimator) = &self.decimator {
            decimator.process(frame, &mut self.decimated);
        }
        let samples = if self.decimator.is_some() { &self.decimated[..] } else { frame };
        self.forward.process_immutable_with_scratch(samples, &mut self.spectrum, &mut self.scratch);

        out.resize(bins, Complex32::ZERO);
        let sign = if number.is_multiple_of(2) { 1.0 } else { self.frame_sign };
        let below = self.gains.len() / 2;
        let mut source = (self.center_bin - below as i64).rem_euclid(length as i64) as usize;
        let mut target = bins - below;
        let mut gains = &self.gains[..];
        while !gains.is_empty() {
            let count = gains.len().min(length - source).min(bins - target);
            for ((out, bin), gain) in out[target..].iter_mut().zip(&self.spectrum[source..]).zip(&gains[..count]) {
                *out += bin * (gain * sign);
            }
            gains = &gains[count..];
            source = (source + count) % length;
            target = (target + count) % bins;
        }
        self.inverse.process_with_scratch(out, &mut self.scratch);
        out.drain(..REACH);
        out.truncate((filled - self.overlap()) * bins / self.frame_length);
    }
}

/// The filter's frequency response. Each edge rolls off from 1 to 0 over an eighth of the channel's `bins`.
fn gains(bins: usize, fft_length: usize) -> Vec<f32> {
    let skirt = bins as i64 / 16;
    let reach = bins as i64 / 2 + skirt;
    let gain = |bin: i64| {
        let inside = ((reach - bin.abs()) as f32 / (2 * skirt) as f32).min(1.0);
        libm::sinf(inside * std::f32::consts::FRAC_PI_2) / fft_length as f32
    };
    (1 - reach..reach).map(gain).collect()
}
