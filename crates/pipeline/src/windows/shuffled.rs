//! Deals the stretches of a capture to trials, with the roles in shuffled order.

use super::dealer::{Deal, Dealer, Part, PartKind, Use};
use super::plan::Plan;
use super::trial::{PerRole, Role};
use crate::sensor::Sensor;
use crate::settings::Origin;
use crate::stream::{Place, State};

/// Parts of one role that may wait for their other part.
const MOST_WAITING: u64 = 100_000;
/// Gives a trial's tail random streams of its own.
pub(crate) const TAIL_NUMBERS: u64 = 1 << 62;

/// How far the idle samples, or the busy ones, have been dealt.
#[derive(Default)]
struct Hand {
    next_slot: u64,
    completed: PerRole<u64>,
    /// A part that was discarded, and is dealt again.
    again: Option<Part>,
}

pub(crate) struct Shuffled {
    plan: Plan,
    trials: u64,
    primary: Origin,
    idle: Hand,
    busy: Hand,
    discarded: u64,
}

impl Shuffled {
    pub fn new(plan: Plan, trials: u64, primary: Origin) -> Self {
        Self { plan, trials, primary, idle: Hand::default(), busy: Hand::default(), discarded: 0 }
    }

    fn hand(&mut self, is_busy: bool) -> &mut Hand {
        if is_busy { &mut self.busy } else { &mut self.idle }
    }

    fn is_joined(&self, role: Role) -> bool {
        self.primary == Origin::Real && self.plan.has_primary(role)
    }

    fn wants(&self, role: Role, is_busy: bool) -> bool {
        let own = if is_busy { &self.busy } else { &self.idle };
        let other = if is_busy { &self.idle } else { &self.busy };
        let has_room =
            if self.is_joined(role) { own.completed[role] < other.completed[role] + MOST_WAITING } else { !is_busy };
        has_room && own.completed[role] < self.trials
    }

    fn next_part(&mut self, is_busy: bool) -> Option<Part> {
        if !self.plan.roles.iter().any(|&role| self.wants(role, is_busy)) {
            return None;
        }
        let role = loop {
            let slot = self.hand(is_busy).next_slot;
            self.hand(is_busy).next_slot += 1;
            let role = self.plan.role_in(slot);
            if self.wants(role, is_busy) {
                break role;
            }
        };
        let round = self.hand(is_busy).completed[role];
        let whole = Part::whole(self.plan.trial(round, role), self.plan.window);
        Some(match whole.trial.onset.filter(|_| self.is_joined(role)) {
            // A tail may come from several bursts.
            Some(onset) if is_busy => {
                Part { kind: PartKind::Tail, length: whole.length - onset, spans_states: true, ..whole }
            }
            Some(onset) => Part { kind: PartKind::Head, length: onset, ..whole },
            None => whole,
        })
    }
}

impl Dealer for Shuffled {
    fn use_of(&self, state: State) -> Use {
        match state {
            State::Idle => Use::Windows,
            State::Busy if self.primary == Origin::Real => Use::Tails,
            State::Busy | State::Unused => Use::Nothing,
        }
    }

    fn deal(&mut self, place: &Place) -> Deal {
        let is_busy = place.state == State::Busy;
        let part = self.hand(is_busy).again.take().or_else(|| self.next_part(is_busy));
        part.map_or(Deal::Skip(u64::MAX), Deal::Part)
    }

    fn cue(&self, part: &Part, sensor: &mut Sensor) {
        let numbers = if part.kind == PartKind::Tail { TAIL_NUMBERS } else { 0 };
        sensor.begin(part.trial.number | numbers, part.trial.primary_on().as_slice(), None);
    }

    fn complete(&mut self, part: &Part) {
        self.hand(part.kind == PartKind::Tail).completed[part.trial.role] += 1;
    }

    fn discard(&mut self, part: &Part, _lacked: u64) {
        self.hand(part.kind == PartKind::Tail).again = Some(*part);
        self.discarded += 1;
    }

    fn discarded(&self) -> u64 {
        self.discarded
    }
}
