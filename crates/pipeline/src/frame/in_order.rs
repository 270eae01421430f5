//! Deals a range of rounds, role by role. The emulator's windows are independent, so their order does not matter.

use super::plan::TrialPlan;
use super::schedule::{Deal, Part, WindowSchedule};
use crate::source::Position;
use std::ops::Range;

pub(crate) struct InOrder {
    plan: TrialPlan,
    rounds: Range<u64>,
    /// The next role's place in the round.
    turn: usize,
}

impl InOrder {
    pub fn new(plan: TrialPlan, rounds: Range<u64>) -> Self {
        Self { plan, rounds, turn: 0 }
    }
}

impl WindowSchedule for InOrder {
    #[inline]
    fn deal(&mut self, _place: &Position) -> Deal {
        if self.rounds.is_empty() {
            return Deal::End;
        }
        let trial = self.plan.trial(self.rounds.start, self.plan.roles[self.turn]);
        self.turn += 1;
        if self.turn == self.plan.roles.len() {
            self.turn = 0;
            self.rounds.start += 1;
        }
        Deal::Part(Part::whole(trial, self.plan.window))
    }
}
