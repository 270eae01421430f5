//! Deals one window after another, for deciding what is on the air.

use super::schedule::{Deal, Part, Use, WindowSchedule};
use super::trial::{Role, Trial};
use crate::cancel::InjectAndCancel;
use crate::source::{Position, State};

pub struct BackToBack {
    part: Part,
    discarded: u64,
}

impl BackToBack {
    pub fn of_idle_samples(length: u64) -> Self {
        Self { part: Part::whole(Trial::without_primary(Role::Idle, 0), length), discarded: 0 }
    }

    pub fn of_all_samples(length: u64) -> Self {
        let mut dealer = Self::of_idle_samples(length);
        dealer.part.spans_states = true;
        dealer
    }
}

impl WindowSchedule for BackToBack {
    #[inline]
    fn use_of(&self, state: State) -> Use {
        if self.part.spans_states || state == State::Idle { Use::Windows } else { Use::Nothing }
    }

    #[inline]
    fn deal(&mut self, _place: &Position) -> Deal {
        Deal::Part(self.part)
    }

    /// Nothing is injected.
    #[inline]
    fn cue(&self, _part: &Part, _sensor: &mut InjectAndCancel) {}

    fn discard(&mut self, _part: &Part) {
        self.discarded += 1;
    }

    fn discarded(&self) -> u64 {
        self.discarded
    }
}
