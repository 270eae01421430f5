//! Errors as exceptions.

use fdsense_commands::keywords::with_keywords;
use fdsense_engine::{Error, ErrorKind};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// As the command prints it, but with keywords in place of flags.
pub fn message(error: &Error) -> String {
    let [cause, cure] = error.with_keywords();
    format!("{}\nhelp: {}", with_keywords(&cause), with_keywords(&cure))
}

pub fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::BadInput => PyValueError::new_err(message(&error)),
        _ => PyRuntimeError::new_err(message(&error)),
    }
}
