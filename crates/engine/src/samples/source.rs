//! A front end that can be read twice, with its gaps and faults counted.

use super::{Cancelling, Piece, Samples};
use crate::outcome::StreamCounts;
use fdsense_capture::{Description, Reading};
use fdsense_dsp::{Complex32, Moments};
use fdsense_support::{Error, Result, Warning, interrupt};

/// A stream that cannot restart is surveyed on this many first samples, which are kept for the second pass.
pub(crate) const LEAD: u64 = 1 << 22;

/// A front end, with what the engine knows of its own kinds.
pub(crate) trait Feed {
    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading>;

    fn can_restart(&self) -> bool {
        false
    }

    fn restart(&mut self) -> Result<()> {
        Ok(())
    }

    fn description(&self) -> Option<&Description> {
        None
    }

    fn clipping_level(&self) -> f32 {
        1.0
    }

    fn length_hint(&self) -> Option<u64> {
        None
    }

    fn warnings(&self) -> Vec<Warning> {
        Vec::new()
    }
}

/// Sees every sample of the last pass, as it came.
pub(crate) type Tap<'a> = Box<dyn FnMut(&[Complex32], Piece) -> Result<()> + 'a>;

pub(crate) struct Source<'a> {
    pub feed: Box<dyn Feed + 'a>,
    pub health: Moments,
    /// Set where real leakage is cancelled.
    pub cancelling: Option<Cancelling>,
    pub tap: Option<Tap<'a>>,
    clipping_level: f32,
    /// The position of the next sample.
    at: Piece,
    /// Where a rewind goes back to.
    start: Piece,
    ended: bool,
    lead: Option<Lead>,
    surveying: bool,
}

/// The start of a stream, as it was read.
#[derive(Default)]
struct Lead {
    samples: Vec<Complex32>,
    /// Each gap or end, with the number of samples before it.
    events: Vec<(usize, Reading)>,
    next_sample: usize,
    next_event: usize,
}

impl<'a> Source<'a> {
    pub fn new(feed: Box<dyn Feed + 'a>) -> Self {
        let (lead, clipping_level) = ((!feed.can_restart()).then(Lead::default), feed.clipping_level());
        Self {
            feed,
            cancelling: None,
            tap: None,
            health: Moments::default(),
            clipping_level,
            at: Piece::default(),
            start: Piece::default(),
            ended: false,
            lead,
            surveying: true,
        }
    }

    /// For a single pass, which needs no lead.
    pub fn read_once(feed: Box<dyn Feed + 'a>) -> Self {
        Self { lead: None, surveying: false, ..Self::new(feed) }
    }

    /// Goes back to the start. After the `last` time, a stream that cannot restart runs on past its lead.
    pub fn rewind(&mut self, last: bool) -> Result<()> {
        match &mut self.lead {
            Some(lead) => (lead.next_sample, lead.next_event) = (0, 0),
            None => self.feed.restart().and_then(|()| self.cancelling.iter_mut().try_for_each(Cancelling::restart))?,
        }
        (self.health, self.at, self.ended, self.surveying) = (Moments::default(), self.start, false, !last);
        Ok(())
    }

    /// Makes ready for another measurement: from the start, or on a stream that cannot restart, from where it is.
    pub fn start_afresh(&mut self) -> Result<()> {
        let mut unread = [Complex32::ZERO; fdsense_dsp::BLOCK];
        self.surveying = false;
        while self.lead.as_ref().is_some_and(|lead| lead.next_sample < lead.samples.len())
            && self.next(&mut unread)?.is_some()
        {}
        if let Some(lead) = &mut self.lead {
            (*lead, self.start) = (Lead::default(), self.at);
        }
        self.rewind(false)
    }

    /// For a stream that needs no survey.
    pub fn end_survey(&mut self) {
        self.surveying = false;
    }

    pub fn counts(&self) -> StreamCounts {
        StreamCounts { samples: self.at.index, lost_samples: self.at.lost, gaps: self.at.gaps, ..Default::default() }
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        if let Some(reading) = self.lead.as_mut().and_then(|lead| lead.replay(buffer)) {
            return Ok(reading);
        }
        let lead = self.lead.as_mut().filter(|_| self.surveying);
        if interrupt::requested()
            || lead.as_ref().is_some_and(|lead| (lead.samples.len() + lead.events.len()) as u64 >= LEAD)
        {
            return Ok(Reading::End);
        }
        let reading = self.feed.read(buffer)?;
        if matches!(reading, Reading::Samples(count) if count > buffer.len()) {
            return Err(Error::failed("the front end reported more samples than its buffer holds", "mend its `read`"));
        }
        if let Some(cancelling) = &mut self.cancelling {
            cancelling.apply(reading, buffer, self.clipping_level)?;
        }
        if let Some(lead) = lead {
            match reading {
                Reading::Samples(count) => lead.samples.extend_from_slice(&buffer[..count]),
                event => lead.events.push((lead.samples.len(), event)),
            }
            (lead.next_sample, lead.next_event) = (lead.samples.len(), lead.events.len());
        }
        Ok(reading)
    }
}

impl Lead {
    fn replay(&mut self, buffer: &mut [Complex32]) -> Option<Reading> {
        let event = self.events.get(self.next_event);
        let count = (event.map_or(self.samples.len(), |event| event.0) - self.next_sample).min(buffer.len());
        if count == 0 {
            return event.map(|event| event.1).inspect(|_| self.next_event += 1);
        }
        buffer[..count].copy_from_slice(&self.samples[self.next_sample..][..count]);
        self.next_sample += count;
        Some(Reading::Samples(count))
    }
}

impl Samples for Source<'_> {
    fn next(&mut self, buffer: &mut [Complex32]) -> Result<Option<Piece>> {
        let mut piece = self.at;
        while piece.count < buffer.len() && !self.ended {
            match self.read(&mut buffer[piece.count..])? {
                Reading::Samples(count) => piece.count += count,
                Reading::Gap(lost) => {
                    self.at.lost = self.at.lost.saturating_add(lost);
                    self.at.gaps += 1;
                    if piece.count > 0 {
                        break;
                    }
                    piece = self.at;
                }
                _ => self.ended = true,
            }
        }
        self.at.index += piece.count as u64;
        match &self.cancelling {
            Some(cancelling) => self.health = cancelling.health,
            None => self.health.add(&buffer[..piece.count], self.clipping_level),
        }
        if let Some(tap) = self.tap.as_mut().filter(|_| piece.count > 0) {
            tap(&buffer[..piece.count], piece)?;
        }
        Ok((piece.count > 0).then_some(piece))
    }
}
