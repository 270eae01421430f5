//! What a command is, and what happens around every run of one.

use crate::arguments::Arguments;
use crate::ignored_options;
use crate::option::{Description, Entry, Group, Opt};
use crate::output::Output;
use crate::session::Session;
use fdsense_engine::{Doubt, Error, Result, Warning, check_environment};
use std::ffi::OsString;

/// The name of the option that every command has.
pub const FORCE: &str = "force";
const REPLACE_FILES: Opt<()> = Opt::switch(FORCE, "Replace output files that exist").under("Output");

pub struct Command {
    /// Such as `run` or `radio measure`.
    pub name: &'static str,
    pub about: &'static str,
    /// The arguments of a typical command line.
    pub example: &'static str,
    pub(crate) options: Group,
    pub(crate) run: fn(&Arguments, &mut Session) -> Result<Output>,
    /// The option that names a file of its own data, which may be standard output.
    pub(crate) data_file: &'static str,
    /// Whether it shows the result so far if it fails late. A sweep keeps its finished points instead, and a search
    /// has no answer until its end.
    pub(crate) has_partial_result: bool,
    pub(crate) takes_several_detectors: bool,
}

impl Command {
    /// What most commands have in the last three fields.
    pub(crate) const USUAL: Self = Self {
        name: "",
        about: "",
        example: "",
        options: Group(&[]),
        run: |_, _| Ok(Output::default()),
        data_file: "",
        has_partial_result: false,
        takes_several_detectors: false,
    };

    pub fn options(&'static self) -> Vec<Description> {
        let mut all = Vec::new();
        self.options.describe(&mut all);
        REPLACE_FILES.describe(&mut all);
        all
    }

    /// `given` has each option's name with its value, which is empty for a switch.
    pub fn arguments(&'static self, given: Vec<(String, OsString)>) -> Result<Arguments> {
        Arguments::new(&self.options(), given)
    }

    /// Whether its own data goes to standard output, which leaves no room for a summary.
    pub fn takes_standard_output(&self, arguments: &Arguments) -> bool {
        arguments.last(self.data_file).is_some_and(|path| path == "-")
    }

    /// If it fails late, its result so far says so, and [`Session::failure`] is set.
    pub fn run(&self, arguments: &Arguments, session: &mut Session) -> Result<Output> {
        check_environment()?;
        if session.detectors.len() > 1 && !self.takes_several_detectors {
            let cause = format!("`{}` measures one detector", self.name);
            return Err(Error::bad_input(cause, "pass several to `compare` or `sweep`"));
        }
        session.force = arguments.has(&REPLACE_FILES);
        if self.has_partial_result {
            session.stop.record().accept_partial_result();
        }
        let output = (self.run)(arguments, session);
        let failure = session.stop.record().failure().cloned();
        // After a failure, any error is only a consequence.
        let mut output = output.map_err(|error| failure.clone().unwrap_or(error))?;
        if let Some(failure) = failure {
            output.warn([Warning::new(Doubt::Interrupted, format!("{}; this is the result so far", failure.cause()))]);
            session.failure = Some(failure);
        }
        let has_own_detector = !session.detectors.is_empty();
        output.warn(ignored_options::warnings(self.name, arguments, &output.document.warnings, has_own_detector));
        Ok(output)
    }
}
