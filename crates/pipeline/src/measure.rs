//! One measurement on real samples, from survey to result.

use crate::expectation::Expectation;
use crate::experiment::Experiment;
use crate::outcome::{Outcome, RealSamples};
use crate::settings::{Origin, Settings};
use crate::stream::RealStream;
use crate::survey::Spread;
use crate::tally::Tally;
use crate::warnings::{bursts_warning, floor_warning, spread_warning};
use crate::windows::{Role, Window};
use crate::wiring::Pipeline;
use fdsense_support::{Error, Result, bad_input};

/// Progress is shown once in this many steps.
const STEPS_BETWEEN_REPORTS: u64 = 256;

pub fn measure(experiment: &Experiment, stream: &mut RealStream<'_>, settings: &Settings) -> Result<Outcome> {
    let mut pipeline = Pipeline::new(experiment, stream, settings)?;
    let mut scores = Scores::new(experiment, &pipeline.expectation, settings);
    while let Some(step) = pipeline.windows.step(stream)? {
        if let Some(window) = step.window {
            scores.add(&window);
        }
        if scores.are_complete() {
            break;
        }
        scores.show_progress(stream);
    }
    scores.conclude(experiment, pipeline, stream)
}

struct Scores<'a> {
    settings: &'a Settings,
    tally: Tally,
    /// Of the idle windows' energy, before anything is injected.
    spread: Spread,
    /// Whether to read on when there are enough trials.
    to_the_end: bool,
    steps: u64,
}

impl<'a> Scores<'a> {
    fn new(experiment: &Experiment, expectation: &Expectation, settings: &'a Settings) -> Self {
        Self {
            settings,
            tally: Tally::new(expectation.rule, settings.confidence),
            spread: Spread::default(),
            to_the_end: experiment.schedule.is_some_and(|schedule| schedule.to_the_end),
            steps: 0,
        }
    }

    fn add(&mut self, window: &Window) {
        let role = window.observation.role;
        if self.tally.seen(role) >= self.settings.trials {
            return;
        }
        if role == Role::Idle {
            self.spread.push(window.raw_energy);
        }
        self.tally.push(window.observation);
    }

    fn are_complete(&self) -> bool {
        !self.to_the_end && self.tally.rounds() >= self.settings.trials
    }

    fn show_progress(&mut self, stream: &RealStream<'_>) {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_BETWEEN_REPORTS) {
            let by_trials =
                if self.to_the_end { 0.0 } else { self.tally.rounds() as f64 / self.settings.trials as f64 };
            self.settings.progress.set(by_trials.max(stream.share_read()));
        }
    }

    fn conclude(self, experiment: &Experiment, pipeline: Pipeline, stream: &mut RealStream<'_>) -> Result<Outcome> {
        let Pipeline { expectation, windows, warnings } = pipeline;
        if !self.tally.has_enough() {
            self.settings.stop.check()?;
            return Err(self.too_short(experiment, &expectation));
        }
        let scenario = &expectation.modelled;
        let counts = stream.counts(windows.discarded());
        let mut outcome = expectation.outcome(&self.tally, self.settings);
        outcome.warnings.extend(stream.warnings());
        outcome.warnings.extend(warnings);
        outcome.warnings.extend(spread_warning(&self.spread, scenario, expectation.rule));
        if experiment.origins.leakage == Origin::Real && experiment.schedule.is_some() {
            outcome.warnings.extend(floor_warning(&self.spread, scenario));
        }
        outcome.warnings.extend(bursts_warning(counts));
        outcome.real = expectation.levels.noise.map(|noise| RealSamples {
            noise_dbfs: noise.value,
            stream: counts,
            leakage: experiment.origins.leakage,
            primary: experiment.origins.primary,
            spread: self.spread.over_theory(scenario.samples_per_window()),
            channel: stream.channel(),
        });
        if self.settings.pictures {
            outcome.pictures.overview = stream.take_overview();
            outcome.pictures.windows = self.tally.into_kept();
        }
        Ok(outcome)
    }

    fn too_short(&self, experiment: &Experiment, expectation: &Expectation) -> Error {
        let trials = self.settings.trials;
        let fewest = expectation.rule.fewest_windows();
        if trials < fewest {
            return bad_input!("{trials} trials are too few to set a threshold", "pass --trials {fewest} or more");
        }
        let idle = self.tally.seen(Role::Idle);
        let arrival = self.tally.seen(Role::Arrival);
        let length = expectation.modelled.samples_per_window();
        let (what, cure) = match experiment.schedule {
            Some(_) => ("run", "measure with a longer --duration"),
            None => ("capture", "use a longer capture"),
        };
        bad_input!(
            "the {what} is too short to measure: it gives {idle} idle and {arrival} arrival trials of {length} samples, \
             and {fewest} of each are needed",
            "{cure} or a shorter --sensing-time"
        )
    }
}
