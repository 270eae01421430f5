//! The schedule of a radio: one trial in each time slot, since the radio may send the PU in that very slot.

use super::plan::TrialPlan;
use super::schedule::{Lane, NextPart, Part, WindowSchedule};
use super::slot_timing::SlotTiming;
use super::trial::Role;
use crate::source::{Position, State};

pub struct Slotted {
    timing: SlotTiming,
    plan: TrialPlan,
    /// If set, only the slots of H0 trials are used, in windows of this length.
    h0_length: Option<u64>,
    /// The first slot that has been neither completed nor given up.
    next_slot: Option<u64>,
    discarded: u64,
}

impl Slotted {
    pub fn new(timing: SlotTiming, plan: TrialPlan) -> Self {
        Self { timing, plan, h0_length: None, next_slot: None, discarded: 0 }
    }

    /// Only the slots of H0 trials are sure to hold no PU. Each is cut into windows of at most `longest` samples.
    pub fn of_h0_slots(timing: SlotTiming, plan: TrialPlan, longest: u64) -> Self {
        Self { h0_length: Some(longest.min(plan.window)), ..Self::new(timing, plan) }
    }
}

impl WindowSchedule for Slotted {
    fn lane_for(&self, _state: State) -> Option<Lane> {
        Some(Lane::Main)
    }

    fn next_part(&mut self, position: &Position) -> NextPart {
        let since_origin = i128::from(position.clock(0)) - i128::from(self.timing.origin);
        if since_origin < 0 {
            return NextPart::Skip(since_origin.unsigned_abs() as u64);
        }
        let since_origin = since_origin as u64;
        let (slot, offset) = (since_origin / self.timing.slot, since_origin % self.timing.slot);
        let length = self.h0_length.unwrap_or(self.plan.window);
        let starts_a_window = offset.is_multiple_of(length) && offset + length <= self.plan.window;
        if !starts_a_window || self.h0_length.is_some() && self.plan.role_in(slot) != Role::Idle {
            return NextPart::Skip(self.timing.slot - offset);
        }
        // Slots that went by while the canceller settled count as discarded too.
        let first_slot = since_origin.saturating_sub(position.stretch.dropped).div_ceil(self.timing.slot);
        self.discarded += slot.saturating_sub(self.next_slot.unwrap_or(first_slot));
        self.next_slot = Some(slot);
        NextPart::Start(Part::whole(self.plan.trial_in(slot), length))
    }

    fn complete(&mut self, _part: &Part) {
        self.next_slot = self.next_slot.map(|slot| slot + 1);
    }

    /// The slot is counted when the next one starts.
    fn discard(&mut self, _part: &Part) {}

    fn discarded(&self) -> u64 {
        self.discarded
    }
}
