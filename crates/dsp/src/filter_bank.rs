//! The power in each of many channels, from overlapping tapered FFT frames within a window (Welch's method).

use crate::aligned_buffer::AlignedBuffer;
use crate::simd::multiversion;
use crate::{Complex32, floats, floats_mut};
use rustfft::{Fft, FftPlanner};
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

/// Nuttall's four-term window with a continuous derivative. Its sidelobes lie below −93 dB.
const NUTTALL: [f64; 4] = [0.355768, -0.487396, 0.144232, -0.012604];
/// Bins nearer than this to a channel's edge are left out. The taper passes a signal beyond the edge at −54 dB or less.
const GUARD_BINS: f64 = 3.5;
/// The fewest bins across a channel, guards included, and the number that is aimed for.
const FEWEST_BINS: f64 = 10.0;
const AMPLE_BINS: f64 = 24.0;
/// With this many frames over each sample, the tapers waste about a seventh of the samples. More would cost time.
const OVERLAP: f64 = 2.5;
/// Samples that no frame needs any more are dropped when there are this many.
const MOST_SPENT: usize = 8192;
/// Sums in `f32` are moved into `f64` after this many frames, so that long windows lose nothing.
const FRAMES_IN_SUM: usize = 64;

pub struct FilterBank {
    fft: Arc<dyn Fft<f32>>,
    /// Each weight twice, for I and Q. White noise gives its own power in every bin.
    taper: AlignedBuffer<f32>,
    hop: usize,
    frames: usize,
    /// Each channel's bins, counted from 0 Hz. They are negative below it.
    channels: Vec<Range<i64>>,
    /// The window's latest samples, and where the next frame starts in them.
    open: Vec<Complex32>,
    next_start: usize,
    frames_done: usize,
    frame: AlignedBuffer<Complex32>,
    scratch: AlignedBuffer<Complex32>,
    /// The squares of each bin's I and Q, summed over the latest frames.
    squares: AlignedBuffer<f32>,
    sums: Vec<f64>,
}

impl FilterBank {
    /// The width that is left out at each edge of a channel, as a share of the sample rate.
    pub fn guard(frame: usize) -> f64 {
        GUARD_BINS / frame as f64
    }

    /// The shortest window that resolves a channel of this `width`, as a share of the sample rate.
    pub fn shortest_window(width: f64) -> usize {
        (FEWEST_BINS / width - 1e-6).ceil() as usize
    }

    /// The frame length for windows of `window` samples and channels of this `width` or more.
    ///
    /// Long frames waste less of a channel on its guards, and short ones less of the window on their tapers.
    pub fn frame_for(window: usize, width: f64) -> usize {
        let ample = ((AMPLE_BINS / width) as usize).next_power_of_two();
        ((window / 16 + 1).next_power_of_two()).clamp(ample, 2 * ample).min(window)
    }

    /// `edges` are shares of the sample rate, from −0.5 to 0.5. A `frame` must resolve each channel.
    pub fn new(window: usize, frame: usize, edges: &[[f64; 2]]) -> Self {
        let weight = |at: usize| {
            let phase = TAU * (at as f64 + 0.5) / frame as f64;
            NUTTALL.iter().enumerate().map(|(order, term)| term * (order as f64 * phase).cos()).sum::<f64>()
        };
        let scale = (0..frame).map(|at| weight(at).powi(2)).sum::<f64>().powf(-0.5);
        let steps = ((window - frame) as f64 * OVERLAP / frame as f64).ceil() as usize;
        let bins = |&[low, high]: &[f64; 2]| {
            (low * frame as f64 + GUARD_BINS).ceil() as i64..(high * frame as f64 - GUARD_BINS).floor() as i64 + 1
        };
        let mut taper = AlignedBuffer::zeroed(2 * frame);
        taper.iter_mut().enumerate().for_each(|(rail, slot)| *slot = (scale * weight(rail / 2)) as f32);
        let fft = FftPlanner::new().plan_fft_forward(frame);
        Self {
            taper,
            hop: (window - frame).checked_div(steps).unwrap_or(frame),
            frames: steps + 1,
            channels: edges.iter().map(bins).collect(),
            open: Vec::new(),
            next_start: 0,
            frames_done: 0,
            frame: AlignedBuffer::zeroed(frame),
            scratch: AlignedBuffer::zeroed(fft.get_inplace_scratch_len()),
            squares: AlignedBuffer::zeroed(2 * frame),
            sums: vec![0.0; edges.len()],
            fft,
        }
    }

