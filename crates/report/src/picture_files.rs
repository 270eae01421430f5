//! Writes a result's page and its figures, all or none.

use crate::document::Document;
use crate::plot::Figure;
use fdsense_support::output::{self, Overwrite, Pending};
use fdsense_support::{Error, Result, Stop};
use std::path::{Path, PathBuf};

const PLOT_KINDS: [&str; 4] = ["svg", "png", "pdf", "csv"];
const NOT_HTML: [&str; 5] = ["pdf", "png", "svg", "csv", "json"];

#[derive(Clone, Default)]
pub struct PictureFiles {
    /// One page with the result and its figures.
    pub report: Option<PathBuf>,
    /// A folder for each figure as SVG, PNG and PDF, with its data as CSV.
    pub plots: Option<PathBuf>,
    /// The measured ROC as CSV.
    pub roc: Option<PathBuf>,
    pub replace: bool,
}

impl PictureFiles {
    pub fn are_wanted(&self) -> bool {
        self.report.is_some() || self.plots.is_some()
    }

    /// Fails now, and not after a long run, if figures of these names could not be written.
    pub fn check(&self, names: &[&str], run: &Stop) -> Result<()> {
        let overwrite = &Overwrite::new(self.replace, run);
        let is_of_kind = |path: &Path, kind: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(kind));
        if let Some(path) = self.report.as_ref().filter(|path| NOT_HTML.iter().any(|kind| is_of_kind(path, kind))) {
            let cause = format!("a report is HTML, which {} would hide", path.display());
            return Err(Error::bad_input(cause, "name it FILE.html; [key:plots] writes SVG, PNG, PDF and CSV"));
        }
        if let Some(folder) = &self.plots {
            output::create_folder(folder)?;
            for name in names {
                for kind in PLOT_KINDS {
                    output::check_writable(&plot_path(folder, name, kind), overwrite)?;
                }
            }
        }
        if let Some(path) = &self.roc {
            let plotted = self.plots.iter().flat_map(|folder| names.iter().map(|name| plot_path(folder, name, "csv")));
            let same = |other: PathBuf| std::path::absolute(other).ok() == std::path::absolute(path).ok();
            if path.as_os_str() == "-" || plotted.chain(self.report.clone()).any(same) {
                return Err(Error::bad_input(
                    "[key:roc] needs a file of its own",
                    "give it another name, as in curve.csv",
                ));
            }
        }
        self.report.iter().chain(&self.roc).try_for_each(|path| output::check_writable(path, overwrite))
    }

    pub fn write_roc(&self, table: &str, run: &Stop) -> Result<()> {
        self.roc.iter().try_for_each(|path| output::write(path, table.as_bytes(), &Overwrite::new(self.replace, run)))
    }

    /// `command` is the one that gives the result again.
    pub fn write(&self, document: &Document, figures: &[Figure], command: &str, run: &Stop) -> Result<()> {
        let stage = |path: &Path, bytes: &[u8]| -> Result<Pending> {
            let mut file = Pending::create(path, &Overwrite::new(self.replace, run))?;
            file.write(bytes)?;
            Ok(file)
        };
        let mut files = Vec::new();
        if let Some(folder) = &self.plots {
            for figure in figures {
                let contents = [figure.svg().into_bytes(), figure.png()?, figure.pdf()?, figure.csv()];
                for (kind, bytes) in PLOT_KINDS.into_iter().zip(contents) {
                    files.push(stage(&plot_path(folder, &figure.name, kind), &bytes)?);
                }
            }
        }
        if let Some(path) = &self.report {
            files.push(stage(path, document.html(figures, command).as_bytes())?);
        }
        output::commit_all(files)
    }
}

fn plot_path(folder: &Path, name: &str, kind: &str) -> PathBuf {
    folder.join(format!("{name}.{kind}"))
}
