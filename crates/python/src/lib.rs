//! `fdsense._native`: runs a command on a thread of its own, which asks Python for what only Python has.
//!
//! That thread never takes the GIL. The user's iterator and detector run on the caller's thread, where Ctrl-C reaches them.

mod blocks;
mod errors;
mod finished;
mod job;
mod pages;
mod request;
mod supply;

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
    fdsense_commands::use_driver_host(program);
}

/// Those that `command` takes, as JSON.
#[pyfunction]
fn keywords(command: &str) -> PyResult<String> {
    Ok(serde_json::json!(fdsense_commands::keywords::of(job::command_named(command)?)).to_string())
}

/// `text`, with keywords in place of flags.
#[pyfunction]
fn with_keywords(text: &str) -> String {
    fdsense_commands::keywords::with_keywords(text)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(use_driver_host, module)?)?;
    module.add_function(wrap_pyfunction!(keywords, module)?)?;
    module.add_function(wrap_pyfunction!(with_keywords, module)?)?;
    module.add_class::<blocks::Canceller>()?;
    module.add_class::<blocks::Detector>()?;
    module.add_class::<job::Job>()?;
    module.add_class::<pages::Pages>()?;
    module.add_class::<request::Request>()?;
    module.add_class::<finished::Finished>()
}
