//! Python's samples and Python's detector, as the library sees them.

use crate::request::{Answer, Asked, Question};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use fdsense_engine::captures::{ReadSamples, SampleSource};
use fdsense_engine::{BatchDetector, Complex32, Error, Reading, Result, Stop};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How soon a job that waits for Python sees that it was stopped.
const PATIENCE: Duration = Duration::from_millis(50);

/// A job's way to the thread that started it.
#[derive(Clone)]
pub struct Line {
    pub questions: Sender<Question>,
    pub stop: Stop,
}

impl Line {
    pub fn ask(&self, asked: Asked) -> Receiver<Answer> {
        let (reply, answer) = bounded(1);
        self.questions.send(Question { asked, reply }).ok();
        answer
    }

    pub fn wait_for(&self, answer: &Receiver<Answer>) -> Result<Answer> {
        loop {
            match answer.recv_timeout(PATIENCE) {
                Ok(answer) => return Ok(answer),
                Err(RecvTimeoutError::Timeout) if !self.stop.is_requested() => {}
                Err(_) => return Err(Error::failed("Python gave no answer", "see the exception that it raised")),
            }
        }
    }
}

pub struct Source {
    line: Line,
    index: usize,
    /// `None` for an iterator.
    length: Option<u64>,
    was_read: Arc<AtomicBool>,
}

impl Source {
    pub fn new(line: &Line, index: usize, length: Option<u64>) -> Self {
        Self { line: line.clone(), index, length, was_read: Arc::default() }
    }
}

impl SampleSource for Source {
    fn length(&self) -> Option<u64> {
        self.length
    }

    fn open(&self) -> Result<ReadSamples> {
        let source = Self { line: self.line.clone(), was_read: Arc::clone(&self.was_read), ..*self };
        let mut reader = Reader { source, chunk: Vec::new(), used: 0, received: 0, ahead: None, has_ended: false };
        Ok(Box::new(move |out| reader.read(out)))
    }
}

struct Reader {
    source: Source,
    chunk: Vec<Complex32>,
    used: usize,
    received: u64,
    /// The next chunk is asked for early, so that Python fetches it while this one is worked on.
    ahead: Option<Receiver<Answer>>,
    has_ended: bool,
}

impl Reader {
    fn ask(&self) -> Receiver<Answer> {
        self.source.line.ask(Asked::Samples { source: self.source.index, start: self.received })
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
            match self.source.line.wait_for(&ahead)? {
                Answer::Samples(samples) if !samples.is_empty() => {
                    self.received += samples.len() as u64;
                    self.chunk = samples;
                    self.used = 0;
                    self.ahead = Some(self.ask());
                }
                Answer::Gap(lost) => {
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

pub struct Detector {
    pub line: Line,
    pub name: String,
    pub lessons: u64,
}

impl BatchDetector for Detector {
    fn name(&self) -> &str {
        &self.name
    }

    fn statistics(&self, windows: Vec<Complex32>, length: usize) -> Result<Vec<f64>> {
        match self.line.wait_for(&self.line.ask(Asked::Score { windows, length }))? {
            Answer::Statistics(statistics) => Ok(statistics),
            _ => Ok(Vec::new()),
        }
    }

    fn windows_to_learn_from(&self) -> u64 {
        self.lessons
    }

    fn learn(&self, windows: Vec<Complex32>, length: usize) -> Result<()> {
        self.line.wait_for(&self.line.ask(Asked::Fit { windows, length })).map(drop)
    }
}
