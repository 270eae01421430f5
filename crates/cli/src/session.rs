//! What a command leaves behind, besides its document.

use crate::pictures::PictureFlags;
use fdsense_engine::internal::Calibration;
use fdsense_report::{Document, Figure};
use fdsense_support::output::Existing;
use fdsense_support::{Error, Result, Warning};
use std::path::PathBuf;

#[derive(Default)]
pub struct Session {
    pub existing: Existing,
    pub calibration: Option<Calibration>,
    /// The files that no picture may replace.
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<Warning>,
    /// `--check` failed.
    pub disagreement: bool,
    /// The user ended a command that has no other end.
    pub stopped_on_purpose: bool,
    /// What went wrong after there was a result to show.
    pub failure: Option<Error>,
    pictures: PictureFlags,
    figures: Vec<Figure>,
}

impl Session {
    pub fn new(force: bool) -> Self {
        Self { existing: if force { Existing::Replace } else { Existing::Refuse }, ..Self::default() }
    }

    /// Takes the wish for pictures, and checks that figures of these names can be written.
    pub fn plan_pictures(&mut self, pictures: &PictureFlags, names: &[&str]) -> Result<()> {
        self.pictures = pictures.clone();
        pictures.check(names, self.existing)
    }

    /// Makes the figures, if any pictures are wanted.
    pub fn draw(&mut self, figures: impl FnOnce() -> Vec<Figure>) {
        if self.pictures.wanted() {
            self.figures = figures();
        }
    }

    pub fn write_pictures(&self, document: &Document) -> Result<()> {
        self.pictures.write(document, &self.figures, &self.inputs, self.existing)
    }
}
