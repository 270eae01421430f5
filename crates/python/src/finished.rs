//! A command's result, and its errors.

use fdsense_cli::embedded;
use fdsense_engine::{Error, ErrorKind};
use fdsense_report::PictureFiles;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::path::PathBuf;

/// As the command prints it, but with keywords in place of flags.
fn message(error: &Error) -> String {
    let [cause, cure] = error.with_keywords();
    format!("{cause}\nhelp: {cure}")
}

pub fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::BadInput => PyValueError::new_err(message(&error)),
        _ => PyRuntimeError::new_err(message(&error)),
    }
}

#[pyclass(frozen, module = "fdsense._native")]
pub struct Finished(pub embedded::CallOutput);

#[pymethods]
impl Finished {
    fn json(&self) -> String {
        self.0.output.json.to_string()
    }

    fn text(&self) -> String {
        self.0.output.document.text()
    }

    fn page(&self) -> String {
        self.0.page()
    }

    fn fragment(&self) -> String {
        self.0.output.document.html_fragment(self.0.figures())
    }

    /// Each figure's name and SVG.
    fn figures(&self) -> Vec<(String, String)> {
        self.0.figures().iter().map(|figure| (figure.name.clone(), figure.svg())).collect()
    }

    fn disagreement(&self) -> bool {
        self.0.disagreement
    }

    fn failure(&self) -> Option<String> {
        self.0.failure.as_ref().map(message)
    }

    fn save(&self, py: Python<'_>, report: Option<PathBuf>, plots: Option<PathBuf>, replace: bool) -> PyResult<()> {
        py.detach(|| self.0.save(&PictureFiles { report, plots, roc: None, replace })).map_err(exception)
    }
}
