//! The receiver's drifting gain, and the moments at which a measurement looks at it.
//!
//! A run is often far shorter than the drift's period. So windows are placed all over the period, while whatever has a
//! memory still meets the drift at its real speed.

use crate::random::{NUMBERS_IN_ROUND, RandomStream};
use fdsense_dsp::{Complex32, Uniform, shift_and_scale};
use fdsense_model::{Decibels, Scenario};
use std::f64::consts::TAU;
use std::fmt::Debug;

/// 2⁶⁴ over the golden ratio. Its multiples cover a circle evenly, however many are taken.
const GOLDEN_STEP: u64 = 0x9E37_79B9_7F4A_7C15;

/// How windows are placed in the drift's period.
#[derive(Clone, Copy, Debug, Default)]
pub enum DriftSampling {
    /// One after another, as time runs.
    #[default]
    InTime,
    /// Each round of trials somewhere else.
    ByRound,
    /// Somewhere else whenever so many seconds have passed. Windows with no time of their own go by round.
    ByDwell(f64),
}

#[derive(Clone)]
pub(super) struct Drift {
    pub sampling: DriftSampling,
    peak: Decibels,
    period: f64,
    rate: f64,
    window_seconds: f64,
    /// The share of the period at which place 0 lies.
    first_place: f64,
    /// Added to the running time.
    origin: f64,
    /// When the window starts: as time runs, and where it is placed.
    running: f64,
    placed: f64,
    elapsed: f64,
}

impl Drift {
    /// `None` for a steady gain.
    pub fn new(scenario: &Scenario, seed: u64) -> Option<Self> {
        (scenario.impairments.gain_drift.0 != 0.0).then(|| Self {
            sampling: DriftSampling::InTime,
            peak: scenario.impairments.gain_drift,
            period: scenario.impairments.drift_period.0,
            rate: scenario.sample_rate.0,
            window_seconds: scenario.sensing_time.0,
            first_place: Uniform::new(RandomStream::Drift.key(seed, 0)).draw(),
            origin: 0.0,
            running: 0.0,
            placed: 0.0,
            elapsed: 0.0,
        })
    }

    fn place(&self, count: u64) -> f64 {
        self.period * (self.first_place + count.wrapping_mul(GOLDEN_STEP) as f64 / 2f64.powi(64))
    }

    /// Lets the running `time` fall on the `count`th of the places that cover the period.
    pub fn restart(&mut self, count: u64, time: f64) {
        self.origin = self.place(count) - time;
    }

    /// With no `time`, the trial's number tells it.
    pub fn begin(&mut self, number: u64, time: Option<f64>) {
        self.running = self.origin + time.unwrap_or(number as f64 * self.window_seconds);
        self.placed = match (self.sampling, time) {
            (DriftSampling::InTime, _) => self.running,
            (DriftSampling::ByDwell(dwell), Some(time)) => self.place((time / dwell) as u64) + time % dwell,
            _ => self.place(number / NUMBERS_IN_ROUND),
        };
        self.elapsed = 0.0;
    }

    /// Goes back to the moment at which the window began.
    pub fn hold_time(&mut self) {
        self.elapsed = 0.0;
    }

    fn amplitude(&self, start: f64) -> f32 {
        let gain = Decibels(self.peak.0 * (TAU * (start + self.elapsed) / self.period).sin());
        gain.to_power().0.sqrt() as f32
    }

    /// Returns the gain that the block still lacks, which is to come after a canceller if there is one.
    pub fn apply(&mut self, block: &mut [Complex32], has_canceller: bool) -> f32 {
        let placed = self.amplitude(self.placed);
        let now = if has_canceller { self.amplitude(self.running) } else { placed };
        shift_and_scale(block, Complex32::ZERO, now);
        self.elapsed += block.len() as f64 / self.rate;
        placed / now
    }
}
