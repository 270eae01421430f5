//! Any front end, for the commands that take all three.

use crate::bench::{Bench, Prepared};
use crate::calibration::Calibration;
use crate::captures::Replay;
use crate::pipeline::with_measured_residual;
use crate::samples::{Allan, Stability, State};
use crate::{Outcome, Scenario, Settings, emulate};
use fdsense_model::Choices;
use fdsense_support::Result;
use serde_json::{Value, json};
use std::ops::ControlFlow;

/// Where samples come from.
#[derive(Clone)]
pub enum Target {
    Emulator,
    Capture(Box<Replay>),
    Radio(Box<Bench>, Option<Box<Calibration>>),
}

impl Target {
    /// What tells this front end from another, so that a study is not continued on the wrong one.
    pub(crate) fn identity(&self, choices: &Choices) -> Result<Value> {
        Ok(match self {
            Self::Emulator => json!("emulator"),
            Self::Capture(replay) => json!({"capture": replay.identity(choices)?}),
            Self::Radio(bench, _) => json!({"radio": bench}),
        })
    }
}

/// Measures one scenario after another, and keeps a radio open between them.
pub(crate) struct Measurer<'a> {
    target: &'a Target,
    /// The radio, and the scenario that it was asked to open for.
    radio: Option<(Prepared, Scenario)>,
}

impl<'a> Measurer<'a> {
    pub fn new(target: &'a Target) -> Self {
        Self { target, radio: None }
    }

    /// The radio, set for `choices`.
    fn radio(
        &mut self,
        bench: &Bench,
        calibration: Option<&Calibration>,
        choices: &Choices,
        settings: &Settings,
    ) -> Result<&mut Prepared> {
        let asked = choices.scenario()?;
        let tied_to_the_radio = |s: &Scenario| (s.sample_rate, s.max_power, s.cancel, s.cancel_taps);
        let prepared =
            match self.radio.take().filter(|(_, opened)| tied_to_the_radio(opened) == tied_to_the_radio(&asked)) {
                Some((mut prepared, _)) => prepared
                    .resolve(choices)
                    .and_then(|scenario| prepared.set_for(scenario, settings))
                    .map(|()| prepared)?,
                None => bench.prepare(choices, calibration, settings)?,
            };
        Ok(&mut self.radio.insert((prepared, asked)).0)
    }

    pub fn measure(&mut self, choices: &Choices, settings: &Settings) -> Result<Outcome> {
        match self.target {
            Target::Emulator => emulate(&choices.scenario()?, settings),
            Target::Capture(replay) => replay.measure(choices, settings),
            Target::Radio(bench, calibration) => {
                let run = self.radio(bench, calibration.as_deref(), choices, settings)?.run(settings, None, None)?;
                run.failure.map_or(run.outcome, Err)
            }
        }
    }

    /// The scenario of `choices`, with this front end's own rate and leakage.
    pub fn scenario(&mut self, choices: &Choices, settings: &Settings) -> Result<Scenario> {
        match self.target {
            Target::Emulator => with_measured_residual(&choices.scenario()?, settings.seed),
            Target::Capture(replay) => replay.open_repeatable(choices).map(|opened| opened.scenario),
            Target::Radio(bench, calibration) => {
                Ok(self.radio(bench, calibration.as_deref(), choices, settings)?.scenario.clone())
            }
        }
    }

    /// The steadiness of a capture's floor, or of an open radio's.
    pub fn stability(&mut self, choices: &Choices) -> Result<Option<Stability>> {
        let Target::Capture(replay) = self.target else {
            return self.radio.as_mut().map(|radio| radio.0.stability()).transpose();
        };
        let mut stream = replay.open_repeatable(choices)?.stream;
        let survey = stream.survey(u64::MAX, 0)?;
        stream.source.rewind(true)?;
        let mut allan = Allan::new(survey.dc32());
        stream.pass(survey.gate, |stretch| {
            if stretch.state == State::Idle {
                allan.add(stretch.samples);
            }
            ControlFlow::Continue(())
        })?;
        Ok(Some(allan.stability(stream.rate())))
    }
}