    /// For each channel: the number of independent samples whose mean power varies as the channel's does, in white
    /// Gaussian noise. It allows for the correlation between neighbouring bins and between overlapping frames.
    pub fn independent_samples(&self) -> Vec<f64> {
        let length = self.frame.len();
        let weights = Vec::from_iter(self.taper.iter().step_by(2));
        // By the distance between two bins: their squared correlation, summed over all pairs of frames.
        let mut by_distance = vec![0.0; length];
        for apart in (0..self.frames).take_while(|apart| apart * self.hop < length) {
            let mut product = vec![Complex32::ZERO; length];
            for (slot, (first, second)) in product.iter_mut().zip(weights.iter().zip(&weights[apart * self.hop..])) {
                slot.re = *first * *second;
            }
            self.fft.process(&mut product);
            let pairs = (self.frames - apart) as f64 * if apart == 0 { 1.0 } else { 2.0 };
            by_distance.iter_mut().zip(product).for_each(|(sum, bin)| *sum += pairs * f64::from(bin.norm_sqr()));
        }
        let of_channel = |bins: &Range<i64>| {
            let count = (bins.end - bins.start) as usize;
            let others: f64 = (1..count).map(|distance| (count - distance) as f64 * by_distance[distance]).sum();
            (count as f64 * self.frames as f64).powi(2) / (count as f64 * by_distance[0] + 2.0 * others)
        };
        self.channels.iter().map(of_channel).collect()
    }

    /// The skewness of a channel's power over that of a gamma variable with the same mean and variance. It is over 1
    /// because the tapers weigh the window's samples unequally.
    pub fn skewness_ratio(&self) -> f64 {
        // Past this many frames, more of them only bring the ratio nearer to 1.
        let frames = self.frames.min(FRAMES_IN_SUM);
        let mut weights = vec![0.0; self.frame.len() + (frames - 1) * self.hop];
        for frame in 0..frames {
            let squares = self.taper.iter().step_by(2).map(|weight| f64::from(weight * weight));
            weights[frame * self.hop..].iter_mut().zip(squares).for_each(|(sum, square)| *sum += square);
        }
        let [first, second, third] =
            [1, 2, 3].map(|order| weights.iter().map(|weight| weight.powi(order)).sum::<f64>());
        first * third / (second * second)
    }

    /// Starts a window.
    pub fn begin(&mut self) {
        self.open.clear();
        (self.next_start, self.frames_done) = (0, 0);
        self.squares.fill(0.0);
        self.sums.fill(0.0);
    }

    pub fn take(&mut self, samples: &[Complex32]) {
        // Moving the samples down costs as much as a taper, so it is done seldom.
        if self.next_start >= MOST_SPENT.max(self.frame.len()) && self.next_start <= self.open.len() {
            self.open.drain(..std::mem::take(&mut self.next_start));
        }
        self.open.extend_from_slice(samples);
        while self.frames_done < self.frames && self.next_start + self.frame.len() <= self.open.len() {
            self.add_frame(self.next_start);
            self.next_start += self.hop;
        }
    }

