//! Cuts stretches into windows. Each sample goes into one window at most.
//!
//! A recorded PU cannot be switched on mid-window, so an arrival window is made of k idle samples and N−k busy ones.
//! The two parts are summed when their samples pass, and joined when both are there.

use super::labels::State;
use super::spread::Spread;
use super::stretches::Stretch;
use crate::pipeline::{Observation, Plan, Role, Sensor, Tally, Trial};
use crate::watch::Watcher;
use fdsense_dsp::{Complex32, energy, shift_and_scale};
use std::collections::VecDeque;

/// Parts of one role that may wait for their other part.
const MOST_WAITING: usize = 100_000;
/// Gives a trial's busy part random streams of its own.
const BUSY_PART: u64 = 1 << 62;

/// Brings real samples to the units of the model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditioner {
    pub dc: Complex32,
    /// N₀, in units of full scale.
    pub noise: f64,
}

impl Conditioner {
    pub fn apply(&self, samples: &mut [Complex32]) {
        shift_and_scale(samples, self.dc, self.noise.sqrt().recip() as f32);
    }
}

/// Where windows end up, however they were cut.
pub(crate) struct Scores {
    pub tally: Tally,
    pub spread: Spread,
    pub discarded: u64,
    /// The number wanted of each role.
    pub trials: u64,
    pub watcher: Option<Watcher>,
}

impl Scores {
    pub fn wants(&self, role: Role) -> bool {
        self.tally.seen(role) < self.trials
    }

    pub fn push(&mut self, observation: Observation) {
        match &mut self.watcher {
            Some(watcher) => watcher.observe(observation),
            None => _ = self.tally.push(observation),
        }
    }
}

/// A way to cut stretches into windows.
pub(crate) trait Cut {
    fn take(&mut self, stretch: Stretch<'_>, scores: &mut Scores);
}

/// A window, or a part of one, being summed.
#[derive(Clone, Copy)]
struct Part {
    trial: Trial,
    length: u64,
    filled: u64,
    position: u64,
    sum: f64,
    sum_before_injection: f64,
}

/// The work on the idle samples, or on the busy ones.
struct Lane {
    sensor: Sensor,
    part: Option<Part>,
    slot: u64,
    gaps: u64,
    started: [u64; 3],
    waiting: [VecDeque<Part>; 3],
}

pub(crate) struct Cutter {
    plan: Plan,
    trials: u64,
    conditioner: Conditioner,
    recorded_primary: bool,
    idle: Lane,
    busy: Lane,
}

impl Cutter {
    pub fn new(plan: Plan, trials: u64, sensor: Sensor, conditioner: Conditioner) -> Self {
        let recorded_primary = !sensor.injects_primary();
        let lane = |mut sensor: Sensor, number: u64| {
            sensor.warm_up(number);
            Lane { sensor, part: None, slot: 0, gaps: 0, started: [0; 3], waiting: Default::default() }
        };
        Self {
            plan,
            trials,
            conditioner,
            recorded_primary,
            idle: lane(sensor.clone(), 0),
            busy: lane(sensor, BUSY_PART),
        }
    }
}

impl Cut for Cutter {
    fn take(&mut self, stretch: Stretch<'_>, scores: &mut Scores) {
        // Busy samples may come from several bursts, but not from both sides of a gap.
        let after_gap = std::mem::replace(&mut self.busy.gaps, stretch.at.gaps) != stretch.at.gaps;
        scores.discarded +=
            u64::from(!stretch.continues && self.idle.restart()) + u64::from(after_gap && self.busy.restart());
        let busy = match stretch.state {
            State::Idle => false,
            State::Busy if self.recorded_primary => true,
            _ => return,
        };
        self.conditioner.apply(stretch.samples);
        let mut done = 0;
        while done < stretch.samples.len() {
            let Some(mut part) = self.lane(busy).part.take().or_else(|| self.next_part(busy)) else { return };
            let sensor = &mut self.lane(busy).sensor;
            if part.filled == 0 {
                sensor.begin(part.trial.number | if busy { BUSY_PART } else { 0 }, part.trial.onset);
                (part.position, part.sum_before_injection) = (stretch.clock(done), 0.0);
            }
            let count = (part.length - part.filled).min((stretch.samples.len() - done) as u64) as usize;
            let samples = &mut stretch.samples[done..done + count];
            part.sum_before_injection += energy(samples);
            sensor.feed(samples);
            (done, part.filled, part.sum) = (done + count, part.filled + count as u64, sensor.sum());
            if part.filled < part.length {
                self.lane(busy).part = Some(part);
            } else if part.sum.is_finite() {
                self.close(part, busy, scores);
            } else {
                self.lane(busy).part = Some(Part { filled: 0, ..part });
                scores.discarded += 1;
            }
        }
    }
}

impl Cutter {
    fn lane(&mut self, busy: bool) -> &mut Lane {
        if busy { &mut self.busy } else { &mut self.idle }
    }

    /// The next part that this lane is needed for, in the plan's order of roles.
    fn next_part(&mut self, busy: bool) -> Option<Part> {
        let (plan, lane) = (&self.plan, if busy { &mut self.busy } else { &mut self.idle });
        let wanted = |role: Role| {
            let room = lane.started[role as usize] < self.trials && lane.waiting[role as usize].len() < MOST_WAITING;
            room && (!busy || plan.has_primary(role))
        };
        plan.roles.iter().find(|&&role| wanted(role))?;
        let (slot, role) = (lane.slot..).map(|slot| (slot, plan.slot(slot).1)).find(|&(_, role)| wanted(role))?;
        let trial = plan.trial(lane.started[role as usize], role);
        lane.slot = slot + 1;
        lane.started[role as usize] += 1;
        let idle_length = trial.onset.filter(|_| self.recorded_primary).unwrap_or(plan.window);
        let length = if busy { plan.window - idle_length } else { idle_length };
        Some(Part { trial, length, filled: 0, position: 0, sum: 0.0, sum_before_injection: 0.0 })
    }

    fn close(&mut self, part: Part, busy: bool, scores: &mut Scores) {
        let (role, window) = (part.trial.role, self.plan.window as f64);
        scores.spread.extend((role == Role::Idle).then_some(part.sum_before_injection));
        if !self.recorded_primary || part.trial.onset.is_none() {
            return scores.push(part.trial.observed(part.sum / window, part.position));
        }
        match self.lane(!busy).waiting[role as usize].pop_front() {
            Some(other) => {
                let position = if busy { part.position } else { other.position };
                scores.push(part.trial.observed((part.sum + other.sum) / window, position));
            }
            None => self.lane(busy).waiting[role as usize].push_back(part),
        }
    }
}

impl Lane {
    /// Starts the current part afresh. Returns whether that threw samples away.
    fn restart(&mut self) -> bool {
        self.part.as_mut().is_some_and(|part| std::mem::take(&mut part.filled) > 0)
    }
}
