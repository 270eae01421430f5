//! The commands as calls from another program, which may supply samples and a detector, and gets the result back.

use crate::commands::Command;
use crate::flags::{FileFlags, FrequencyFlag, RandomFlags, ScenarioFlags, TestbedFlags};
use crate::ignored_flags::GivenFlags;
use crate::session::{Figures, Output, Session};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use fdsense_engine::captures::{self, SampleSource};
use fdsense_engine::study::{self, Labelled};
use fdsense_engine::{BatchDetector, Complex32, Error, ErrorKind, Hertz, Result, Stop, check_environment, parse};
use fdsense_report::{Document, Figure, PictureFiles};
use serde_json::json;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Parser)]
#[command(name = "fdsense", args_override_self = true, disable_help_flag = true)]
struct CallArguments {
    #[command(subcommand)]
    task: CallTask,
    #[arg(long, global = true)]
    force: bool,
}

/// The commands, and two that only a program can use.
#[derive(Subcommand)]
enum CallTask {
    #[command(flatten)]
    Command(Box<Command>),
    Read(ReadArgs),
    Windows(Box<WindowsArgs>),
}

#[derive(Args)]
struct ReadArgs {
    file: PathBuf,
    #[arg(long, value_parser = parse::frequency)]
    sample_rate: Option<Hertz>,
    #[command(flatten)]
    frequency: FrequencyFlag,
    #[command(flatten)]
    reading: FileFlags,
}

#[derive(Args)]
struct WindowsArgs {
    #[arg(long, default_value = "256", value_parser = parse::count)]
    batch: u64,
    #[arg(long, default_value = "20000", value_parser = parse::count)]
    trials: u64,
    #[command(flatten)]
    testbed: TestbedFlags,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

/// What `read` and `windows` hand over while they run.
pub enum Delivery {
    Samples(Vec<Complex32>),
    Windows(Labelled),
}

pub struct Call {
    /// As on a command line, from the program's name on.
    pub words: Vec<OsString>,
    pub stop: Stop,
    /// Each stands in for the path beside it.
    pub sources: Vec<(PathBuf, Arc<dyn SampleSource>)>,
    pub detector: Option<Arc<dyn BatchDetector>>,
    pub wants_figures: bool,
}

pub struct CallOutput {
    pub output: Output,
    /// `--check` failed.
    pub disagreement: bool,
    /// What went wrong after there was a result.
    pub failure: Option<Error>,
    figures: Figures,
    command_line: String,
    run: Stop,
}

impl CallOutput {
    pub fn figures(&self) -> &[Figure] {
        self.figures.drawn()
    }

    pub fn page(&self) -> String {
        self.output.document.html(self.figures(), &self.command_line)
    }

    pub fn save(&self, files: &PictureFiles) -> Result<()> {
        let run = self.run.with_inputs_only();
        files.check(&[], &run)?;
        files.write(&self.output.document, self.figures(), &self.command_line, &run)
    }
}

/// The long flags of a command such as `["radio", "measure"]`.
pub fn flags_of(command: &[String]) -> Vec<String> {
    let mut definition = CallArguments::command();
    definition.build();
    let found = command.iter().try_fold(&definition, |parent, name| parent.find_subcommand(name));
    let flags = found.into_iter().flat_map(clap::Command::get_arguments).filter_map(clap::Arg::get_long);
    flags.map(str::to_owned).collect()
}

pub fn call(call: Call, deliver: &mut dyn FnMut(Delivery) -> Result<()>) -> Result<CallOutput> {
    check_environment()?;
    let mut definition = CallArguments::command();
    let matches = definition.try_get_matches_from_mut(&call.words).map_err(refusal)?;
    let arguments = CallArguments::from_arg_matches(&matches).map_err(refusal)?;
    let flags = GivenFlags::of(&definition, &matches, &call.words);
    let mut session = Session::new(&call.words, flags, call.stop, arguments.force);
    session.sources = call.sources;
    session.detector = call.detector;
    session.keeps_figures = call.wants_figures;
    let output = match arguments.task {
        CallTask::Command(command) => command.run(&mut session)?,
        CallTask::Read(read) => read.run(&session, deliver)?,
        CallTask::Windows(windows) => windows.run(&mut session, deliver)?,
    };
    let pictures = session.write_pictures(&output.document);
    // A program sees bad input as the same error, whether it comes early or late.
    if let Some(failure) = session.stop.record().failure().filter(|failure| failure.kind() == ErrorKind::BadInput) {
        return Err(failure.clone());
    }
    Ok(CallOutput {
        output,
        disagreement: session.disagreement,
        failure: session.failure.or(pictures.err()),
        figures: session.figures,
        command_line: session.command_line,
        run: session.stop,
    })
}

fn refusal(error: clap::Error) -> Error {
    let text = error.render().to_string();
    let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    Error::bad_input(
        Vec::from_iter(cause.split_whitespace()).join(" "),
        "the command's --help lists what each flag takes",
    )
}

impl ReadArgs {
    fn run(self, session: &Session, deliver: &mut dyn FnMut(Delivery) -> Result<()>) -> Result<Output> {
        let mut capture = self.reading.capture(&self.file, self.frequency.frequency, session);
        capture.sample_rate = self.sample_rate;
        let read = captures::read(&capture, &session.settings(), |samples| deliver(Delivery::Samples(samples)))?;
        let [rate, frequency] =
            [read.capture.sample_rate, read.capture.center_frequency].map(|known| known.map(|known| known.value));
        let facts = json!({"sample_rate_hz": rate, "center_frequency_hz": frequency, "warnings": read.warnings});
        Ok(Output { json: facts, document: Document::default() })
    }
}

impl WindowsArgs {
    fn run(self, session: &mut Session, deliver: &mut dyn FnMut(Delivery) -> Result<()>) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut settings = self.random.settings(session);
        settings.trials = self.trials;
        self.testbed.origins.apply(&mut settings, session);
        let testbed = self.testbed.testbed(session)?;
        let take = |windows: Labelled| deliver(Delivery::Windows(windows));
        let warnings = study::windows(&testbed, self.batch as usize, &choices, &settings, take)?;
        Ok(Output { json: json!({"warnings": warnings}), document: Document::default() })
    }
}
