//! What a simulation gave.

use crate::event_log::Event;
use crate::listen_and_talk::Listening;
use crate::primary::Harm;
use crate::rules::Accounting;
use fdsense_model::{Power, Prediction, Scenario, Seconds};
use fdsense_pipeline::setup::Levels;
use fdsense_pipeline::sink::{Agreement, Measured};
use fdsense_pipeline::source::StreamCounts;
use fdsense_support::Warning;
use std::fmt::Debug;

/// One run of the protocol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulated {
    /// The scenario as it was run.
    pub scenario: Scenario,
    /// What the signals were taken to be.
    pub levels: Levels,
    /// How throughput was counted.
    pub accounting: Accounting,
    /// The detector's name, unless it is the energy detector.
    pub other_detector: Option<String>,
    /// Set for listen-and-talk.
    pub listening: Option<Listening>,
    /// Whether the model of the timeline describes this run: its PU, its carrier sensing, its detector and its signals.
    pub is_modelled: bool,
    /// What theory expects.
    pub predicted: Prediction,
    /// The sensing stage's threshold, or the CUSUM's as a log likelihood ratio.
    pub threshold: Power,
    /// What the events gave.
    pub measured: Measured,
    /// Whether the throughput agrees with the formula.
    pub agreement: Agreement,
    /// What the SUs did to the PU.
    pub harm: Harm,
    /// What happened among the SUs.
    pub counts: Counts,
    /// What became of the samples of recorded noise.
    pub stream: Option<StreamCounts>,
    /// A few cycles around the PU's first arrival.
    pub excerpt: Vec<Event>,
    /// The seed that gives this result again.
    pub seed: u64,
    /// The level of the intervals.
    pub confidence: f64,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

impl Simulated {
    /// The measured throughput over the formula's, less 1.
    pub fn distance_from_formula(&self) -> f64 {
        self.measured.throughput.value / self.predicted.throughput - 1.0
    }
}

/// What happened among the SUs.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// The time that was simulated.
    pub simulated_s: Seconds,
    /// Data phases.
    pub cycles: u64,
    /// Slots in which several SUs sent.
    pub collisions: u64,
    /// Attempts given up because the PU came, or seemed to.
    pub voided_attempts: u64,
    /// Jain's index of the bits that each user sent: 1 if equal.
    pub fairness: f64,
}
