//! Deals the stretches of a capture to trials, with the roles in shuffled order.

use super::pace::Pace;
use super::plan::TrialPlan;
use super::schedule::{Deal, Part, PartKind, Use, WindowSchedule};
use super::trial::{PerRole, Role};
use crate::cancel::InjectAndCancel;
use crate::setup::Origin;
use crate::source::{Position, State};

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
    /// Whether that part has been discarded before.
    is_retrying: bool,
    /// The samples that it has used beyond its share.
    debt: f64,
}

pub(crate) struct Shuffled {
    plan: TrialPlan,
    trials: u64,
    primary: Origin,
    pace: Option<Pace>,
    /// Parts of one role that may wait for their other part.
    pub most_waiting: u64,
    idle: Hand,
    busy: Hand,
    discarded: u64,
}

impl Shuffled {
    pub fn new(plan: TrialPlan, trials: u64, primary: Origin, pace: Option<Pace>) -> Self {
        Self {
            plan,
            trials,
            primary,
            pace,
            most_waiting: MOST_WAITING,
            idle: Hand::default(),
            busy: Hand::default(),
            discarded: 0,
        }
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
        // Tails wait in a file, and take no memory.
        let most = if is_busy { MOST_WAITING } else { self.most_waiting };
        let most_lead = self.pace.as_ref().map_or(most, |pace| pace.most_lead.min(most));
        let has_room = match self.pace {
            _ if self.is_joined(role) => own.completed[role] < other.completed[role] + most_lead,
            Some(_) => !is_busy && own.completed[role] < other.completed.arrival + most_lead,
            None => !is_busy,
        };
        has_room && own.completed[role] < self.trials
    }

    /// The samples to pass over, so that one kind keeps pace with the other.
    fn surplus_at(&mut self, place: &Position, is_busy: bool) -> Option<u64> {
        let share = self.pace.as_ref()?.share(place.index(0), is_busy);
        let is_behind = self.hand(is_busy).completed.arrival < self.hand(!is_busy).completed.arrival;
        let hand = self.hand(is_busy);
        if is_behind || (hand.debt <= 0.0 && share > 0.0) {
            return None;
        }
        let count = if share > 0.0 { ((hand.debt / share).ceil() as u64).min(place.left() as u64) } else { u64::MAX };
        hand.debt -= share * count as f64;
        Some(count)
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

impl WindowSchedule for Shuffled {
    fn use_of(&self, state: State) -> Use {
        match state {
            State::Idle => Use::Windows,
            State::Busy if self.primary == Origin::Real => Use::Tails,
            State::Busy | State::Unused => Use::Nothing,
        }
    }

    fn deal(&mut self, place: &Position) -> Deal {
        let is_busy = place.state == State::Busy;
        if let Some(part) = self.hand(is_busy).again.take() {
            return Deal::Part(part);
        }
        if let Some(count) = self.surplus_at(place, is_busy) {
            return Deal::Skip(count);
        }
        let Some(part) = self.next_part(is_busy) else { return Deal::Skip(u64::MAX) };
        if let Some(share) = self.pace.as_ref().map(|pace| pace.share(place.index(0), is_busy)) {
            self.hand(is_busy).debt += (1.0 - share) * part.length as f64;
        }
        Deal::Part(part)
    }

    fn cue(&self, part: &Part, sensor: &mut InjectAndCancel) {
        let numbers = if part.kind == PartKind::Tail { TAIL_NUMBERS } else { 0 };
        sensor.begin(part.trial.number | numbers, part.trial.primary_on().as_slice(), None);
    }

    fn complete(&mut self, part: &Part) {
        let hand = self.hand(part.kind == PartKind::Tail);
        hand.completed[part.trial.role] += 1;
        hand.is_retrying = false;
    }

    fn discard(&mut self, part: &Part) {
        let hand = self.hand(part.kind == PartKind::Tail);
        hand.again = Some(*part);
        // A head or a tail may be a few samples long, and fail many times within one window's length.
        let was_counted = std::mem::replace(&mut hand.is_retrying, true) && part.kind != PartKind::Whole;
        self.discarded += u64::from(!was_counted);
    }

    fn discarded(&self) -> u64 {
        self.discarded
    }
}
