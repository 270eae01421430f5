//! A command that is running.

use crate::finished::{Finished, exception};
use crate::request::{Query, Question, Request};
use crate::supply::{PythonDetector, PythonLink, PythonSource};
use crossbeam_channel::{Receiver, bounded, select, unbounded};
use fdsense_cli::embedded::{self, Call, Delivery};
use fdsense_engine::captures::SampleSource;
use fdsense_engine::{BatchDetector, Result, Stop};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

enum Wakeup {
    Question(Question),
    End(Box<Result<embedded::CallOutput>>),
    Panic,
}

#[pyclass(frozen, module = "fdsense._native")]
pub struct Job {
    questions: Receiver<Question>,
    result: Receiver<Result<embedded::CallOutput>>,
    /// Kept, so that `questions` stays open after the job has ended.
    link: PythonLink,
}

#[pymethods]
impl Job {
    /// Each source is the path that it stands in for, and its length. A detector is its name, and the number of H0
    /// windows that it trains on.
    #[new]
    fn new(
        words: Vec<OsString>,
        sources: Vec<(PathBuf, Option<u64>)>,
        detector: Option<(String, u64)>,
        wants_figures: bool,
    ) -> Self {
        let (sender, questions) = unbounded();
        let link = PythonLink { questions: sender, stop: Stop::default() };
        let mut call = Call { words, stop: link.stop.clone(), sources: Vec::new(), detector: None, wants_figures };
        for (index, (path, length)) in sources.into_iter().enumerate() {
            call.sources.push((path, Arc::new(PythonSource::new(&link, index, length)) as Arc<dyn SampleSource>));
        }
        if let Some((name, training_windows)) = detector {
            call.detector =
                Some(Arc::new(PythonDetector { link: link.clone(), name, training_windows }) as Arc<dyn BatchDetector>);
        }
        let (finish, result) = bounded(1);
        let for_job = link.clone();
        std::thread::spawn(move || finish.send(run(call, &for_job)).ok());
        Self { questions, result, link }
    }

    /// A [`Request`], the result, or `None` after `seconds` of neither.
    fn wait(&self, py: Python<'_>, seconds: f64) -> PyResult<Py<PyAny>> {
        let event = py.detach(|| {
            select! {
                recv(self.questions) -> question => question.ok().map(Wakeup::Question),
                recv(self.result) -> result => Some(result.map_or(Wakeup::Panic, |result| Wakeup::End(Box::new(result)))),
                default(Duration::from_secs_f64(seconds)) => None,
            }
        });
        match event {
            None => Ok(py.None()),
            Some(Wakeup::Question(question)) => Request::new(py, question).into_py_any(py),
            Some(Wakeup::End(result)) => Finished(result.map_err(exception)?).into_py_any(py),
            Some(Wakeup::Panic) => Err(PyRuntimeError::new_err("fdsense panicked\nhelp: report this as a bug")),
        }
    }

    /// Asks it to stop, and waits for that for up to `seconds`.
    fn stop(&self, py: Python<'_>, seconds: f64) {
        self.link.stop.request();
        py.detach(|| self.result.recv_timeout(Duration::from_secs_f64(seconds)).map(drop).ok());
    }
}

/// Stays one delivery ahead of Python.
fn run(call: Call, link: &PythonLink) -> Result<embedded::CallOutput> {
    let mut unconfirmed = None;
    let finished = embedded::call(call, &mut |delivery: Delivery| {
        unconfirmed.take().map(|earlier| link.wait_for(&earlier)).transpose()?;
        unconfirmed = Some(link.ask(Query::Take(delivery)));
        Ok(())
    });
    unconfirmed.map(|last| link.wait_for(&last)).transpose()?;
    finished
}
