//! Cuts stretches into windows. Each sample goes into one window at most.

use super::labels::State;
use super::stretches::Stretch;
use crate::pipeline::{Plan, Role, Sensor, Tally, Trial};
use fdsense_dsp::{Complex32, energy, shift_and_scale};

/// The mean and variance of the idle windows' energy before anything is injected.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spread {
    pub windows: u64,
    mean: f64,
    scatter: f64,
}

impl Spread {
    pub fn push(&mut self, energy: f64) {
        self.windows += 1;
        let step = energy - self.mean;
        self.mean += step / self.windows as f64;
        self.scatter += step * (energy - self.mean);
    }

    /// The standard deviation over that of white Gaussian noise in windows of `length` samples.
    pub fn over_theory(&self, length: u64) -> f64 {
        (self.scatter / (self.windows as f64 - 1.0) * length as f64).sqrt() / self.mean
    }
}

pub(crate) struct Cutter {
    pub tally: Tally,
    pub spread: Spread,
    pub discarded: u64,
    plan: Plan,
    trials: u64,
    sensor: Sensor,
    dc: Complex32,
    /// Scales the samples so that N₀ is 1.
    gain: f32,
    slot: u64,
    trial: Trial,
    filled: u64,
    position: u64,
    raw_sum: f64,
}

impl Cutter {
    pub fn new(plan: Plan, trials: u64, tally: Tally, sensor: Sensor, dc: Complex32, noise: f64) -> Self {
        let (round, role) = plan.slot(0);
        let (trial, gain, spread) = (plan.trial(round, role), noise.powf(-0.5) as f32, Spread::default());
        Self {
            tally,
            spread,
            discarded: 0,
            plan,
            trials,
            sensor,
            dc,
            gain,
            slot: 0,
            trial,
            filled: 0,
            position: 0,
            raw_sum: 0.0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.tally.rounds() >= self.trials
    }

    pub fn take(&mut self, stretch: Stretch<'_>) {
        if !stretch.continues && self.filled > 0 {
            self.discarded += 1;
            self.filled = 0;
        }
        if stretch.state != State::Idle {
            return;
        }
        shift_and_scale(stretch.samples, self.dc, self.gain);
        let mut done = 0;
        while done < stretch.samples.len() && !self.is_done() {
            if self.filled == 0 {
                self.sensor.begin(self.trial.number, self.trial.onset);
                (self.position, self.raw_sum) = (stretch.at.index + stretch.at.lost + done as u64, 0.0);
            }
            let count = (self.plan.window - self.filled).min((stretch.samples.len() - done) as u64) as usize;
            let samples = &mut stretch.samples[done..done + count];
            self.raw_sum += energy(samples);
            self.sensor.feed(samples);
            (done, self.filled) = (done + count, self.filled + count as u64);
            if self.filled == self.plan.window {
                self.close_window();
            }
        }
    }

    fn close_window(&mut self) {
        self.filled = 0;
        if !self.sensor.sum().is_finite() {
            self.discarded += 1;
            return;
        }
        if self.trial.role == Role::Idle {
            self.spread.push(self.raw_sum);
        }
        self.tally.push(self.trial.observed(self.sensor.sum() / self.plan.window as f64, self.position));
        self.slot += 1;
        let (round, role) = self.plan.slot(self.slot);
        self.trial = self.plan.trial(round, role);
    }
}
