//! A result's text, page and figures.

use crate::errors::exception;
use fdsense_commands::Figures;
use fdsense_engine::Stop;
use fdsense_report::{Document, Figure, PictureFiles};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyType;
use serde_json::json;
use std::path::PathBuf;

#[pyclass(frozen, module = "fdsense._native")]
pub struct Pages {
    pub document: Document,
    pub figures: Figures,
    pub command_line: String,
    /// It knows the inputs, which no saved file may replace.
    pub run: Stop,
}

#[pymethods]
impl Pages {
    /// From what a pickle holds.
    #[new]
    fn new(stored: &str) -> PyResult<Self> {
        let (document, figures, command_line): (Document, Vec<Figure>, String) = serde_json::from_str(stored)
            .map_err(|error| PyValueError::new_err(format!("this pickle is of another version of fdsense: {error}")))?;
        Ok(Self { document, figures: Figures::later(move || figures), command_line, run: Stop::default() })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String,)) {
        (py.get_type::<Self>(), (json!([self.document, self.figures.drawn(), self.command_line]).to_string(),))
    }

    fn text(&self) -> String {
        self.document.text()
    }

    fn page(&self) -> String {
        self.document.html(self.figures.drawn(), &self.command_line)
    }

    fn fragment(&self) -> String {
        self.document.html_fragment(self.figures.drawn())
    }

    /// Each figure's name and SVG.
    fn svgs(&self) -> Vec<(String, String)> {
        self.figures.drawn().iter().map(|figure| (figure.name.clone(), figure.svg())).collect()
    }

    /// Each figure's name, and its data as JSON.
    fn figures(&self) -> Vec<(String, String)> {
        self.figures.drawn().iter().map(|figure| (figure.name.clone(), json!(figure).to_string())).collect()
    }

    fn save(&self, py: Python<'_>, report: Option<PathBuf>, plots: Option<PathBuf>, replace: bool) -> PyResult<()> {
        let (files, run) = (PictureFiles { report, plots, roc: None, replace }, self.run.with_inputs_only());
        let write = || files.write(&self.document, self.figures.drawn(), &self.command_line, &run);
        py.detach(|| files.check(&[], &run).and_then(|()| write())).map_err(exception)
    }
}
