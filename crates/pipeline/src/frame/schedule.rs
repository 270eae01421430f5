//! What the framer asks of a window schedule, which decides where windows lie and what each is for.

use super::trial::{Role, Trial};
use crate::source::{Position, State};
use std::fmt::Debug;
use std::ops::Range;

/// A recorded PU cannot be switched on in mid-window, so its H1 windows are spliced from k idle and N − k busy samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartKind {
    Whole,
    /// The idle samples before the PU comes on.
    Head,
    /// The busy samples after it.
    Tail,
}

/// A window, or one of the two parts of a spliced window.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub trial: Trial,
    pub kind: PartKind,
    pub length: u64,
    /// N, the length of the whole window.
    pub window_length: u64,
    /// When it starts, in seconds, for the sake of gain drift. If `None`, its number tells.
    pub time: Option<f64>,
}

impl Part {
    #[inline]
    pub fn whole(trial: Trial, length: u64) -> Self {
        Self { trial, kind: PartKind::Whole, length, window_length: length, time: None }
    }

    /// A window into which no PU is injected.
    pub fn h0(number: u64, length: u64, time: Option<f64>) -> Self {
        Self { time, ..Self::whole(Trial::without_primary(Role::Idle, number), length) }
    }
}

/// One part can be open in each lane, so that a tail can fill from several of a PU's bursts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lane {
    /// Whole windows and heads.
    Main = 0,
    Tails = 1,
}

pub enum NextPart {
    /// This part starts with the next sample.
    Start(Part),
    /// So many samples, or the rest of the stretch, go into no window.
    Skip(u64),
    /// No more windows are wanted.
    End,
}

pub trait WindowSchedule: Send {
    /// The lane that samples in this state go to. `None` if no window takes them.
    fn lane_for(&self, state: State) -> Option<Lane>;

    /// What to do with the samples at `position`, for which no part is open.
    fn next_part(&mut self, position: &Position) -> NextPart;

    /// Adds the ranges of `part` in which the PU is to be injected.
    #[inline]
    fn primary_on(&self, part: &Part, ranges: &mut Vec<Range<u64>>) {
        ranges.extend(part.trial.primary_on());
    }

    fn complete(&mut self, part: &Part);

    /// A gap, a burst or an invalid sample has cut `part` short.
    fn discard(&mut self, part: &Part);

    /// How many windows were lost in that way.
    fn discarded(&self) -> u64;
}
