//! The count of one measurement on real samples: its windows, and what they add up to.

use super::compared::Rivals;
use super::h0_warnings::{bursts_warning, drift_warning, moved_warning, spread_warning};
use super::outcome::{Outcome, RealSamples};
use super::tally::Tally;
use super::with_bursts::WithBursts;
use crate::chain::Pipeline;
use crate::estimate::{MeasuredSi, PowerHistory, RunningStatistics};
use crate::frame::{Batcher, Role, Window};
use crate::setup::{Expectation, Experiment, Floor, Origin, Settings, Threshold};
use crate::source::{Playback, ReceivedStream, Sorted, StreamCounts, Taker};
use fdsense_support::{Doubt, Error, Result, Warning, bad_input};

const SLICES: usize = 16;

pub(crate) struct Count<'a> {
    experiment: &'a Experiment,
    pipeline: Pipeline,
    batcher: Batcher,
    scores: Scores<'a>,
}

impl<'a> Count<'a> {
    pub fn new(experiment: &'a Experiment, mut pipeline: Pipeline, settings: &'a Settings) -> Self {
        let scores = Scores::new(experiment, &mut pipeline, settings);
        Self { experiment, batcher: Batcher::of(&mut pipeline.windows), pipeline, scores }
    }

    /// Takes the next block. Returns false when there is none, or no more are wanted.
    #[inline]
    pub fn step(&mut self, stream: &mut impl Sorted) -> Result<bool> {
        let Self { pipeline: Pipeline { windows, .. }, batcher, scores, .. } = self;
        if batcher.waiting() > 0 && scores.may_wait_no_longer(batcher.waiting(), stream)? {
            batcher.flush(windows, |window, ()| scores.add(&window))?;
        }
        if let Some(with_bursts) = &mut scores.with_bursts {
            with_bursts.follow(stream, &scores.tally)?;
        }
        let Some(step) = windows.step(stream)? else { return Ok(false) };
        if let Some(window) = step.window {
            batcher.push(window, (), windows, |window, ()| scores.add(&window))?;
        }
        Ok(!self.is_complete())
    }

    pub fn is_complete(&self) -> bool {
        !self.scores.to_the_end && self.share_counted() >= 1.0
    }

    /// Of the trials that were asked for. 0 where it reads on past them.
    pub fn share_counted(&self) -> f64 {
        let Scores { to_the_end, tally, settings, .. } = &self.scores;
        if *to_the_end { 0.0 } else { tally.rounds() as f64 / settings.trials as f64 }
    }

    /// It cannot be complete before it has had so many more idle samples.
    pub fn least_still_needed(&self) -> u64 {
        let had = self.scores.tally.seen(Role::Idle) + self.batcher.waiting() + 1;
        let windows = self.scores.settings.trials.saturating_sub(had);
        windows.saturating_mul(self.pipeline.expectation.modelled.samples_per_window())
    }

    pub fn conclude(mut self, stream: &mut ReceivedStream<'_>) -> Result<Outcome> {
        self.batcher.flush(&mut self.pipeline.windows, |window, ()| self.scores.add(&window))?;
        if let Some(with_bursts) = &mut self.scores.with_bursts {
            with_bursts.flush()?;
        }
        self.scores.conclude(self.experiment, self.pipeline, stream)
    }
}

impl Taker for Count<'_> {
    fn take_all(&mut self, stream: &mut Playback<'_>) -> Result<()> {
        while self.step(stream)? {}
        Ok(())
    }
}

struct Scores<'a> {
    settings: &'a Settings,
    tally: Tally,
    rivals: Rivals,
    /// Of the idle windows' energy, before anything is injected.
    spread: RunningStatistics,
    course: PowerHistory,
    with_bursts: Option<WithBursts>,
    /// Whether to read on when there are enough trials.
    to_the_end: bool,
}

impl<'a> Scores<'a> {
    fn new(experiment: &Experiment, pipeline: &mut Pipeline, settings: &'a Settings) -> Self {
        let tally = Tally::new(pipeline.expectation.rule, settings.confidence);
        Self {
            settings,
            rivals: Rivals::like(&tally, pipeline.expectation.rivals.len()),
            tally,
            spread: RunningStatistics::default(),
            course: PowerHistory::new(SLICES),
            with_bursts: pipeline.with_bursts.take().map(|windows| WithBursts::new(windows, settings.trials)),
            to_the_end: experiment.schedule.is_some_and(|schedule| schedule.to_the_end),
        }
    }

    fn add(&mut self, window: &Window) -> Result<()> {
        let role = window.observation.role;
        if self.tally.seen(role) >= self.settings.trials {
            return Ok(());
        }
        if role == Role::Idle {
            self.spread.push(window.raw_energy);
            self.course.push(Some(window.raw_energy));
        }
        self.tally.push(window.observation);
        self.rivals.push(window.observation, &window.rivals);
        Ok(())
    }

    /// Whether the windows that wait for their batch may be the last, or the count with bursts is about to start as a
    /// copy of this one.
    fn may_wait_no_longer(&self, waiting: u64, stream: &mut impl Sorted) -> Result<bool> {
        let seen: u64 = [Role::Idle, Role::Arrival, Role::Reference].map(|role| self.tally.seen(role)).iter().sum();
        let awaits_a_burst = self.with_bursts.as_ref().is_some_and(|with_bursts| !with_bursts.has_started());
        Ok(seen + waiting >= 3 * self.settings.trials
            || awaits_a_burst && stream.peek()?.is_some() && stream.is_left_out())
    }

