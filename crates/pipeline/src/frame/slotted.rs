//! Deals windows at set moments, as a radio that sends the PU at those moments needs.

use super::plan::TrialPlan;
use super::schedule::{Deal, Part, Use, WindowSchedule};
use super::slot_timing::SlotTiming;
use super::trial::Role;
use crate::source::{Position, State};

pub(crate) struct Slotted {
    schedule: SlotTiming,
    plan: TrialPlan,
    pub deals_only_idle_slots: bool,
    /// The first slot that has been neither completed nor given up.
    next_slot: Option<u64>,
    discarded: u64,
}

impl Slotted {
    pub fn new(schedule: SlotTiming, plan: TrialPlan) -> Self {
        Self { schedule, plan, deals_only_idle_slots: false, next_slot: None, discarded: 0 }
    }
}

impl WindowSchedule for Slotted {
    /// Nothing is labelled here, and a slot that cannot be used counts as discarded.
    fn use_of(&self, _state: State) -> Use {
        Use::Windows
    }

    fn deal(&mut self, place: &Position) -> Deal {
        let since_origin = i128::from(place.clock(0)) - i128::from(self.schedule.origin);
        if since_origin < 0 {
            return Deal::Skip(since_origin.unsigned_abs() as u64);
        }
        let slot = since_origin as u64 / self.schedule.slot;
        let offset = since_origin as u64 % self.schedule.slot;
        if offset > 0 || self.deals_only_idle_slots && self.plan.role_in(slot) != Role::Idle {
            return Deal::Skip(self.schedule.slot - offset);
        }
        self.discarded += slot.saturating_sub(self.next_slot.unwrap_or(slot));
        self.next_slot = Some(slot);
        Deal::Part(Part::whole(self.plan.trial_in(slot), self.plan.window))
    }

    fn complete(&mut self, _part: &Part) {
        self.next_slot = self.next_slot.map(|slot| slot + 1);
    }

    fn discarded(&self) -> u64 {
        self.discarded
    }
}
