//! A capture as the front end.

use crate::samples::{Experiment, Feed, Labels, Source, Span};
use crate::{Complex32, Origin, Outcome, Reading, Scenario, Settings};
use fdsense_capture::{Options, Reader};
use fdsense_model::Choices;
use fdsense_support::{Result, Warning, bad_input};
use std::path::PathBuf;

/// A capture, and what the user says of it.
#[derive(Clone, Default)]
pub struct Replay {
    pub path: PathBuf,
    pub options: Options,
    /// `None` finds the idle stretches from the samples.
    pub idle: Option<Vec<Span>>,
}

impl Replay {
    /// Measures at the capture's own rate.
    pub fn measure(&self, choices: &Choices, settings: &Settings) -> Result<Outcome> {
        let mut scenario = choices.over(Scenario::default())?;
        let mut options = self.options.clone();
        options.sample_rate = choices.has_flag("sample-rate").then_some(scenario.sample_rate);
        let mut reader = fdsense_capture::open(&self.path, &options)?;
        let name = self.path.display();
        match reader.description.sample_rate {
            Some(own) if choices.has("sample-rate") && own.value != scenario.sample_rate => {
                let message = format!("using the capture's rate of {}, not the scenario file's", own.value);
                reader.description.warnings.push(Warning::new("rate_from_capture", message));
                scenario.sample_rate = own.value;
            }
            Some(own) => scenario.sample_rate = own.value,
            None if choices.has("sample-rate") => {}
            None => {
                return Err(bad_input!(
                    "the sample rate of {name} is not known",
                    "pass it, as in --sample-rate 2.4MHz"
                ));
            }
        }
        let labels = Labels::new(self.idle.as_deref(), scenario.sample_rate)?;
        let leakage = settings.leakage.unwrap_or(Origin::Injected);
        let experiment = Experiment { name: format!("Replay of {name}"), scenario, settings, labels, leakage };
        experiment.run(&mut Source::new(Box::new(CaptureFeed { reader, path: self.path.clone(), options })))
    }
}

struct CaptureFeed {
    reader: Reader,
    path: PathBuf,
    options: Options,
}

impl Feed for CaptureFeed {
    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        self.reader.read(buffer)
    }

    fn can_restart(&self) -> bool {
        !self.reader.single_pass
    }

    fn restart(&mut self) -> Result<()> {
        let warnings = std::mem::take(&mut self.reader.description.warnings);
        self.reader = fdsense_capture::open(&self.path, &self.options)?;
        self.reader.description.warnings = warnings;
        Ok(())
    }

    fn clipping_level(&self) -> f32 {
        self.reader.description.encoding.value.clipping_level()
    }

    fn length_hint(&self) -> Option<u64> {
        self.reader.length_hint()
    }

    fn warnings(&self) -> Vec<Warning> {
        self.reader.description.warnings.clone()
    }
}