    fn add_frame(&mut self, start: usize) {
        multiversion!(multiply(floats_mut(&mut self.frame), floats(&self.open[start..]), &self.taper));
        self.fft.process_with_scratch(&mut self.frame, &mut self.scratch);
        multiversion!(add_squares(&mut self.squares, floats(&self.frame)));
        self.frames_done += 1;
        if self.frames_done.is_multiple_of(FRAMES_IN_SUM) || self.frames_done == self.frames {
            self.move_into_sums();
        }
    }

    fn move_into_sums(&mut self) {
        let length = self.frame.len() as i64;
        for (sum, bins) in self.sums.iter_mut().zip(&self.channels) {
            let below = bins.start.min(0) + length..bins.end.min(0) + length;
            for part in [below, bins.start.max(0)..bins.end.max(0)] {
                let squares = &self.squares[2 * part.start as usize..2 * part.end as usize];
                *sum += squares.iter().copied().map(f64::from).sum::<f64>();
            }
        }
        self.squares.fill(0.0);
    }

    /// Each channel's power spectral density in a whole window: white noise gives its own power in every channel.
    pub fn densities(&self) -> impl Iterator<Item = f64> {
        let terms = |bins: &Range<i64>| (bins.end - bins.start) as f64 * self.frames as f64;
        self.sums.iter().zip(&self.channels).map(move |(sum, bins)| sum / terms(bins))
    }
}

#[inline(always)]
fn multiply(products: &mut [f32], rails: &[f32], weights: &[f32]) {
    for ((product, rail), weight) in products.iter_mut().zip(rails).zip(weights) {
        *product = rail * weight;
    }
}

#[inline(always)]
fn add_squares(sums: &mut [f32], rails: &[f32]) {
    for (sum, rail) in sums.iter_mut().zip(rails) {
        *sum += rail * rail;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{StreamKey, Uniform};

    fn densities(bank: &mut FilterBank, window: &[Complex32]) -> Vec<f64> {
        bank.begin();
        window.chunks(100).for_each(|block| bank.take(block));
        bank.densities().collect()
    }

    #[test]
    fn white_noise_has_the_stated_mean_and_variance_in_each_channel() {
        const WINDOWS: usize = 2000;
        let mut random = Uniform::new(StreamKey::new(1, 0, 0));
        for (window, frame) in [(100, 100), (170, 128), (700, 128), (9000, 64)] {
            let mut bank = FilterBank::new(window, frame, &[[-0.5, -0.34], [-0.1, 0.2]]);
            let mut sample =
                || Complex32::from_polar(random.exponential(1.0).sqrt() as f32, (TAU * random.draw()) as f32);
            let all = Vec::from_iter(
                (0..WINDOWS).map(|_| densities(&mut bank, &Vec::from_iter((0..window).map(|_| sample())))),
            );
            for (channel, samples) in bank.independent_samples().into_iter().enumerate() {
                let mean = all.iter().map(|each| each[channel]).sum::<f64>() / WINDOWS as f64;
                let variance = all.iter().map(|each| (each[channel] - 1.0).powi(2)).sum::<f64>() / WINDOWS as f64;
                assert!((mean - 1.0).abs() < 4.0 / (samples * WINDOWS as f64).sqrt(), "{window}: {mean}");
                let error = ((2.0 + 6.0 / samples) / WINDOWS as f64).sqrt();
                assert!((variance * samples - 1.0).abs() < 4.0 * error, "{window}: {variance} for {samples}");
            }
        }
    }

    #[test]
    fn a_tone_just_beyond_an_edge_stays_out() {
        let mut bank = FilterBank::new(4096, 256, &[[0.0, 0.125], [0.125, 0.25]]);
        let tone =
            |at: f64| Vec::from_iter((0..4096).map(|n| Complex32::cis((TAU * (at * f64::from(n)).fract()) as f32)));
        let inside = densities(&mut bank, &tone(0.2))[1];
        assert!(densities(&mut bank, &tone(0.125))[1] < 1e-6 * inside);
        assert!(densities(&mut bank, &tone(0.11))[1] < 1e-9 * inside);
    }
}
