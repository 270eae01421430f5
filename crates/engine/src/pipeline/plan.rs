//! Which trials to run, and when the PU arrives in each. All of it follows from the seed.

use super::{Observation, Role, Rule};
use fdsense_dsp::{StreamKey, Uniform};
use fdsense_model::throughput::Throughput;
use fdsense_model::{Onset, Scenario, TruncatedExponential, detector};

/// The independent random streams of one trial. The numbers are part of what a seed means: add, never renumber.
#[derive(Clone, Copy)]
pub(crate) enum Signal {
    Noise = 0,
    Secondary = 1,
    Primary = 2,
    Arrival = 3,
    Order = 4,
    Activity = 5,
    SentSecondary = 6,
    SentPrimary = 7,
    Contention = 8,
    PhaseNoise = 9,
    Fading = 10,
    Floor = 11,
}

impl Signal {
    #[inline]
    pub fn key(self, seed: u64, trial: u64) -> StreamKey {
        StreamKey::new(seed, trial, self as u64)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    pub role: Role,
    /// Names the trial's random streams.
    pub number: u64,
    /// k, the sample at which the PU comes on; `None` if it stays idle.
    pub onset: Option<u64>,
    elapsed: f32,
    weight: f32,
}

impl Trial {
    pub fn observed(&self, energy: f64, position: u64) -> Observation {
        Observation { role: self.role, energy, elapsed: self.elapsed, weight: self.weight, position }
    }
}

/// Trials come in rounds, with one of each role in a round.
#[derive(Clone)]
pub(crate) struct Plan {
    pub seed: u64,
    /// N.
    pub window: u64,
    pub roles: &'static [Role],
    references_arrive: bool,
    span: f64,
    onset: Onset,
    arrival: TruncatedExponential,
    throughput: Throughput,
}

impl Plan {
    pub fn new(scenario: &Scenario, seed: u64, rule: Rule) -> Self {
        let all = &[Role::Idle, Role::Arrival, Role::Reference];
        Self {
            seed,
            window: scenario.samples_per_window(),
            roles: if matches!(rule, Rule::Known(_)) { &all[..2] } else { all },
            references_arrive: matches!(rule, Rule::Calibrated(_) | Rule::Tracking(..)),
            span: scenario.sample_rate.0 * scenario.sensing_time.0,
            onset: scenario.onset,
            arrival: detector::arrival_law(scenario),
            throughput: Throughput::new(scenario),
        }
    }

    pub fn has_primary(&self, role: Role) -> bool {
        role == Role::Arrival || (role == Role::Reference && self.references_arrive)
    }

    #[inline]
    pub fn trial(&self, round: u64, role: Role) -> Trial {
        let number = 3 * round + role as u64;
        if !self.has_primary(role) {
            return Trial { role, number, onset: None, elapsed: 0.0, weight: 0.0 };
        }
        let elapsed = self.arrival.quantile(Uniform::new(Signal::Arrival.key(self.seed, number)).draw());
        let onset = if self.onset == Onset::Start { 0 } else { ((elapsed * self.span) as u64).min(self.window) };
        let weight = self.throughput.weight(elapsed) as f32;
        Trial { role, number, onset: Some(onset), elapsed: elapsed as f32, weight }
    }

    /// The round and role of the `slot`th window of a stream. Each round is shuffled, so that drift falls on all roles
    /// alike and periodic interference cannot keep step with one.
    pub fn slot(&self, slot: u64) -> (u64, Role) {
        let count = self.roles.len() as u64;
        let (round, place) = (slot / count, slot % count);
        let mut order = Uniform::new(Signal::Order.key(self.seed, round));
        let (first, step) = (order.below(count as usize) as u64, 1 + order.below(count as usize - 1) as u64);
        (round, self.roles[((first + place * step) % count) as usize])
    }
}
