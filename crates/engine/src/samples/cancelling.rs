//! Cancels real leakage as samples come from a front end, given the signal that was sent.

use crate::bench::{Program, REFERENCE_LEAD};
use crate::pipeline::canceller_for;
use crate::{Complex32, Reading, Result, Scenario, Warning};
use fdsense_capture::{Options, Reader};
use fdsense_dsp::{Canceller, Moments};
use fdsense_support::bad_input;
use std::path::PathBuf;

/// How far a reference capture may run ahead of its leakage.
const LONGEST_FILE_LEAD: usize = 4096;

/// Where the sent signal comes from.
#[derive(Clone)]
pub(crate) enum Sent {
    /// A radio's program.
    Program {
        program: Program,
        /// Where its sample 0 lies on the stream's clock.
        start: i64,
        /// Whether the channel is taken to be in doubt after each gap.
        rechecks_after_gaps: bool,
    },
    /// A capture with one sample for each received one.
    File(PathBuf, Options),
}

pub(crate) struct Cancelling {
    /// Of the samples as they came.
    pub health: Moments,
    sent: Sent,
    untrained: Canceller,
    canceller: Canceller,
    reader: Option<Reader>,
    clock: i64,
    buffer: Vec<Complex32>,
}

impl Cancelling {
    pub fn missing_reference() -> crate::Error {
        bad_input!("cancelling real leakage needs the signal that was sent", "pass it as --reference FILE")
    }

    /// `None` if the scenario has no canceller, or what was sent is not known.
    pub fn for_scenario(scenario: &Scenario, sent: Option<Sent>) -> Result<Option<Self>> {
        let lead = if let Some(Sent::Program { .. }) = sent { 2 * REFERENCE_LEAD as usize } else { LONGEST_FILE_LEAD };
        canceller_for(scenario, lead).zip(sent).map(|(canceller, sent)| Self::new(canceller, sent)).transpose()
    }

    /// The files that it reads.
    pub fn files(&self) -> &[PathBuf] {
        self.reader.as_ref().map_or(&[], |reader| &reader.description.files)
    }

    fn new(canceller: Canceller, sent: Sent) -> Result<Self> {
        let reader =
            if let Sent::File(path, options) = &sent { Some(fdsense_capture::open(path, options)?) } else { None };
        Ok(Self {
            health: Moments::default(),
            sent,
            untrained: canceller.clone(),
            canceller,
            reader,
            clock: 0,
            buffer: Vec::new(),
        })
    }

    pub fn restart(&mut self) -> Result<()> {
        Self::new(self.untrained.clone(), self.sent.clone()).map(|fresh| *self = fresh)
    }

    /// Samples that the canceller is not ready for become NaN, which no window takes.
    pub fn apply(&mut self, reading: Reading, buffer: &mut [Complex32], clipping_level: f32) -> Result<()> {
        match reading {
            Reading::Samples(count) => {
                let received = &mut buffer[..count];
                self.health.add(received, clipping_level);
                self.fetch_sent(count)?;
                let untrusted = self.canceller.process(&self.buffer, received);
                received[..untrusted].fill(Complex32::new(f32::NAN, f32::NAN));
                self.clock = self.clock.saturating_add(count as i64);
            }
            Reading::Gap(lost) => {
                match self.sent {
                    Sent::Program { rechecks_after_gaps: true, .. } => self.canceller.note_fault(),
                    _ => self.canceller.note_gap(),
                }
                self.clock = self.clock.saturating_add_unsigned(lost).min(i64::MAX / 2);
            }
            _ => {}
        }
        Ok(())
    }

    fn fetch_sent(&mut self, count: usize) -> Result<()> {
        self.buffer.resize(count, Complex32::ZERO);
        if let Sent::Program { program, start, .. } = &self.sent {
            program.fill_secondary(self.clock - start, &mut self.buffer);
        }
        let mut filled = 0;
        while let Some(reader) = self.reader.as_mut().filter(|_| filled < count) {
            match reader.read(&mut self.buffer[filled..])? {
                Reading::Samples(more) => filled += more,
                Reading::Gap(_) => {}
                _ if fdsense_support::interrupt::requested() => break,
                _ => {
                    return Err(bad_input!(
                        "the sent signal ends before the received one",
                        "give a --reference with as many samples"
                    ));
                }
            }
        }
        Ok(())
    }

    pub fn warning(&self) -> Option<Warning> {
        let message = "the canceller found no trace of the sent signal; it must come no later than its leakage, and at most 4096 samples before";
        self.canceller.delay().is_none().then(|| Warning::new("nothing_cancelled", message))
    }
}
