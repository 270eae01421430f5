//! One measurement on real samples, from survey to result.

use super::scheduled::{Schedule, ScheduledCutter};
use super::source::LEAD;
use super::spread::Spread;
use super::stretches::Gate;
use super::survey::Survey;
use super::windows::{Conditioner, Cut, Cutter, Scores};
use super::{Cancelling, Piece, SURVEY_BLOCK, Sketcher, Stream};
use crate::outcome::{RealSamples, StreamCounts};
use crate::pipeline::{Injection, Plan, Role, Rule, Sensor, Tally, with_measured_residual};
use crate::watch::{Start, Watcher};
use crate::{Complex32, Decibels, Origin, Outcome, Power, Scenario, Settings, Threshold, predict};
use fdsense_model::impairments::Cancel;
use fdsense_model::{ignored, keys};
use fdsense_support::{Error, Result, Warning, bad_input, interrupt};
use std::ops::ControlFlow;

pub(crate) struct Experiment<'a> {
    pub name: String,
    pub scenario: Scenario,
    pub settings: &'a Settings,
    pub leakage: Origin,
    pub primary: Origin,
    /// Whether the scenario's PU level is a claim about a recorded PU, and not only a default.
    pub pu_snr_stated: bool,
    /// Set where the windows have fixed places and the floor is known, as on a radio.
    pub schedule: Option<Schedule>,
}

