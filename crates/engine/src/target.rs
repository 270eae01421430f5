//! Any front end, for the commands that take all three.

use crate::bench::{Bench, Prepared};
use crate::calibration::Calibration;
use crate::captures::Replay;
use crate::{Outcome, Scenario, Settings, emulate};
use fdsense_model::Choices;
use fdsense_support::Result;
use serde_json::{Value, json};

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

    pub fn measure(&mut self, choices: &Choices, settings: &Settings) -> Result<Outcome> {
        let (bench, calibration) = match self.target {
            Target::Emulator => return emulate(&choices.scenario()?, settings),
            Target::Capture(replay) => return replay.measure(choices, settings),
            Target::Radio(bench, calibration) => (bench, calibration.as_deref()),
        };
        let asked = choices.scenario()?;
        let tied_to_the_radio = |s: &Scenario| (s.sample_rate, s.max_power);
        let prepared =
            match self.radio.take().filter(|(_, opened)| tied_to_the_radio(opened) == tied_to_the_radio(&asked)) {
                Some((mut prepared, _)) => prepared.set_for(prepared.resolve(choices)?, settings).map(|()| prepared)?,
                None => bench.prepare(choices, calibration, settings)?,
            };
        let run = self.radio.insert((prepared, asked)).0.run(settings, None, None)?;
        run.failure.map_or(run.outcome, Err)
    }
}
