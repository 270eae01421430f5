//! A command's result.

use crate::errors::message;
use crate::pages::Pages;
use fdsense_commands::{Arrays, DetectorArrays, Output, Session};
use fdsense_engine::pictures::Role;
use fdsense_engine::{Complex32, Error, ErrorKind, Result};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

/// What a job's thread hands back.
pub struct Ending {
    json: String,
    pages: Pages,
    arrays: Arrays,
    disagreement: bool,
    failure: Option<Error>,
}

impl Ending {
    /// Writes any pictures that were asked for.
    pub fn new(Output { document, json }: Output, session: Session) -> Result<Self> {
        let pictures = session.write_pictures(&document);
        // A program sees bad input as the same error, whether it comes early or late.
        if let Some(failure) = session.stop.record().failure().filter(|failure| failure.kind() == ErrorKind::BadInput) {
            return Err(failure.clone());
        }
        let Session { figures, command_line, stop, arrays, disagreement, failure, .. } = session;
        Ok(Self {
            json: json.to_string(),
            pages: Pages { document, figures, command_line, run: stop },
            arrays: arrays.unwrap_or_default(),
            disagreement,
            failure: failure.or(pictures.err()),
        })
    }
}

/// Each trial's statistic and onset (−1 under H0), and the ROC's rows one after another, with the columns of `--roc`.
type OfDetector = (Py<PyArray1<f64>>, Py<PyArray1<i64>>, Py<PyArray1<f64>>);

#[pyclass(frozen, get_all, module = "fdsense._native")]
pub struct Finished {
    json: String,
    pages: Py<Pages>,
    detectors: Vec<OfDetector>,
    rows: Option<String>,
    residual: Option<Py<PyArray1<Complex32>>>,
    disagreement: bool,
    failure: Option<String>,
}

impl Finished {
    pub fn new(py: Python<'_>, Ending { json, pages, arrays, disagreement, failure }: Ending) -> PyResult<Self> {
        Ok(Self {
            json,
            pages: Py::new(py, pages)?,
            detectors: arrays.detectors.iter().map(|arrays| of_detector(py, arrays)).collect(),
            rows: arrays.rows,
            residual: arrays.residual.map(|residual| residual.into_pyarray(py).unbind()),
            disagreement,
            failure: failure.as_ref().map(message),
        })
    }
}

fn of_detector(py: Python<'_>, DetectorArrays { windows, roc }: &DetectorArrays) -> OfDetector {
    let trials = || windows.iter().filter(|window| window.role != Role::Reference);
    let statistics = Vec::from_iter(trials().map(|window| window.statistic));
    let onsets = Vec::from_iter(trials().map(|window| window.onset().map_or(-1, |onset| onset as i64)));
    let mut rows = Vec::new();
    for point in roc.points() {
        let (pf, pd) = (point.false_alarm, point.detection);
        rows.extend([point.threshold, pf.value, pd.value, pf.low, pf.high, pd.low, pd.high]);
    }
    (statistics.into_pyarray(py).unbind(), onsets.into_pyarray(py).unbind(), rows.into_pyarray(py).unbind())
}
