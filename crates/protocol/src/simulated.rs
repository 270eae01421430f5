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
    /// What was decided and sent.
    pub air: AirTime,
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

/// What was decided and sent. None of it rests on knowing when the PU was on.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct AirTime {
    /// The time for which an SU sent.
    pub on_air_s: Seconds,
    /// The data phases in which there was something to send.
    pub bursts: u64,
    /// Those of them that a late host or a fault kept from going out whole.
    pub late_bursts: u64,
    /// The data phases that were left out of P_f and P_d, because a fault may have touched their samples.
    pub unscored_phases: u64,
    /// The decisions in data phases.
    pub sensing: Decisions,
    /// The decisions of carrier sensing, where a detector makes them.
    pub carrier_sensing: Decisions,
}

/// How often a detector decided each way.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Decisions {
    /// No PU.
    pub free: u64,
    /// A PU.
    pub busy: u64,
    /// A fault cut the window short. The SU then acts as if the channel were busy.
    pub undecided: u64,
}

impl Decisions {
    pub(crate) fn count(&mut self, is_busy: Option<bool>) {
        *match is_busy {
            Some(false) => &mut self.free,
            Some(true) => &mut self.busy,
            None => &mut self.undecided,
        } += 1;
    }
}
