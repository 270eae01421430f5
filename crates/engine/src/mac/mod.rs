//! The protocol as events, with every sensing decision made from samples. The throughput formula has no part in it.

mod contention;
mod ear;
mod harm;
mod log;
mod noise;
mod simulation;

pub use harm::Harm;
pub use log::{Event, EventKind};

use crate::activity::Periods;
use crate::captures::Replay;
use crate::pipeline::with_measured_residual;
use crate::{Estimate, Measured, Power, Prediction, Scenario, Seconds, Settings, Threshold, Warning, predict};
use fdsense_model::Choices;
use fdsense_support::output::{self, Existing};
use fdsense_support::{Result, bad_input, interrupt};
use noise::RecordedNoise;
use simulation::Simulation;
use std::path::PathBuf;

/// Each of the 16 or more batches behind an interval should hold several of the PU's periods.
const FEWEST_PERIODS: u64 = 160;
const FEWEST_CYCLES: u64 = 320;
const MOST_PERIODS_A_SECOND: f64 = 1e5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Accounting {
    /// One continuous timeline.
    #[default]
    Timeline,
    /// Independent cycles, of which those with two changes of the PU earn nothing.
    Paper,
}

#[derive(Clone, Default)]
pub struct Mac {
    pub duration: Seconds,
    pub accounting: Accounting,
    pub periods: Periods,
    /// Carrier sensing is an energy detector that listens for one DIFS, and not perfect.
    pub energy_carrier_sense: bool,
    /// A capture whose idle samples are the receiver's noise.
    pub noise: Option<Replay>,
    /// A CSV file for the events.
    pub trace: Option<PathBuf>,
    pub existing: Existing,
    /// Files that the trace may not replace.
    pub inputs: Vec<PathBuf>,
}

pub struct Simulated {
    pub scenario: Scenario,
    pub predicted: Prediction,
    pub threshold: Power,
    pub measured: Measured,
    /// The throughput's interval at the level of `--check`.
    checked_throughput: Estimate,
    pub harm: Harm,
    pub counts: Counts,
    /// A few cycles around the PU's first arrival.
    pub excerpt: Vec<Event>,
    pub warnings: Vec<Warning>,
}

impl Simulated {
    /// `None` where the formula's laws do not hold.
    pub fn agrees_with_formula(&self) -> Option<bool> {
        (!self.scenario.impairments.break_the_laws()).then(|| self.checked_throughput.covers(self.predicted.throughput))
    }
}

#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Counts {
    pub simulated_s: Seconds,
    /// Data phases.
    pub cycles: u64,
    pub collisions: u64,
    /// Attempts given up because the PU came, or seemed to.
    pub voided_attempts: u64,
    /// Jain's index of the bits that each user sent: 1 if equal.
    pub fairness: f64,
}

impl Mac {
    /// The scenario as it will be run: with a trace's own means, and a capture's own rate. It is not validated.
    pub fn scenario(&self, choices: &Choices) -> Result<Scenario> {
        let mut scenario = choices.over(Scenario::default())?;
        if let Some(replay) = &self.noise {
            scenario.sample_rate = replay.open_repeatable(choices)?.stream.rate();
        }
        if let Some(means) = self.periods.own_means() {
            [scenario.mean_idle, scenario.mean_active] = means;
        }
        Ok(scenario)
    }

    pub fn run(&self, scenario: &Scenario, choices: &Choices, settings: &Settings) -> Result<Simulated> {
        self.validate(scenario, settings)?;
        scenario.validate()?;
        let scenario = &with_measured_residual(scenario, settings.seed)?;
        let predicted = predict(scenario)?;
        let mut noise = self.noise.as_ref().map(|replay| RecordedNoise::open(replay, choices)).transpose()?;
        if let Some(path) = &self.trace {
            output::refuse_input(
                path,
                &[self.inputs.as_slice(), noise.as_ref().map_or(&[], |noise| &noise.files)].concat(),
            )?;
        }
        let mut simulated = Simulation::new(self, scenario, settings, noise.as_mut())?.run(predicted)?;
        let counts = simulated.counts;
        if let Some(noise) = noise {
            let message =
                format!("the capture's noise ran out after {:.3}, and no sample is used twice", counts.simulated_s);
            simulated.warnings.extend(noise.has_ended().then(|| Warning::new("noise_ran_out", message)));
            simulated.warnings.extend(noise.warnings);
        }
        if self.accounting == Accounting::Paper {
            // Independent cycles have no "after", so the harm comes from a timeline of the same length.
            let on_timeline = Self { accounting: Accounting::Timeline, trace: None, ..self.clone() }
                .run(scenario, choices, settings)?;
            simulated.harm = on_timeline.harm;
        }
        Ok(self.with_warnings(simulated))
    }

    fn validate(&self, scenario: &Scenario, settings: &Settings) -> Result<()> {
        settings.validate()?;
        let duration = self.duration;
        if !(1e-6..=1e8).contains(&duration.0) {
            return Err(bad_input!("a duration of {duration} is out of range", "pass --duration from 1us to 1e8s"));
        }
        if (scenario.mean_idle.0 + scenario.mean_active.0) * MOST_PERIODS_A_SECOND < 1.0 {
            return Err(bad_input!(
                "the PU would change over {MOST_PERIODS_A_SECOND} times a second",
                "lengthen its periods"
            ));
        }
        if settings.threshold == Some(Threshold::Tracking) {
            return Err(bad_input!(
                "in the protocol no window is known to be idle, so the floor cannot be tracked",
                "use --threshold calibrated"
            ));
        }
        if matches!(self.periods, Periods::Pareto(shape) if !(1.05..=100.0).contains(&shape)) {
            return Err(bad_input!("the Pareto shape is out of range", "pass --pareto-shape from 1.05 to 100"));
        }
        if self.accounting == Accounting::Paper
            && (self.energy_carrier_sense || !matches!(self.periods, Periods::Exponential))
        {
            return Err(bad_input!(
                "the paper's accounting is for exponential periods and perfect carrier sensing",
                "use --accounting timeline"
            ));
        }
        Ok(())
    }

    fn with_warnings(&self, mut simulated: Simulated) -> Simulated {
        let (cycles, periods) = (simulated.counts.cycles, simulated.harm.arrivals);
        let mut warn = |applies: bool, code: &str, message: String| {
            simulated.warnings.extend(applies.then(|| Warning::new(code, message)))
        };
        warn(interrupt::requested(), "interrupted", "stopped early; this is the result so far".to_owned());
        let too_short = format!(
            "{cycles} cycles and {periods} arrivals of the PU are too few for honest intervals, which need {FEWEST_CYCLES} \
             and {FEWEST_PERIODS}; raise --duration{}",
            if self.noise.is_some() { ", with a capture that is long enough" } else { "" }
        );
        warn(cycles < FEWEST_CYCLES || periods < FEWEST_PERIODS, "too_short", too_short);
        let heavy = "periods of Pareto shape 2 or less have no variance, so the intervals are too narrow at any length";
        warn(matches!(self.periods, Periods::Pareto(..=2.0)), "heavy_tail", heavy.to_owned());
        if let Periods::Trace(pairs) = &self.periods {
            let message = format!(
                "the trace's {} periods were repeated; the intervals are for this trace, not for its channel",
                pairs.len()
            );
            warn(periods > pairs.len() as u64, "trace_repeated", message);
        }
        simulated
    }
}
