//! `--scenario`, `--calibration`, and one flag for each key of a scenario.

use crate::help::{KEY_GROUPS, heading_of_key};
use crate::session::Session;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, value_parser};
use fdsense_engine::{Choices, Result, scenario_keys};
use fdsense_report::detector_names::spelled_out;
use std::path::PathBuf;

#[derive(Clone)]
pub struct ScenarioFlags {
    file: Option<PathBuf>,
    calibration: Option<PathBuf>,
    values: Vec<(&'static str, String)>,
}

impl ScenarioFlags {
    /// Reads the files that the flags name, and tells `session` of them.
    pub fn choices(&self, session: &mut Session) -> Result<Choices> {
        let mut choices = Choices::default();
        if let Some(path) = &self.calibration {
            choices.read_calibration(path)?;
        }
        if let Some(path) = &self.file {
            choices.read_scenario(path)?;
        }
        for (key, value) in &self.values {
            choices.set(key, value)?;
        }
        choices.note_inputs(&session.stop);
        Ok(choices)
    }
}

/// Past this, a list of choices would push the help of every flag onto a line of its own.
const LONGEST_PLACEHOLDER: usize = 24;

fn file_flag(name: &'static str, placeholder: &'static str, help: &'static str) -> Arg {
    let flag = Arg::new(name).long(name).value_name(placeholder).value_parser(value_parser!(PathBuf));
    flag.help(help).help_heading("Scenario files")
}

impl Args for ScenarioFlags {
    fn augment_args(command: Command) -> Command {
        let mut flags = vec![
            file_flag("scenario", "FILE.toml", "Read scenario keys from a file; flags override it"),
            file_flag(
                "calibration",
                "FILE",
                "Take the SI model (ζ, ξ), sample rate and noise colour from `radio calibrate`",
            ),
        ];
        let keys = scenario_keys();
        for (heading, _) in KEY_GROUPS {
            for key in keys.iter().filter(|key| heading_of_key(key.name, key.is_impairment) == heading) {
                let (placeholder, help) = match key.placeholder.len() {
                    ..=LONGEST_PLACEHOLDER => (key.placeholder.as_str(), key.help.to_owned()),
                    _ => ("NAME", Vec::from_iter(key.placeholder.split('|').map(spelled_out)).join(", ")),
                };
                let flag =
                    Arg::new(key.name).long(key.name).value_name(placeholder.to_owned()).allow_hyphen_values(true);
                flags.push(flag.help(format!("{help} [default: {}]", key.default)).help_heading(heading));
            }
        }
        command.args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ScenarioFlags {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given = |name: &'static str| Some((name, matches.get_one::<String>(name)?.clone()));
        Ok(Self {
            file: matches.get_one("scenario").cloned(),
            calibration: matches.get_one("calibration").cloned(),
            values: scenario_keys().iter().filter_map(|key| given(key.name)).collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
