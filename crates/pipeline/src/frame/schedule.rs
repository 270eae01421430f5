//! What the cutter asks of whoever decides where windows lie.

use super::trial::Trial;
use crate::cancel::InjectAndCancel;
use crate::source::{Position, State};

/// A recorded PU cannot be switched on mid-window, so an arrival is joined from k idle samples and N−k busy ones.
#[derive(Clone, Copy, PartialEq)]
pub enum PartKind {
    Whole,
    /// The idle samples before the PU comes on.
    Head,
    /// The busy samples after it.
    Tail,
}

/// A window, or a part of one.
#[derive(Clone, Copy)]
pub struct Part {
    pub trial: Trial,
    pub kind: PartKind,
    pub length: u64,
    /// N.
    pub window_length: u64,
    /// Whether only a gap breaks it. Otherwise a burst or a change of label does too.
    pub spans_states: bool,
}

impl Part {
    #[inline]
    pub fn whole(trial: Trial, length: u64) -> Self {
        Self { trial, kind: PartKind::Whole, length, window_length: length, spans_states: false }
    }
}

/// What samples in some state are good for.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// Whole windows and heads.
    Windows,
    Tails,
    Nothing,
}

pub enum Deal {
    /// This starts with the next sample.
    Part(Part),
    /// So many samples, or the rest of the stretch, go into no window.
    Skip(u64),
    /// No more windows are wanted.
    End,
}

pub trait WindowSchedule: Send {
    fn use_of(&self, state: State) -> Use {
        if state == State::Idle { Use::Windows } else { Use::Nothing }
    }

    /// What to do with the samples at `place`, which no open part wants.
    fn deal(&mut self, place: &Position) -> Deal;

    /// Tells `sensor` what to add to the part that was dealt last.
    #[inline]
    fn cue(&self, part: &Part, sensor: &mut InjectAndCancel) {
        sensor.begin(part.trial.number, part.trial.primary_on().as_slice(), None);
    }

    fn complete(&mut self, _part: &Part) {}

    /// A gap, a burst or a NaN has spoilt `part`.
    fn discard(&mut self, _part: &Part) {}

    /// How many windows were lost in that way.
    fn discarded(&self) -> u64 {
        0
    }
}