    fn conclude(
        mut self,
        experiment: &Experiment,
        pipeline: Pipeline,
        stream: &mut ReceivedStream<'_>,
    ) -> Result<Outcome> {
        let Pipeline { mut expectation, windows, filter, causes, mut warnings, .. } = pipeline;
        if !self.tally.has_enough() {
            self.settings.stop.check()?;
            return Err(self.too_short(experiment, &expectation, stream.counts(0)));
        }
        let is_floor_own = self.settings.floor == Floor::Own;
        if experiment.schedule.is_some() && (experiment.origins.leakage == Origin::Real || !is_floor_own) {
            warnings.extend(self.correct_leakage(experiment, &mut expectation)?);
        }
        let Expectation { modelled: scenario, rule, .. } = &expectation;
        let counts = stream.counts(windows.discarded());
        let mut outcome = expectation.outcome(&self.tally, self.settings);
        outcome.warnings.extend(stream.warnings());
        outcome.warnings.extend(warnings);
        outcome.warnings.extend(spread_warning(&self.spread, &causes, scenario, *rule));
        let is_told = outcome.warnings.iter().any(|known| known.doubt == Doubt::FloorMoved);
        if let Some(movement) = self.course.movement().filter(|_| rule.kind() != Threshold::Tracking && !is_told) {
            outcome.warnings.push(moved_warning(movement, outcome.other_detector.is_none()));
        }
        outcome.warnings.extend(drift_warning(scenario, *rule, self.tally.rounds()));
        outcome.warnings.extend(bursts_warning(counts));
        self.add_bursts(&mut outcome);
        outcome.real = expectation.levels.noise.map(|noise| RealSamples {
            noise_dbfs: noise.value,
            stream: counts,
            leakage: experiment.origins.leakage,
            primary: experiment.origins.primary,
            spread: self.spread.normalised_deviation(scenario.samples_per_window()),
            channel: stream.channel(),
            is_filtered: !filter.is_flat(),
            is_live: false,
        });
        outcome.rivals = expectation.rivals_from(self.rivals, self.settings);
        if self.settings.pictures {
            outcome.pictures.overview = stream.take_overview();
            outcome.pictures.windows = self.tally.into_kept();
        }
        Ok(outcome)
    }

    /// Scheduled windows have no survey before them, so only they show what the leakage is.
    fn correct_leakage(&self, experiment: &Experiment, expectation: &mut Expectation) -> Result<Vec<Warning>> {
        let length = expectation.modelled.samples_per_window() as f64;
        let idle = self.spread.mean / length;
        let own_error = self.spread.deviation() / self.spread.mean / (self.spread.windows as f64).sqrt();
        let floor_error = expectation.levels.noise.and_then(|noise| noise.error).unwrap_or(0.0);
        let seen = MeasuredSi { leakage: idle - 1.0, error: idle * own_error.hypot(floor_error), cancelled: None };
        let mut levels = expectation.levels;
        let warnings = seen.correct(&mut levels, &experiment.scenario, experiment.origins.leakage);
        let corrected = Expectation::on_real_samples(
            &experiment.name,
            &experiment.scenario,
            levels,
            experiment.origins,
            self.settings,
        )?;
        *expectation = Expectation { rule: expectation.rule, ..corrected };
        Ok(warnings)
    }

    fn add_bursts(&mut self, outcome: &mut Outcome) {
        let without = outcome.measured.false_alarm;
        let conclude = |with_bursts: WithBursts| with_bursts.conclude(&outcome.scenario, without, outcome.threshold.0);
        let as_noise = self.with_bursts.take().and_then(conclude);
        outcome.measured.false_alarm_with_bursts = Some(as_noise.as_ref().map_or(without, |with| with.false_alarm));
        outcome.warnings.extend(as_noise.and_then(|with| with.warning(without, outcome.confidence)));
    }

    fn too_short(&self, experiment: &Experiment, expectation: &Expectation, counts: StreamCounts) -> Error {
        let trials = self.settings.trials;
        let fewest = expectation.rule.fewest_windows();
        if trials < fewest {
            return bad_input!("{trials} trials are too few to set a threshold", "pass [key:trials={fewest}] or more");
        }
        let idle = self.tally.seen(Role::Idle);
        let arrival = self.tally.seen(Role::Arrival);
        let length = expectation.modelled.samples_per_window();
        if bursts_warning(counts).is_some() {
            let samples = counts.samples;
            return bad_input!(
                "over half of the samples were left out as bursts, and too few windows fit between them",
                "if they are pulses of noise, pass [key:idle=0..{samples}]; otherwise use a shorter [key:sensing-time]"
            );
        }
        let (what, cure) = match experiment.schedule {
            Some(_) => ("run", "measure with a longer [key:duration]"),
            None => ("capture", "use a longer capture"),
        };
        bad_input!(
            "the {what} is too short to measure: it gives {idle} idle and {arrival} arrival trials of {length} samples, \
             and {fewest} of each are needed",
            "{cure} or a shorter [key:sensing-time]"
        )
    }
}
