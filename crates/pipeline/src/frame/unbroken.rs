//! The schedule of a recorded PU whose windows must have no seam. Each H1 window lies around one of the PU's own onsets,
//! and H0 windows lie in the idle time before it.

use super::onsets::Onsets;
use super::plan::TrialPlan;
use super::schedule::{Lane, NextPart, Part, WindowSchedule};
use super::trial::{PerRole, Role};
use crate::source::{NOISE_BLOCK, Position, State};

/// Onsets are scarce, so each round of them gets up to this many rounds of H0 windows.
const MOST_H0_ROUNDS: u64 = 8;
/// The samples before a strong PU count as part of its burst, and take no H0 window.
const SPARE_ROOM: u64 = 3 * NOISE_BLOCK as u64;

pub struct Unbroken {
    plan: TrialPlan,
    trials: u64,
    onsets: Onsets,
    h0_rounds: u64,
    takes_bursts: bool,
    /// The PU's next period, how many of its windows have gone by, and how many the earlier periods had.
    period: usize,
    in_period: u64,
    in_earlier_periods: u64,
    completed: PerRole<u64>,
    /// For windows without the PU and with it: the next place in the shuffled order of roles.
    slots: [u64; 2],
    is_h0_open: bool,
    discarded: u64,
}

impl Unbroken {
    /// If it `is_balanced`, there are as many H0 trials as H1 trials. Where it `takes_bursts`, they count as idle samples.
    pub fn new(plan: TrialPlan, trials: u64, onsets: Onsets, is_balanced: bool, takes_bursts: bool) -> Self {
        let rounds = (onsets.windows() / plan.h1_windows_in_round()).max(1);
        let h0_rounds = if is_balanced { 1 } else { (trials / rounds).clamp(1, MOST_H0_ROUNDS) };
        let (period, in_period, in_earlier_periods, completed, slots, is_h0_open, discarded) = Default::default();
        Self {
            plan,
            trials,
            onsets,
            h0_rounds,
            takes_bursts,
            period,
            in_period,
            in_earlier_periods,
            completed,
            slots,
            is_h0_open,
            discarded,
        }
    }

    /// The next window with the PU or without it, unless each such role has `most` already. It stays so until it is complete.
    fn next_window(&mut self, has_primary: bool, most: u64) -> Option<Part> {
        let wants = |role: Role| self.plan.has_primary(role) == has_primary && self.completed[role] < most;
        self.plan.roles.iter().find(|&&role| wants(role))?;
        let slot = (self.slots[usize::from(has_primary)]..).find(|&slot| wants(self.plan.role_in(slot)))?;
        self.slots[usize::from(has_primary)] = slot;
        let role = self.plan.role_in(slot);
        Some(Part::whole(self.plan.trial(self.completed[role], role), self.plan.window))
    }

    /// The next H1 window, and how many samples lie between `position` and its start.
    fn next_h1(&mut self, position: &Position) -> Option<(Part, u64)> {
        let part = self.next_window(true, self.trials)?;
        let head = part.trial.onset.unwrap_or(0) as f64;
        loop {
            let period = self.onsets.periods.get(self.period)?;
            let onset = period.start + self.in_period * self.onsets.spacing;
            let distance = ((onset as f64 - position.index(0) as f64) / position.decimation - head).ceil();
            if distance >= 0.0 {
                return Some((part, distance as u64));
            }
            self.in_period += 1;
            if self.in_period == period.windows {
                self.in_earlier_periods += std::mem::take(&mut self.in_period);
                self.period += 1;
            }
        }
    }

    /// H0 windows keep pace with H1 windows, so that drift falls on both alike.
    fn h0_quota(&self) -> u64 {
        let h1_windows = self.in_earlier_periods + self.onsets.periods.get(self.period).map_or(0, |next| next.windows);
        (h1_windows.saturating_mul(self.h0_rounds) / self.plan.h1_windows_in_round()).min(self.trials)
    }

    fn is_idle(&self, state: State) -> bool {
        state == State::Idle || (state == State::Burst && self.takes_bursts)
    }
}

impl WindowSchedule for Unbroken {
    /// An H1 window takes any sample, since the PU's own onset may make the samples before it count as a burst.
    fn lane_for(&self, state: State) -> Option<Lane> {
        (!self.is_h0_open || self.is_idle(state)).then_some(Lane::Main)
    }

    fn next_part(&mut self, position: &Position) -> NextPart {
        let (room, quota) = match self.next_h1(position) {
            Some((part, 0)) => return NextPart::Start(part),
            Some((_, distance)) => (distance, self.h0_quota()),
            None if self.period < self.onsets.periods.len() => (u64::MAX, self.trials),
            None => (u64::MAX, self.h0_quota()),
        };
        // As late as they fit, away from the end of the last period, where the PU may ring on past its label.
        let lacking = self.plan.roles.iter().filter(|&&role| !self.plan.has_primary(role));
        let lacking: u64 = lacking.map(|&role| quota.saturating_sub(self.completed[role])).sum();
        let needed = lacking.saturating_mul(self.plan.window).saturating_add(SPARE_ROOM);
        if room < u64::MAX && room > needed {
            return NextPart::Skip(room - needed);
        }
        let fits = self.is_idle(position.state) && room >= self.plan.window;
        let part = if fits { self.next_window(false, quota) } else { None };
        self.is_h0_open = part.is_some();
        part.map_or(NextPart::Skip(room), NextPart::Start)
    }

    fn complete(&mut self, part: &Part) {
        self.completed[part.trial.role] += 1;
        self.slots[usize::from(part.trial.onset.is_some())] += 1;
        self.is_h0_open = false;
    }

    fn discard(&mut self, _part: &Part) {
        self.discarded += 1;
        self.is_h0_open = false;
    }

    fn discarded(&self) -> u64 {
        self.discarded
    }
}
