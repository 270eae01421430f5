//! From a stream of real samples to trials: survey it, sort it into idle and busy, and cut it into windows.

mod allan;
mod cancelling;
mod channel;
mod experiment;
mod health;
mod labels;
mod overview;
mod scheduled;
mod source;
mod spread;
mod stream;
mod stretches;
mod survey;
mod thinned;
mod windows;

pub(crate) use allan::Allan;
pub use allan::Stability;
pub(crate) use cancelling::{Cancelling, Sent};
pub use channel::Channel;
pub(crate) use experiment::Experiment;
pub(crate) use health::{require_usable, warnings as health_warnings};
pub use labels::Span;
pub(crate) use labels::{Labels, State};
pub(crate) use overview::Sketcher;
pub use overview::{Column, Overview};
pub(crate) use scheduled::Schedule;
pub(crate) use source::{Feed, LEAD, Source};
pub(crate) use spread::Spread;
pub(crate) use stream::Stream;
pub(crate) use stretches::Stretch;
pub(crate) use survey::{Survey, top_of_the_noise};
pub(crate) use thinned::Thinned;
pub(crate) use windows::Conditioner;

use fdsense_dsp::Complex32;
use fdsense_support::Result;

/// Bursts and the floor are judged on blocks of this many samples.
pub(crate) const SURVEY_BLOCK: usize = 256;

/// Where a run of samples lies in its source.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Piece {
    pub count: usize,
    /// The index of its first sample among those that the source delivered.
    pub index: u64,
    /// Samples lost before it.
    pub lost: u64,
    /// Gaps before it. Two pieces with the same number have no gap between them.
    pub gaps: u64,
}

/// A stream that fills each buffer, except before a gap or its end.
pub(crate) trait Samples {
    fn next(&mut self, buffer: &mut [Complex32]) -> Result<Option<Piece>>;

    /// How far the index moves from one sample to the next.
    fn stride(&self) -> f64 {
        1.0
    }
}
