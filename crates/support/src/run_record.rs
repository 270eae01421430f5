//! What one run has read and written, and the failure that ended it early.
//!
//! Every reader and writer of a run is given its [`Stop`](crate::Stop), so that carries the record.

use crate::{Error, Result, bad_input};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

const LATE: u64 = 1 << 16;
const INPUT: &str = "an input";

#[derive(Debug, Default)]
pub struct RunRecord {
    /// Canonical paths, each with its role in words.
    files: Mutex<Vec<(PathBuf, &'static str)>>,
    accepts_partial_result: AtomicBool,
    failure: OnceLock<Error>,
}

impl RunRecord {
    /// No output of this run will replace `path`. It may end in `:` and options, as a capture's name does.
    pub fn note_input(&self, path: &Path) {
        // Standard input may be redirected from a file.
        let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
        let without_options = path.to_str().and_then(|name| name.rsplit_once(':')).map(|(file, _)| Path::new(file));
        self.note(without_options.filter(|_| !path.exists()).unwrap_or(path), INPUT);
    }

    /// No other output will replace it either.
    pub(crate) fn note_output(&self, path: &Path) {
        self.note(path, "another output");
    }

    fn note(&self, path: &Path, role: &'static str) {
        let mut files = self.files();
        if let Ok(path) = path.canonicalize()
            && path.is_file()
            && files.iter().all(|(known, _)| *known != path)
        {
            files.push((path, role));
        }
    }

    pub(crate) fn inputs_only(&self) -> Self {
        let inputs = self.files().iter().filter(|(_, role)| *role == INPUT).cloned().collect();
        Self { files: Mutex::new(inputs), ..Self::default() }
    }

    fn files(&self) -> MutexGuard<'_, Vec<(PathBuf, &'static str)>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Fails if `output` is a file of this run, under any name.
    pub(crate) fn refuse_own_file(&self, output: &Path) -> Result<()> {
        let target = output.canonicalize().ok();
        let name = output.display();
        match self.files().iter().find(|(known, _)| Some(known) == target.as_ref()) {
            Some((_, role)) => {
                Err(bad_input!("{name} is {role} of this command", "write the output under another name"))
            }
            None => Ok(()),
        }
    }

    /// The caller promises to report [`RunRecord::failure`] beside the result.
    pub fn accept_partial_result(&self) {
        self.accepts_partial_result.store(true, Ordering::Relaxed);
    }

    /// For a failure after which the work so far still counts. If this succeeds, go on as if the samples had ended.
    pub fn end_early(&self, error: Error) -> Result<()> {
        if !self.accepts_partial_result.load(Ordering::Relaxed) {
            return Err(error);
        }
        self.failure.get_or_init(|| error);
        Ok(())
    }

    /// The same, for a stream that fails after so many samples. An early failure suggests that all of it is misread.
    pub fn end_stream_early(&self, samples: u64, error: Error) -> Result<()> {
        if samples < LATE { Err(error) } else { self.end_early(error) }
    }

    pub fn failure(&self) -> Option<&Error> {
        self.failure.get()
    }
}
