//! What a study asks of the emulator, a capture or a radio.

use crate::estimate::Stability;
use crate::inject::Origins;
use crate::setup::{Resolved, ResolvedScenario, Settings};
use crate::sink::Outcome;
use crate::source::SampleStream;
use fdsense_model::{ChosenKeys, Hertz, Scenario};
use fdsense_support::Result;
use serde_json::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum TestbedKind {
    Emulator,
    Capture,
    Radio,
}

/// A stream that is ready for a chain, for as long as its user likes.
pub struct LiveStream<'a> {
    pub resolved: Resolved,
    pub stream: &'a mut dyn SampleStream,
    /// The rate at which the stream's positions are counted.
    pub clock_rate: Hertz,
    /// Whether the samples come in real time, as from a radio or a pipe.
    pub keeps_time: bool,
    /// A signal that is real here is recorded, so its level cannot change.
    pub recorded: Origins,
}

pub type StreamUser<'a> = &'a mut dyn FnMut(LiveStream<'_>) -> Result<()>;

/// Measures one scenario after another, and keeps what is costly to open between them.
pub trait OpenTestbed {
    fn kind(&self) -> TestbedKind;

    /// What tells it from another, so that a study is not continued on the wrong one. Sweeps store this.
    fn identity(&self, keys: &ChosenKeys, settings: &Settings) -> Result<Value>;

    /// The scenario of `keys`, at this testbed's own rate and SI.
    fn resolve(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<ResolvedScenario>;

    fn measure(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Outcome>;

    /// What [`OpenTestbed::measure`] would give for each. `None` unless all of them can be had in less time that way.
    fn measure_together(&mut self, _asked: &[(ChosenKeys, Settings)]) -> Option<Vec<Outcome>> {
        None
    }

    /// How steady its noise floor is. `None` where that is perfect.
    fn stability(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Option<Stability>>;

    /// Lends `run` a stream for `keys`, or for a scenario that has been `changed` from an earlier one's.
    fn stream(
        &mut self,
        keys: &ChosenKeys,
        changed: Option<&Scenario>,
        settings: &Settings,
        run: StreamUser<'_>,
    ) -> Result<()>;
}
