//! What every command is given beside its options, and what it leaves behind.

use crate::arrays::{Arrays, Delivery};
use crate::output::Figures;
use fdsense_engine::captures::{self, Supplied};
use fdsense_engine::{BatchDetector, Error, Result, Settings, Stop};
use fdsense_report::{Document, Figure, PictureFiles};
use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

type Recipient = Box<dyn FnMut(Delivery) -> Result<()>>;

#[derive(Default)]
pub struct Session {
    /// Ctrl-C requests it.
    pub stop: Stop,
    /// Quoted for a POSIX shell.
    pub command_line: String,
    /// `--check` failed.
    pub disagreement: bool,
    /// The user ended a command that has no other end.
    pub stopped_on_purpose: bool,
    /// What went wrong after there was a result to show.
    pub failure: Option<Error>,
    pub figures: Figures,
    /// Whether figures can be had even if no file is asked for.
    pub keeps_figures: bool,
    /// A program sets it to get them. It then needs no files.
    pub arrays: Option<Arrays>,
    /// Samples from a program, which stand in for files.
    pub supplied: Supplied,
    /// A program's own.
    pub detectors: Vec<Arc<dyn BatchDetector>>,
    pub recipient: Option<Recipient>,
    pub(crate) force: bool,
    pictures: PictureFiles,
    /// What the file of `--roc` is to hold.
    roc: Option<String>,
}

impl Session {
    /// `words` are those of the command line that gives this run again, after the program's name.
    pub fn new(words: &[OsString], stop: &Stop) -> Self {
        Self { stop: stop.for_one_run(), command_line: quoted(words), ..Self::default() }
    }

    /// Keeps every output away from `path`.
    pub(crate) fn note_input(&self, path: &Path) {
        self.stop.record().note_input(path);
    }

    /// What every command's settings start from.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = captures::supplying(&Settings::default(), &self.supplied);
        settings.stop = self.stop.clone();
        settings.replace_files = self.force;
        settings.keeps_every_window = self.arrays.is_some();
        settings.use_batch_detectors(&self.detectors);
        settings
    }

    pub(crate) fn deliver(&mut self, delivery: Delivery) -> Result<()> {
        self.recipient.as_mut().map_or(Ok(()), |take| take(delivery))
    }

    /// Records which pictures are wanted, and checks that figures of these names can be written.
    pub(crate) fn plan_pictures(&mut self, pictures: PictureFiles, names: &[&str]) -> Result<()> {
        self.pictures = PictureFiles { replace: pictures.replace || self.force, ..pictures };
        self.pictures.check(names, &self.stop)
    }

    pub(crate) fn wants_pictures(&self) -> bool {
        self.keeps_figures || self.pictures.are_wanted()
    }

    /// Keeps a result to draw, if any pictures are wanted.
    pub(crate) fn draw<R: Clone + Send + 'static>(&mut self, result: &R, draw: fn(&R) -> Vec<Figure>) {
        if self.wants_pictures() {
            let result = result.clone();
            self.figures = Figures::later(move || draw(&result));
        }
    }

    /// Makes the table for `--roc`, if that was asked for.
    pub(crate) fn tabulate_roc<R>(&mut self, result: &R, tabulate: fn(&R) -> String) {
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
pub(crate) fn with_progress<T>(settings: &Settings, work: impl FnOnce(&Settings) -> T) -> T {
    fdsense_report::progress::with_progress(&settings.progress, || work(settings))
}

fn quoted(words: &[OsString]) -> String {
    let mut line = "fdsense".to_owned();
    for word in words {
        let word = word.to_string_lossy();
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_=+./:,@%".contains(c));
        line += &if is_plain { format!(" {word}") } else { format!(" '{}'", word.replace('\'', r"'\''")) };
    }
    line
}
