//! `fdsense._native`: runs a command on a thread of its own, which asks Python for what only Python has.
//!
//! That thread never takes the GIL. The user's iterator and detector run on the caller's thread, where Ctrl-C reaches them.

mod finished;
mod job;
mod request;
mod supply;

use fdsense_engine::Choices;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

/// The `fdsense` command. Returns its exit code.
#[pyfunction]
fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| fdsense_cli::main(words))
}

/// The program that a radio's drivers are loaded into, or `None` for this process.
#[pyfunction]
fn use_driver_host(program: Option<PathBuf>) {
    fdsense_cli::use_driver_host(program);
}

#[pyfunction]
fn flags_of(command: Vec<String>) -> Vec<String> {
    fdsense_cli::embedded::flags_of(&command)
}

/// Whether `flag` is a scenario key that takes `off`.
#[pyfunction]
fn can_be_off(flag: &str) -> bool {
    Choices::default().set(flag, "off").is_ok()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(use_driver_host, module)?)?;
    module.add_function(wrap_pyfunction!(flags_of, module)?)?;
    module.add_function(wrap_pyfunction!(can_be_off, module)?)?;
    module.add_class::<job::Job>()?;
    module.add_class::<request::Request>()?;
    module.add_class::<finished::Finished>()
}
