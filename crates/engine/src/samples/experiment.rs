//! One measurement on real samples, from survey to result.

use super::survey::Survey;
use super::windows::{Cutter, Spread};
use super::{Labels, Source, health, source, stretches};
use crate::outcome::{RealSamples, StreamCounts};
use crate::pipeline::{Injection, Plan, Role, Rule, Sensor, Tally};
use crate::{Origin, Outcome, Power, Scenario, Settings, Threshold, predict};
use fdsense_support::{Error, Result, Warning, bad_input, interrupt};
use std::ops::ControlFlow;

pub(crate) struct Experiment<'a> {
    pub name: String,
    pub scenario: Scenario,
    pub settings: &'a Settings,
    pub labels: Labels,
    pub leakage: Origin,
}

impl Experiment<'_> {
    pub fn run(self, source: &mut Source<'_>) -> Result<Outcome> {
        let Self { scenario, settings, labels, .. } = &self;
        settings.validate()?;
        let predicted = predict(scenario)?;
        let rule = Rule::for_real_samples(settings.threshold, scenario, &predicted);
        let plan = Plan::new(scenario, settings.seed, rule);

        let wanted = plan.window.saturating_mul(3 * settings.trials).max(source::LEAD);
        let survey = Survey::take(source, labels, wanted);
        health::require_usable(&source.health)?;
        let survey = survey?;
        source.rewind(true)?;

        let noise = if self.leakage == Origin::Real { survey.floor / scenario.floor().0 } else { survey.floor };
        let injection = Injection { leakage: self.leakage == Origin::Injected, primary: true };
        let (tally, sensor) = (Tally::new(rule, settings, false), Sensor::new(scenario, settings.seed, injection));
        let mut cutter = Cutter::new(plan, settings.trials, tally, sensor, survey.dc32(), noise);
        let length = source.feed.length_hint().map_or(f64::INFINITY, |length| length as f64);
        let left_out_samples = stretches::for_each(source, labels, survey.gate, |stretch| {
            settings
                .progress
                .set((cutter.tally.rounds() as f64 / settings.trials as f64).max(stretch.at.index as f64 / length));
            cutter.take(stretch);
            if cutter.is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        if !cutter.tally.has_enough() {
            interrupt::check()?;
            return Err(self.too_short(&cutter.tally, rule));
        }

        let stream = StreamCounts { discarded_windows: cutter.discarded, left_out_samples, ..source.counts() };
        let mut outcome = cutter.tally.finish(self.name.clone(), scenario, predicted, settings);
        outcome.warnings.extend(source.feed.warnings());
        outcome.warnings.extend(health::warnings(&source.health));
        outcome.warnings.extend(self.spread_warning(&cutter.spread, rule));
        if 2 * left_out_samples > stream.samples {
            let message = "over half of the samples were left out as bursts; check the floor, or pass --idle";
            outcome.warnings.push(Warning::new("mostly_busy", message));
        }
        outcome.details.real = Some(RealSamples {
            noise_dbfs: Power(noise).to_decibels(),
            stream,
            leakage: self.leakage,
            primary: Origin::Injected,
            spread: cutter.spread.over_theory(scenario.samples_per_window()),
        });
        Ok(outcome)
    }

    fn too_short(&self, tally: &Tally, rule: Rule) -> Error {
        let (trials, fewest) = (self.settings.trials, rule.fewest_windows());
        if trials < fewest {
            return bad_input!("{trials} trials are too few to set a threshold", "pass --trials {fewest} or more");
        }
        let windows = tally.seen(Role::Idle) + tally.seen(Role::Arrival) + tally.seen(Role::Reference);
        let (length, needed) = (self.scenario.samples_per_window(), 3 * fewest);
        bad_input!(
            "the capture is too short to measure: it gives {windows} idle windows of {length} samples, and {needed} are needed",
            "use a longer capture or a shorter --sensing-time"
        )
    }

    fn spread_warning(&self, spread: &Spread, rule: Rule) -> Option<Warning> {
        let length = self.scenario.samples_per_window();
        let ratio = spread.over_theory(length);
        // Four standard errors of a standard deviation, for a gamma law.
        let chance = 4.0 * ((1.0 + 3.0 / length as f64) / (2.0 * spread.windows as f64)).sqrt();
        if (ratio - 1.0).abs() < chance.max(0.05) {
            return None;
        }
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
}
