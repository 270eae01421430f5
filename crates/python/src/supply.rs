//! Python's samples and Python's detector, as the library sees them.

use crate::request::{Answer, Query, Question};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use fdsense_engine::captures::{ReadSamples, SampleSource};
use fdsense_engine::{BatchDetector, Complex32, Error, Hertz, Reading, Result, Stop};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How soon a job that waits for Python sees that it was stopped.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// A job's channel to the thread that started it.
#[derive(Clone)]
pub struct PythonLink {
    pub questions: Sender<Question>,
    pub stop: Stop,
}

impl PythonLink {
    pub fn ask(&self, query: Query) -> Receiver<Answer> {
        let (reply, answer) = bounded(1);
        self.questions.send(Question { query, reply }).ok();
        answer
    }

    pub fn wait_for(&self, answer: &Receiver<Answer>) -> Result<Answer> {
        loop {
            match answer.recv_timeout(POLL_INTERVAL) {
                Ok(answer) => return Ok(answer),
                Err(RecvTimeoutError::Timeout) if !self.stop.is_requested() => {}
                Err(_) => return Err(Error::failed("Python gave no answer", "see the exception that it raised")),
            }
        }
    }
}

pub struct PythonSource {
    link: PythonLink,
    index: usize,
    /// `None` for an iterator.
    length: Option<u64>,
    rate: Option<Hertz>,
    was_read: Arc<AtomicBool>,
}

impl PythonSource {
    pub fn new(link: &PythonLink, index: usize, length: Option<u64>, rate: Option<Hertz>) -> Self {
        Self { link: link.clone(), index, length, rate, was_read: Arc::default() }
    }
}

impl SampleSource for PythonSource {
    fn length(&self) -> Option<u64> {
        self.length
    }

    fn sample_rate(&self) -> Option<Hertz> {
        self.rate
    }

    fn open(&self) -> Result<ReadSamples> {
        let source = Self { link: self.link.clone(), was_read: Arc::clone(&self.was_read), ..*self };
        let mut reader = ChunkReader { source, chunk: Vec::new(), used: 0, position: 0, ahead: None, has_ended: false };
        Ok(Box::new(move |out| reader.read(out)))
    }
}

struct ChunkReader {
    source: PythonSource,
    chunk: Vec<Complex32>,
    used: usize,
    position: u64,
    /// The next chunk is asked for early, so that Python fetches it while this one is worked on.
    ahead: Option<Receiver<Answer>>,
    has_ended: bool,
}

impl ChunkReader {
    fn ask(&self) -> Receiver<Answer> {
        self.source.link.ask(Query::Samples { source: self.source.index, start: self.position })
    }

    fn start(&self) -> Result<Receiver<Answer>> {
        if self.source.length.is_none() && self.source.was_read.swap(true, Ordering::Relaxed) {
            return Err(Error::bad_input(
                "an iterator can be read only once, and this needs it again",
                "pass an array",
            ));
        }
        Ok(self.ask())
    }

    fn read(&mut self, out: &mut [Complex32]) -> Result<Reading> {
        if self.used == self.chunk.len() && !self.has_ended {
            let ahead = self.ahead.take().map_or_else(|| self.start(), Ok)?;
            match self.source.link.wait_for(&ahead)? {
                Answer::Samples(samples) if !samples.is_empty() => {
                    self.position = self.position.saturating_add(samples.len() as u64);
                    self.chunk = samples;
                    self.used = 0;
                    self.ahead = Some(self.ask());
                }
                Answer::Gap(lost) => {
                    self.position = self.position.saturating_add(lost);
                    self.ahead = Some(self.ask());
                    return Ok(Reading::Gap(lost));
                }
                _ => self.has_ended = true,
            }
        }
        if self.has_ended {
            return Ok(Reading::End);
        }
        let count = out.len().min(self.chunk.len() - self.used);
        out[..count].copy_from_slice(&self.chunk[self.used..self.used + count]);
        self.used += count;
        Ok(Reading::Samples(count))
    }
}

pub struct PythonDetector {
    pub link: PythonLink,
    pub index: usize,
    pub name: String,
    pub training_windows: u64,
}

impl BatchDetector for PythonDetector {
    fn name(&self) -> &str {
        &self.name
    }

    fn statistics(&self, windows: Vec<Complex32>, length: usize) -> Result<Vec<f64>> {
        match self.link.wait_for(&self.link.ask(Query::Score { detector: self.index, windows, length }))? {
            Answer::Statistics(statistics) => Ok(statistics),
            _ => Ok(Vec::new()),
        }
    }

    fn windows_to_learn_from(&self) -> u64 {
        self.training_windows
    }

    fn learn(&self, windows: Vec<Complex32>, length: usize) -> Result<()> {
        self.link.wait_for(&self.link.ask(Query::Fit { detector: self.index, windows, length })).map(drop)
    }
}
