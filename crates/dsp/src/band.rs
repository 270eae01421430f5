//! Signals that fill only part of the band, made symbol by symbol with an inverse FFT.

use crate::{Complex32, Gaussian, StreamKey, add_scaled};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

const NOISE_BINS: usize = 4096;
/// As in 802.11a: 52 of 64 carriers, none at DC, and a prefix of a quarter.
const OFDM_BINS: f64 = 64.0;
const OFDM_CARRIERS: usize = 52;

/// A stream of mean power 1. It runs on from one call to the next.
#[derive(Clone)]
pub struct Band {
    fft: Arc<dyn Fft<f32>>,
    carriers: usize,
    ofdm: bool,
    source: Gaussian,
    symbol: Vec<Complex32>,
    /// What is left of the symbol, with its prefix.
    unread: std::ops::Range<usize>,
}

impl Band {
    /// Gaussian noise with a flat spectrum over `share` of the band.
    pub fn noise(share: f64, key: StreamKey) -> Self {
        Self::new(NOISE_BINS, ((share * NOISE_BINS as f64).round() as usize).max(1), false, key)
    }

    /// QPSK OFDM in a channel of `share` of the band.
    pub fn ofdm(share: f64, key: StreamKey) -> Self {
        Self::new((OFDM_BINS / share).round() as usize, OFDM_CARRIERS, true, key)
    }

    fn new(bins: usize, carriers: usize, ofdm: bool, key: StreamKey) -> Self {
        let fft = FftPlanner::new().plan_fft_inverse(bins);
        Self { fft, carriers, ofdm, source: Gaussian::new(key), symbol: Vec::new(), unread: 0..0 }
    }

    /// Takes later symbols from another random stream.
    pub fn rekey(&mut self, key: StreamKey) {
        self.source.restart(key);
    }

    pub fn add(&mut self, mut out: &mut [Complex32], amplitude: f32) {
        while !out.is_empty() {
            if self.unread.is_empty() {
                self.next_symbol();
            }
            let (part, rest) = out.split_at_mut(self.unread.len().min(out.len()));
            add_scaled(part, &self.symbol[self.unread.clone()], amplitude);
            self.unread.start += part.len();
            out = rest;
        }
    }

    fn next_symbol(&mut self) {
        let bins = self.fft.len();
        let size = (self.carriers as f32).sqrt().recip();
        let below = self.carriers / 2;
        self.symbol.clear();
        self.symbol.resize(bins, Complex32::ZERO);
        self.source.fill(&mut self.symbol[..self.carriers], size);
        if self.ofdm {
            let corner = |value: f32| (size * std::f32::consts::FRAC_1_SQRT_2).copysign(value);
            for c in &mut self.symbol[..self.carriers] {
                *c = Complex32::new(corner(c.re), corner(c.im));
            }
            self.symbol.swap(below, self.carriers);
        }
        self.symbol.rotate_left(below);
        self.fft.process(&mut self.symbol);
        if self.ofdm {
            // Repeating the start at the end is a cyclic prefix, for a symbol that begins a quarter later.
            self.symbol.extend_from_within(..bins / 4);
        }
        self.unread = 0..self.symbol.len();
    }
}
