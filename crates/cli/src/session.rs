//! What every command is given, and what it leaves behind.

use crate::ignored_flags::GivenFlags;
use fdsense_engine::captures::SampleSource;
use fdsense_engine::{BatchDetector, Doubt, Error, Result, Settings, Stop, Warning};
use fdsense_report::{Document, Figure, PictureFiles};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

#[derive(Default)]
pub struct Session {
    /// Ctrl-C requests it.
    pub stop: Stop,
    pub force: bool,
    pub flags: GivenFlags,
    /// `--check` failed.
    pub disagreement: bool,
    /// The user ended a command that has no other end.
    pub stopped_on_purpose: bool,
    /// What went wrong after there was a result to show.
    pub failure: Option<Error>,
    /// What a program that calls the command supplies. Each source stands in for the path beside it.
    pub sources: Vec<(PathBuf, Arc<dyn SampleSource>)>,
    pub detector: Option<Arc<dyn BatchDetector>>,
    /// Whether figures can be had even if no file is asked for.
    pub keeps_figures: bool,
    pub figures: Figures,
    /// Quoted for a POSIX shell.
    pub command_line: String,
    pictures: PictureFiles,
    /// What the file of `--roc` is to hold.
    roc: Option<String>,
}

type Drawing = Box<dyn FnOnce() -> Vec<Figure> + Send>;

/// Drawn when they are first wanted. That can take longer than the measurement, and most programs never look.
pub struct Figures(LazyLock<Vec<Figure>, Drawing>);

impl Figures {
    pub fn later(draw: impl FnOnce() -> Vec<Figure> + Send + 'static) -> Self {
        Self(LazyLock::new(Box::new(draw)))
    }

    pub fn drawn(&self) -> &[Figure] {
        &self.0
    }
}

impl Default for Figures {
    fn default() -> Self {
        Self::later(Vec::new)
    }
}

/// A result, for people and for scripts.
#[derive(Default)]
pub struct Output {
    pub document: Document,
    pub json: serde_json::Value,
}

impl Output {
    pub fn new<R: serde::Serialize>(result: &R, describe: fn(&R) -> Document) -> Self {
        Self { document: describe(result), json: serde_json::json!(result) }
    }

    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if let Some(list) = self.json["warnings"].as_array_mut() {
                list.push(serde_json::json!({"code": warning.code, "message": warning.message, "undermines": []}));
            }
            self.document.warnings.push(warning);
        }
    }
}

impl Session {
    pub fn new(words: &[OsString], flags: GivenFlags, stop: Stop, force: bool) -> Self {
        Self { stop: stop.for_one_run(), force, flags, command_line: quoted(words), ..Self::default() }
    }

    /// Keeps every output away from `path`.
    pub fn note_input(&self, path: &Path) {
        self.stop.record().note_input(path);
    }

    /// Runs a command. If it fails late, its result so far says so, and [`Session::failure`] is set.
    pub fn run(&mut self, command: impl FnOnce(&mut Self) -> Result<Output>) -> Result<Output> {
        let output = command(self);
        let Some(failure) = self.stop.record().failure().cloned() else { return output };
        // Any error is then only a consequence.
        let mut output = output.map_err(|_| failure.clone())?;
        output.warn([Warning::new(Doubt::Interrupted, format!("{}; this is the result so far", failure.cause()))]);
        self.failure = Some(failure);
        Ok(output)
    }

    /// What every command's settings start from.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.stop = self.stop.clone();
        settings.replace_files = self.force;
        if let Some(detector) = &self.detector {
            settings.use_batch_detector(Arc::clone(detector));
        }
        settings
    }

    /// Records which pictures are wanted, and checks that figures of these names can be written.
    pub fn plan_pictures(&mut self, pictures: PictureFiles, names: &[&str]) -> Result<()> {
        self.pictures = PictureFiles { replace: pictures.replace || self.force, ..pictures };
        self.pictures.check(names, &self.stop)
    }

    pub fn wants_pictures(&self) -> bool {
        self.keeps_figures || self.pictures.are_wanted()
    }

    /// Keeps a result to draw, if any pictures are wanted.
    pub fn draw<R: Clone + Send + 'static>(&mut self, result: &R, draw: fn(&R) -> Vec<Figure>) {
        if self.wants_pictures() {
            let result = result.clone();
            self.figures = Figures::later(move || draw(&result));
        }
    }

    /// Makes the table for `--roc`, if that was asked for.
    pub fn tabulate_roc<R>(&mut self, result: &R, tabulate: fn(&R) -> String) {
        self.roc = self.pictures.roc.as_ref().map(|_| tabulate(result));
    }

    pub fn write_pictures(&self, document: &Document) -> Result<()> {
        self.roc.iter().try_for_each(|table| self.pictures.write_roc(table, &self.stop))?;
        if !self.pictures.are_wanted() {
            return Ok(());
        }
        self.pictures.write(document, self.figures.drawn(), &self.command_line, &self.stop)
    }
}

/// Runs `work`, and shows its progress.
pub fn with_progress<T>(settings: &Settings, work: impl FnOnce(&Settings) -> T) -> T {
    fdsense_report::progress::with_progress(&settings.progress, || work(settings))
}

fn quoted(words: &[OsString]) -> String {
    let mut line = "fdsense".to_owned();
    for word in words.iter().skip(1) {
        let word = word.to_string_lossy();
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_=+./:,@%".contains(c));
        line += &if is_plain { format!(" {word}") } else { format!(" '{}'", word.replace('\'', r"'\''")) };
    }
    line
}
