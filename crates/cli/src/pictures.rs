//! `--report` and `--plots`.

use clap::Args;
use fdsense_report::{Document, Figure};
use fdsense_support::output::{self, Existing, Pending};
use fdsense_support::{Error, Result};
use std::path::PathBuf;

const KINDS: [&str; 3] = ["svg", "png", "csv"];

#[derive(Args, Clone, Default)]
pub struct PictureFlags {
    /// Write one page with the result and its figures
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
    /// Write each figure as SVG and PNG, with its data as CSV
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    pub plots: Option<PathBuf>,
}

impl PictureFlags {
    pub fn wanted(&self) -> bool {
        self.report.is_some() || self.plots.is_some()
    }

    fn paths<'a>(&self, names: impl Iterator<Item = &'a str>) -> Vec<PathBuf> {
        let plots = names
            .flat_map(|name| KINDS.map(|kind| self.plots.as_ref().map(|folder| folder.join(format!("{name}.{kind}")))));
        plots.flatten().chain(self.report.clone()).collect()
    }

    /// Fails now, and not after a long run, if figures of these names could not be written.
    pub fn check(&self, names: &[&str], existing: Existing) -> Result<()> {
        let is_other_kind = |path: &&PathBuf| {
            ["pdf", "png", "svg", "csv", "json"]
                .iter()
                .any(|kind| path.extension().is_some_and(|e| e.eq_ignore_ascii_case(kind)))
        };
        if let Some(path) = self.report.as_ref().filter(is_other_kind) {
            let cause = format!("a report is HTML, which {} would hide", path.display());
            return Err(Error::bad_input(cause, "name it FILE.html; --plots writes SVG, PNG and CSV"));
        }
        self.plots.iter().try_for_each(|folder| output::create_folder(folder))?;
        self.paths(names.iter().copied()).iter().try_for_each(|path| output::check_writable(path, existing))
    }

    pub fn write(&self, document: &Document, figures: &[Figure], inputs: &[PathBuf], existing: Existing) -> Result<()> {
        let mut contents = Vec::new();
        for figure in figures.iter().filter(|_| self.plots.is_some()) {
            contents.extend([figure.svg().into_bytes(), figure.png()?, figure.csv()]);
        }
        contents.extend(self.report.as_ref().map(|_| document.html(figures, &command_line()).into_bytes()));
        let stage = |(path, bytes): (PathBuf, Vec<u8>)| {
            output::refuse_input(&path, inputs)?;
            let mut file = Pending::create(&path, existing)?;
            file.write(&bytes).map(|()| file)
        };
        let paths = self.paths(figures.iter().map(|figure| figure.name.as_str()));
        output::commit_all(paths.into_iter().zip(contents).map(stage).collect::<Result<_>>()?)
    }
}

/// This run's command, quoted for a POSIX shell.
fn command_line() -> String {
    let quote = |word: String| match !word.is_empty()
        && word.chars().all(|c| c.is_alphanumeric() || "-_=+./:,@%".contains(c))
    {
        true => word,
        false => format!("'{}'", word.replace('\'', r"'\''")),
    };
    let words = std::env::args_os().skip(1).map(|word| quote(word.to_string_lossy().into_owned()));
    std::iter::once("fdsense".to_owned()).chain(words).collect::<Vec<_>>().join(" ")
}
