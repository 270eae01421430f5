//! Signals that fill only part of the band, made symbol by symbol with an inverse FFT.

use crate::{Complex32, Gaussian, StreamKey, add_scaled, floats_mut};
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
    values: Vec<Complex32>,
    symbol: Vec<Complex32>,
    scratch: Vec<Complex32>,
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
        Self {
            carriers,
            ofdm,
            source: Gaussian::new(key),
            values: vec![Complex32::ZERO; Gaussian::padded(carriers)],
            symbol: Vec::new(),
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            unread: 0..0,
            fft,
        }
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
        self.source.fill(&mut self.values, size);
        if self.ofdm {
            for value in floats_mut(&mut self.values) {
                *value = (size * std::f32::consts::FRAC_1_SQRT_2).copysign(*value);
            }
        }
        let (lower, upper) = self.values[..self.carriers].split_at(below);
        self.symbol.clear();
        if self.ofdm {
            self.symbol.push(Complex32::ZERO);
            self.symbol.extend_from_slice(&upper[1..]);
            self.symbol.push(upper[0]);
        } else {
            self.symbol.extend_from_slice(upper);
        }
        self.symbol.resize(bins - below, Complex32::ZERO);
        self.symbol.extend_from_slice(lower);
        self.fft.process_with_scratch(&mut self.symbol, &mut self.scratch);
        if self.ofdm {
            // Repeating the start at the end is a cyclic prefix, for a symbol that begins a quarter later.
            self.symbol.extend_from_within(..bins / 4);
        }
        self.unread = 0..self.symbol.len();
    }
}
