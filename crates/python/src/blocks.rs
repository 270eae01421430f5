//! The library's blocks, on NumPy's memory. Python checks the arrays' shapes.

use crate::errors::exception;
use fdsense_engine::blocks::{self, BuiltInDetector};
use fdsense_engine::{Complex32, Decibels, Power};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Samples that are copied and then cancelled while they are still in the cache.
const PIECE: usize = 4096;

#[pyclass(module = "fdsense._native")]
pub struct Detector(BuiltInDetector);

#[pymethods]
impl Detector {
    #[new]
    fn new(name: &str, parameters: Vec<f64>) -> PyResult<Self> {
        let detector = match (name, &parameters[..]) {
            ("energy", []) => Ok(BuiltInDetector::energy()),
            ("arrival", &[pu_snr, h0_power]) => BuiltInDetector::arrival(Decibels(pu_snr), Power(h0_power)),
            ("band", &[bandwidth, offset]) => BuiltInDetector::band(bandwidth, offset),
            ("cav", []) => Ok(BuiltInDetector::cav()),
            ("mme", []) => Ok(BuiltInDetector::mme()),
            ("met", []) => Ok(BuiltInDetector::met()),
            _ => return Err(PyValueError::new_err(format!("no detector is `{name}`"))),
        };
        detector.map(Self).map_err(exception)
    }

    fn fit(&mut self, py: Python<'_>, windows: PyReadonlyArray1<'_, Complex32>, length: usize) -> PyResult<()> {
        let windows = windows.as_slice()?;
        py.detach(|| self.0.fit(windows, length)).map_err(exception)
    }

    fn statistics<'py>(
        &self,
        py: Python<'py>,
        windows: PyReadonlyArray1<'py, Complex32>,
        length: usize,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let windows = windows.as_slice()?;
        Ok(py.detach(|| self.0.statistics(windows, length)).map_err(exception)?.into_pyarray(py))
    }
}

#[pyclass(module = "fdsense._native")]
pub struct Canceller(blocks::Canceller);

#[pymethods]
impl Canceller {
    #[new]
    fn new(taps: usize, nonlinear: bool) -> PyResult<Self> {
        blocks::Canceller::new(taps, nonlinear).map(Self).map_err(exception)
    }

    /// Returns the number of leading samples of the `residual` that may still hold self-interference.
    fn process(
        &mut self,
        py: Python<'_>,
        received: PyReadonlyArray1<'_, Complex32>,
        reference: PyReadonlyArray1<'_, Complex32>,
        mut residual: PyReadwriteArray1<'_, Complex32>,
    ) -> PyResult<usize> {
        let (received, reference, residual) = (received.as_slice()?, reference.as_slice()?, residual.as_slice_mut()?);
        if [reference.len(), residual.len()] != [received.len(); 2] {
            return Err(PyValueError::new_err("the arrays differ in length"));
        }
        py.detach(|| {
            let mut unsettled = 0;
            for (start, piece) in (0..).step_by(PIECE).zip(residual.chunks_mut(PIECE)) {
                let range = start..start + piece.len();
                piece.copy_from_slice(&received[range.clone()]);
                let in_piece = self.0.process(piece, &reference[range]).map_err(exception)?;
                unsettled = if in_piece > 0 { start + in_piece } else { unsettled };
            }
            Ok(unsettled)
        })
    }

    fn note_gap(&mut self) {
        self.0.note_gap();
    }

    fn delay(&self) -> Option<i64> {
        self.0.delay()
    }
}