impl Experiment<'_> {
    pub fn run(mut self, stream: &mut Stream<'_>) -> Result<Outcome> {
        let settings = self.settings;
        self.scenario.sample_rate = stream.rate();
        settings.validate()?;
        self.scenario.validate()?;
        if self.leakage == Origin::Injected {
            self.scenario = with_measured_residual(&self.scenario, settings.seed)?;
        } else if self.scenario.cancel != Cancel::Off
            && self.scenario.sensing_power.is_some()
            && stream.source.cancelling.is_none()
        {
            return Err(Cancelling::missing_reference());
        }

        let (conditioner, gate, level_warning) = match self.schedule {
            Some(Schedule { dc: [re, im], noise, .. }) => {
                stream.source.end_survey();
                (Conditioner { dc: Complex32::new(re, im), noise }, None, None)
            }
            None => self.survey(stream)?,
        };
        let (scenario, noise, trials) = (&self.scenario, conditioner.noise, settings.trials);
        let predicted = predict(scenario)?;
        let rule = Rule::for_real_samples(settings.threshold, scenario, &predicted);
        let plan = Plan::new(scenario, settings.seed, rule);
        let sensor = Sensor::new(scenario, settings.seed, Injection::completing(self.leakage, self.primary))?;
        let mut cutter: Box<dyn Cut> = match self.schedule {
            Some(schedule) => Box::new(ScheduledCutter::new(schedule, plan, sensor, conditioner)),
            None => Box::new(Cutter::new(plan, trials, sensor, conditioner)),
        };

        let watcher = settings.watch.as_ref().map(|watch| {
            let origins = if stream.source.feed.description().is_some() {
                [self.leakage, self.primary]
            } else {
                [Origin::Injected; 2]
            };
            let (name, scenario, dc) = (self.name.clone(), scenario.clone(), conditioner.dc);
            Watcher::begin(
                watch,
                Start { number: 0, name, scenario, predicted, rule, origins, noise, dc },
                stream.wide_rate,
            )
        });
        let mut scores = Scores {
            tally: Tally::new(rule, settings, false),
            spread: Spread::default(),
            discarded: 0,
            trials,
            watcher,
        };
        let mut sketcher = settings.pictures.then(|| Sketcher::new(stream.wide_rate, stream.rate(), conditioner.dc));
        let length = stream.source.feed.length_hint().map_or(f64::INFINITY, |length| length as f64);
        let to_the_end = self.schedule.is_some_and(|schedule| schedule.to_the_end);
        let left_out_samples = stream.pass(gate, |stretch| {
            let by_trials = if to_the_end { 0.0 } else { scores.tally.rounds() as f64 / trials as f64 };
            settings.progress.set(by_trials.max(stretch.at.index as f64 / length));
            sketcher.iter_mut().for_each(|sketcher| sketcher.add(&stretch));
            let Piece { index: samples, lost: lost_samples, gaps, .. } = stretch.at;
            let counts =
                StreamCounts { samples, lost_samples, gaps, discarded_windows: scores.discarded, left_out_samples: 0 };
            if scores.watcher.as_mut().is_some_and(|watcher| !watcher.see(stretch.samples, stretch.clock(0), counts)) {
                return ControlFlow::Break(());
            }
            cutter.take(stretch, &mut scores);
            if scores.tally.rounds() >= trials && !to_the_end {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        if scores.watcher.is_some() {
            // The monitor has counted the windows itself.
            return Err(Error::bad_input("end of the samples", "press r to start again"));
        }
        if !scores.tally.has_enough() {
            interrupt::check()?;
            return Err(self.too_short(&scores.tally, rule));
        }

        let counts = StreamCounts { discarded_windows: scores.discarded, left_out_samples, ..stream.source.counts() };
        let mut outcome = scores.tally.finish(self.name.clone(), scenario, predicted, settings);
        outcome.warnings.extend(stream.warnings().into_iter().chain(level_warning));
        outcome.warnings.extend(spread_warning(&scores.spread, scenario, rule));
        if self.leakage == Origin::Real && self.schedule.is_some() {
            outcome.warnings.extend(floor_warning(&scores.spread, scenario));
        }
        if 2 * left_out_samples > counts.samples {
            let message = "over half of the samples were left out as bursts; check the floor, or pass --idle";
            outcome.warnings.push(Warning::new("mostly_busy", message));
        }
        outcome.details.overview = sketcher.map(|sketcher| sketcher.overview);
        outcome.details.real = Some(RealSamples {
            noise_dbfs: Power(noise).to_decibels(),
            stream: counts,
            leakage: self.leakage,
            primary: self.primary,
            spread: scores.spread.over_theory(scenario.samples_per_window()),
            channel: stream.channel,
        });
        Ok(outcome)
    }

    /// Warns of impairments that ask more of a real signal than it has in `recorded`.
    pub fn futile_impairments(&self, recorded: &Scenario) -> Option<Warning> {
        let is_on_real_signal = |name: &str| {
            let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
            (self.primary == Origin::Real && starts(&["pu-"]))
                || (self.leakage == Origin::Real && starts(&["leakage-", "distortion", "phase-noise-"]))
        };
        let changed = keys::impairments().filter(|key| key.text(&self.scenario) != key.text(recorded));
        let names = changed.map(|key| key.name).filter(|name| is_on_real_signal(name));
        ignored(names, "on a real signal, so the result is without it; --primary injected or --leakage injected has it")
    }

    /// The first pass: DC, N₀, what counts as a burst, and the level of a recorded PU.
    fn survey(&mut self, stream: &mut Stream<'_>) -> Result<(Conditioner, Option<Gate>, Option<Warning>)> {
        let for_each_role = self.scenario.samples_per_window().saturating_mul(self.settings.trials);
        let busy_wanted = if self.primary == Origin::Real { for_each_role } else { 0 };
        let survey = stream.survey(for_each_role.saturating_mul(3).max(LEAD), busy_wanted)?;
        stream.source.rewind(true)?;
        let noise = survey.floor() / if self.leakage == Origin::Real { self.scenario.floor().0 } else { 1.0 };
        let warning = if self.primary == Origin::Real { self.adopt_recorded_level(&survey, noise) } else { None };
        Ok((Conditioner { dc: survey.dc32(), noise }, survey.gate, warning))
    }

    /// Predicts for the PU that was recorded: at its stated level if the samples bear that out, else as measured.
    fn adopt_recorded_level(&mut self, survey: &Survey, noise: f64) -> Option<Warning> {
        let stated = self.scenario.pu_snr;
        if survey.busy.count == 0 {
            let message =
                format!("the PU came too late in the pipe to measure its level, so the prediction is for {stated}");
            return Some(Warning::new("pu_level", message));
        }
        let (idle, busy) = (survey.floor() / noise, survey.busy.power_about(survey.idle.mean) / noise);
        let variance = idle * idle / survey.idle.count as f64 + busy * busy / survey.busy.count as f64;
        let error = variance.sqrt() * survey.spread.over_theory(SURVEY_BLOCK as u64).max(1.0);
        if self.pu_snr_stated && (busy - idle - stated.to_power().0).abs() < 4.0 * error {
            return None;
        }
        let measured = Decibels(Power((busy - idle).clamp(1e-8, 1e8)).to_decibels().0);
        self.scenario.pu_snr = measured;
        let message = if busy - idle < 4.0 * error {
            "the busy stretches are not clearly stronger than the idle ones, so the PU's level is unknown".to_owned()
        } else if self.pu_snr_stated {
            format!("the recorded PU is at {measured:.3}, not {stated}; the prediction is for the recorded level")
        } else if error > 0.02 * (busy - idle) {
            format!(
                "the PU's level is measured only to ±{:.0}%, and the prediction with it",
                200.0 * error / (busy - idle)
            )
        } else {
            return None;
        };
        Some(Warning::new("pu_level", message))
    }

    fn too_short(&self, tally: &Tally, rule: Rule) -> Error {
        let (trials, fewest) = (self.settings.trials, rule.fewest_windows());
        if trials < fewest {
            return bad_input!("{trials} trials are too few to set a threshold", "pass --trials {fewest} or more");
        }
        let (idle, arrival, length) =
            (tally.seen(Role::Idle), tally.seen(Role::Arrival), self.scenario.samples_per_window());
        let (what, cure) = match self.schedule {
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

pub(crate) fn spread_warning(spread: &Spread, scenario: &Scenario, rule: Rule) -> Option<Warning> {
    // Samples that the scenario already counts as correlated are no surprise.
    spread.unlike_theory(scenario.critically_sampled().samples_per_window())?;
    let ratio = spread.over_theory(scenario.samples_per_window());
    let effect = match rule.kind() {
        Threshold::Theory => "theory's threshold will miss its target P_d; use --threshold calibrated",
        _ => "the calibrated threshold allows for that, and the prediction does not",
    };
    let cause = if ratio < 1.0 { ", as a steady signal's would" } else { "" };
    let message = format!(
        "theory does not apply: the idle energy spreads {ratio:.2} times as wide as white Gaussian noise's{cause}; {effect}"
    );
    Some(Warning::new("noise_not_white", message))
}

/// Where N₀ is known, the idle windows show whether ζ and ξ still describe the bench.
fn floor_warning(spread: &Spread, scenario: &Scenario) -> Option<Warning> {
    let length = scenario.samples_per_window();
    let (found, assumed) = (spread.mean / length as f64 - 1.0, scenario.floor().0 - 1.0);
    let error = (1.0 + found) * spread.over_theory(length).max(1.0) / (length as f64 * spread.windows as f64).sqrt();
    // The allowance is for a floor that drifts a little, and for a law that fits only to 0.2 dB.
    let allowed = 4.0 * error + 0.02 + 0.1 * assumed;
    let message = format!(
        "the idle windows hold leakage of {found:.3} N₀, but ζ and ξ give {assumed:.3} N₀, and the throughput rests on \
         them; calibrate again with --transmit, and give no --zeta or --xi. If that was done, the leakage is not steady"
    );
    ((found - assumed).abs() > allowed).then(|| Warning::new("leakage_mismatch", message))
}
