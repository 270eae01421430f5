//! What the MAC has allowed on the air. Nothing past its horizon may be queued, since no radio can take samples back.

use std::collections::VecDeque;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    Sensing = 0,
    Transmission = 1,
}

/// A data phase, as far as it has been decided.
#[derive(Clone, Debug)]
pub(super) struct Phase {
    pub span: Range<i64>,
    pub sensing_end: i64,
    pub transmits: bool,
    pub is_final: bool,
    /// After a fault nothing more of it is sent, from this sample on.
    pub cut_at: Option<i64>,
}

impl Phase {
    pub fn sending_end(&self) -> i64 {
        if self.transmits { self.span.end } else { self.sensing_end }
    }
}

#[derive(Default)]
pub(super) struct Gate {
    pub phases: VecDeque<Phase>,
    /// No phase that it does not know of starts before this.
    pub rests_until: i64,
    /// During set-up: what is sent without a pause, in place of the phases.
    pub steady: Option<Option<Stage>>,
}

impl Gate {
    /// Adds a phase, or a decision to the one that starts at the same sample. Samples up to `written` are queued already.
    pub fn allow(&mut self, phase: Phase, written: i64) {
        match self.phases.iter_mut().rfind(|known| known.span.start == phase.span.start) {
            Some(known) => *known = Phase { cut_at: known.cut_at, ..phase },
            None => self
                .phases
                .push_back(Phase { cut_at: (phase.span.start < written).then_some(phase.span.start), ..phase }),
        }
    }

    /// The first sample that depends on a decision still to come.
    pub fn horizon(&self) -> i64 {
        if self.steady.is_some() {
            return i64::MAX;
        }
        let is_open = |phase: &&Phase| !phase.is_final && phase.cut_at.is_none() && phase.sensing_end < phase.span.end;
        let after_all = self.rests_until.max(self.phases.back().map_or(i64::MIN, |last| last.span.end));
        self.phases.iter().find(is_open).map_or(after_all, |open| open.sensing_end)
    }

    /// What is sent `at` a sample that is not queued yet, and the sample at which that may change.
    pub fn stage_at(&self, at: i64) -> (Option<Stage>, i64) {
        if let Some(steady) = self.steady {
            return (steady, i64::MAX);
        }
        match self.phases.iter().find(|phase| at < phase.span.end) {
            None => (None, i64::MAX),
            Some(phase) if at < phase.span.start => (None, phase.span.start),
            Some(phase) if phase.cut_at.is_some() => (None, phase.span.end),
            Some(phase) if at < phase.sensing_end => (Some(Stage::Sensing), phase.sensing_end),
            Some(phase) => (phase.transmits.then_some(Stage::Transmission), phase.span.end),
        }
    }

    /// Gives up all of the phases that start `before` a sample, but for what is `written` already.
    pub fn cut(&mut self, before: i64, written: i64) {
        for phase in self.phases.iter_mut().filter(|phase| phase.span.start < before && written < phase.span.end) {
            phase.cut_at.get_or_insert(written.max(phase.span.start));
        }
    }

    pub fn starting_at(&self, start: i64) -> Option<&Phase> {
        self.phases.iter().rfind(|phase| phase.span.start == start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn phase(start: i64, transmits: bool, is_final: bool) -> Phase {
        Phase { span: start..start + 100, sensing_end: start + 30, transmits, is_final, cut_at: None }
    }

    #[test]
    fn the_horizon_waits_for_each_decision_in_turn() {
        let mut gate = Gate::default();
        gate.allow(phase(10, false, false), 0);
        gate.allow(phase(120, false, false), 0);
        assert_eq!(gate.horizon(), 40);
        gate.allow(phase(10, true, true), 40);
        assert_eq!(gate.horizon(), 150);
        let stages = [0, 10, 40, 110].map(|at| gate.stage_at(at));
        assert_eq!(stages, [(None, 10), (Some(Stage::Sensing), 40), (Some(Stage::Transmission), 110), (None, 120)]);
        gate.allow(phase(120, false, true), 150);
        assert_eq!((gate.horizon(), gate.stage_at(150)), (220, (None, 220)));
    }

    #[test]
    fn no_later_decision_revives_a_phase_that_was_cut_or_came_too_late() {
        let mut gate = Gate::default();
        gate.allow(phase(10, false, false), 0);
        gate.cut(25, 25);
        gate.allow(phase(10, true, true), 25);
        gate.allow(phase(120, true, true), 121);
        assert_eq!([25, 60, 130, 200].map(|at| gate.stage_at(at).0), [None; 4]);
        assert_eq!(Vec::from_iter(gate.phases.iter().map(|phase| phase.cut_at)), [Some(25), Some(120)]);
    }
}
