//! Which trials to run, and when the PU arrives in each. All of it follows from the seed.

use super::schedule::Part;
use super::trial::{Role, Trial};
use crate::random::{NUMBERS_IN_ROUND, RandomStream};
use crate::source::LabelCounts;
use fdsense_dsp::Uniform;
use fdsense_model::throughput::Throughput;
use fdsense_model::{Onset, Scenario, TruncatedExponential, detector};
use std::fmt::Debug;
use std::ops::Range;

/// The kind of window that the threshold is calibrated on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CalibrationWindows {
    None,
    H0,
    H1,
}

impl CalibrationWindows {
    /// The roles of a round's windows.
    pub fn roles(self) -> &'static [Role] {
        if self == Self::None { &[Role::Idle, Role::Arrival] } else { &[Role::Idle, Role::Arrival, Role::Reference] }
    }
}

/// Trials come in rounds, with one of each role in a round.
#[derive(Clone)]
pub struct TrialPlan {
    pub seed: u64,
    /// N.
    pub window: u64,
    pub roles: &'static [Role],
    calibrates_on_h1: bool,
    span: f64,
    onset: Onset,
    arrival: TruncatedExponential,
    throughput: Throughput,
}

impl TrialPlan {
    pub fn new(scenario: &Scenario, seed: u64, calibration: CalibrationWindows) -> Self {
        Self {
            seed,
            window: scenario.samples_per_window(),
            roles: calibration.roles(),
            calibrates_on_h1: calibration == CalibrationWindows::H1,
            span: scenario.sample_rate.0 * scenario.sensing_time.0,
            onset: scenario.onset,
            arrival: detector::arrival_distribution(scenario),
            throughput: Throughput::new(scenario),
        }
    }

    pub fn has_primary(&self, role: Role) -> bool {
        role == Role::Arrival || (role == Role::Reference && self.calibrates_on_h1)
    }

    pub fn h1_windows_in_round(&self) -> u64 {
        self.roles.iter().filter(|&&role| self.has_primary(role)).count() as u64
    }

    /// Whether the PU is on for the whole of an H1 window.
    pub fn fills_the_window(&self) -> bool {
        self.onset == Onset::Start
    }

    /// The mean number of samples of each kind in a round.
    pub(crate) fn samples_in_round(&self) -> LabelCounts {
        let arrivals = self.h1_windows_in_round() as f64;
        let busy_share = if self.fills_the_window() { 1.0 } else { 1.0 - self.arrival.mean() };
        let busy = arrivals * busy_share * self.window as f64;
        LabelCounts { idle: (self.roles.len() as u64 * self.window) as f64 - busy, busy }
    }

    #[inline]
    pub fn trial(&self, round: u64, role: Role) -> Trial {
        let number = NUMBERS_IN_ROUND * round + role as u64;
        if !self.has_primary(role) {
            return Trial::without_primary(role, number);
        }
        let elapsed = self.arrival.quantile(Uniform::new(RandomStream::Arrival.key(self.seed, number)).draw());
        let onset = if self.onset == Onset::Start { 0 } else { ((elapsed * self.span) as u64).min(self.window) };
        let weight = self.throughput.weight(elapsed) as f32;
        Trial { role, number, onset: Some(onset), elapsed: elapsed as f32, weight }
    }

    /// The windows of some rounds, in order. That will do where windows are independent, as the emulator's are.
    pub fn windows_of(&self, rounds: Range<u64>) -> impl Iterator<Item = Part> + Send {
        rounds.flat_map(move |round| {
            self.roles.iter().map(move |&role| Part::whole(self.trial(round, role), self.window))
        })
    }

    /// The trial of the `slot`th window of a stream.
    pub fn trial_in(&self, slot: u64) -> Trial {
        self.trial(slot / self.roles.len() as u64, self.role_in(slot))
    }

    /// Each round is shuffled, so that drift falls on all roles alike and periodic interference cannot keep step with
    /// one.
    pub fn role_in(&self, slot: u64) -> Role {
        let count = self.roles.len() as u64;
        let round = slot / count;
        let place = slot % count;
        let mut order = Uniform::new(RandomStream::Order.key(self.seed, round));
        let first = order.below(count as usize) as u64;
        let step = 1 + order.below(count as usize - 1) as u64;
        self.roles[((first + place * step) % count) as usize]
    }
}
