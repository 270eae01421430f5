//! Signals that fill only part of the band, made symbol by symbol with an inverse FFT.

use crate::simd::multiversion;
use crate::{BLOCK, Complex32, Gaussian, StreamKey, add_scaled, floats_mut};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

const NOISE_BINS: usize = 4096;
/// As in 802.11a: 52 of 64 subcarriers, none at DC, and a cyclic prefix of a quarter of a symbol.
const OFDM_BINS: f64 = 64.0;
const OFDM_CARRIERS: usize = 52;

/// A band-limited stream of mean power 1. It is continuous from one call to the next.
#[derive(Clone)]
pub struct Band {
    fft: Arc<dyn Fft<f32>>,
    carriers: usize,
    ofdm: bool,
    source: Gaussian,
    values: Vec<Complex32>,
    /// Consecutive symbols, without their cyclic prefixes.
    symbols: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// The index of the current symbol, and the number of its samples already read.
    symbol: usize,
    read: usize,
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
            values: Vec::new(),
            symbols: Vec::new(),
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            symbol: 0,
            read: 0,
            fft,
        }
    }

    /// Takes later symbols from another random stream.
    pub fn rekey(&mut self, key: StreamKey) {
        self.source.restart(key);
    }

    /// An OFDM signal goes on from this `share` of the way into a new symbol. Noise has no timing.
    pub fn retime(&mut self, share: f64) {
        if self.ofdm {
            self.symbols.clear();
            self.symbol = 0;
            self.read = (share * self.symbol_length() as f64) as usize;
        }
    }

    /// Repeating the start at the end is a cyclic prefix, for a symbol that begins a quarter later.
    fn symbol_length(&self) -> usize {
        let bins = self.fft.len();
        if self.ofdm { bins + bins / 4 } else { bins }
    }

    pub fn add(&mut self, mut out: &mut [Complex32], amplitude: f32) {
        let (bins, length) = (self.fft.len(), self.symbol_length());
        while !out.is_empty() {
            if self.symbol * bins == self.symbols.len() {
                self.make_symbols(out.len().min(BLOCK).div_ceil(length));
            }
            let symbol = &self.symbols[self.symbol * bins..][..bins];
            let unread = if self.read < bins { &symbol[self.read..] } else { &symbol[self.read - bins..length - bins] };
            let (part, rest) = out.split_at_mut(unread.len().min(out.len()));
            add_scaled(part, unread, amplitude);
            self.read += part.len();
            if self.read == length {
                self.symbol += 1;
                self.read = 0;
            }
            out = rest;
        }
    }

    fn make_symbols(&mut self, count: usize) {
        let bins = self.fft.len();
        let size = (self.carriers as f32).sqrt().recip();
        let drawn = Gaussian::padded(self.carriers);
        self.values.resize(count * drawn, Complex32::ZERO);
        self.source.fill(&mut self.values, size);
        if self.ofdm {
            multiversion!(map_to_qpsk(floats_mut(&mut self.values), size * std::f32::consts::FRAC_1_SQRT_2));
        }
        self.symbols.clear();
        self.symbols.resize(count * bins, Complex32::ZERO);
        for (symbol, values) in self.symbols.chunks_exact_mut(bins).zip(self.values.chunks_exact(drawn)) {
            let (lower, upper) = values[..self.carriers].split_at(self.carriers / 2);
            symbol[..upper.len()].copy_from_slice(upper);
            symbol[bins - lower.len()..].copy_from_slice(lower);
            if self.ofdm {
                symbol.swap(0, upper.len());
            }
        }
        self.fft.process_with_scratch(&mut self.symbols, &mut self.scratch);
        self.symbol = 0;
    }
}

#[inline(always)]
fn map_to_qpsk(values: &mut [f32], size: f32) {
    for value in values {
        *value = size.copysign(*value);
    }
}
