//! A front end that can be read twice, with its gaps and faults counted.

use super::dc::DcFollower;
use super::front_end::FrontEnd;
use super::lead::Lead;
use super::stream::Extent;
use crate::cancel::RealSic;
use fdsense_dsp::{BLOCK, Complex32, Moments, Reading};
use fdsense_support::{Error, Result, Stop};
use std::fmt::Debug;

/// What became of a front end's samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct StreamCounts {
    /// Samples that were read.
    pub samples: u64,
    /// Samples that are missing from its gaps, where their number is known.
    pub lost_samples: u64,
    /// Windows that a gap, a burst or a NaN cut short.
    pub discarded_windows: u64,
    /// Places at which the samples do not follow on.
    pub gaps: u64,
    /// Samples that were not used because they lie in or near a burst.
    pub left_out_samples: u64,
}

/// Samples that have been read into a buffer.
#[derive(Clone, Copy, Default)]
pub(super) struct ReadBlock {
    pub extent: Extent,
    /// Theirs, where they are known already.
    pub moments: Option<Moments>,
}

/// Sees every sample as it came.
pub type Tap<'a> = Box<dyn FnMut(&[Complex32], Extent) -> Result<()> + 'a>;

pub struct Intake<'a> {
    pub front_end: Box<dyn FrontEnd + 'a>,
    pub health: Moments,
    /// Set where real leakage is cancelled.
    pub cancelling: Option<RealSic>,
    pub tap: Option<Tap<'a>>,
    pub stop: Stop,
    /// Unless it is set, DC is left as it comes.
    pub(super) dc: Option<DcFollower>,
    clipping_level: f32,
    /// Where the next sample lies.
    at: Extent,
    /// Where a rewind goes back to.
    start: Extent,
    ended: bool,
    lead: Option<Lead>,
    /// Whether another pass will follow this one.
    will_rewind: bool,
}

impl<'a> Intake<'a> {
    pub fn new(front_end: impl FrontEnd + 'a, stop: &Stop) -> Self {
        Self {
            lead: (!front_end.is_repeatable()).then(Lead::default),
            clipping_level: front_end.clipping_level(),
            front_end: Box::new(front_end),
            health: Moments::default(),
            cancelling: None,
            tap: None,
            dc: None,
            stop: stop.clone(),
            at: Extent::default(),
            start: Extent::default(),
            ended: false,
            will_rewind: true,
        }
    }

    /// Goes back to the start.
    pub fn rewind(&mut self) -> Result<()> {
        if let Some(lead) = &mut self.lead {
            lead.rewind();
        } else {
            self.front_end.read_from_the_start()?;
            if let Some(cancelling) = &mut self.cancelling {
                cancelling.restart()?;
            }
        }
        self.health = Moments::default();
        self.at = self.start;
        self.ended = false;
        self.will_rewind = true;
        Ok(())
    }

    /// No other pass will follow, so a front end that cannot be read twice runs on past its lead.
    pub fn make_this_the_last_pass(&mut self) {
        self.will_rewind = false;
    }

    pub fn rewind_for_the_last_pass(&mut self) -> Result<()> {
        self.rewind()?;
        self.make_this_the_last_pass();
        Ok(())
    }

    /// Makes ready for another measurement: from the start, or on a pipe, from where it is.
    pub fn start_afresh(&mut self) -> Result<()> {
        let mut unread = [Complex32::ZERO; BLOCK];
        self.make_this_the_last_pass();
        while self.lead.as_ref().is_some_and(Lead::has_unread_samples) && self.next(&mut unread)?.is_some() {}
        if let Some(lead) = &mut self.lead {
            *lead = Lead::default();
            self.start = self.at;
        }
        self.rewind()
    }

    /// Whether the samples ran out, and not just those that a first pass may take.
    pub fn has_truly_ended(&self) -> bool {
        self.ended && !self.lead.as_ref().is_some_and(Lead::is_full)
    }

    pub fn require_usable(&self) -> Result<()> {
        super::health::require_usable_from(&self.health, &self.front_end.warnings_so_far())
    }

    pub fn counts(&self) -> StreamCounts {
        StreamCounts { samples: self.at.index, lost_samples: self.at.lost, gaps: self.at.gaps, ..Default::default() }
    }

    /// Fills `buffer`, except before a gap or the end.
    pub(super) fn next(&mut self, buffer: &mut [Complex32]) -> Result<Option<ReadBlock>> {
        let mut extent = self.at;
        while extent.count < buffer.len() && !self.ended {
            match self.read(&mut buffer[extent.count..])? {
                Reading::Samples(count) => extent.count += count,
                Reading::Gap(lost) => {
                    self.at.lost = self.at.lost.saturating_add(lost);
                    self.at.gaps += 1;
                    if extent.count > 0 {
                        break;
                    }
                    extent = self.at;
                }
                _ => self.ended = true,
            }
        }
        let samples = &mut buffer[..extent.count];
        self.at.index += samples.len() as u64;
        let moments = Moments::of(samples, self.clipping_level);
        match &self.cancelling {
            Some(cancelling) => self.health = cancelling.health,
            None => self.health.merge(&moments),
        }
        if samples.is_empty() {
            return Ok(None);
        }
        if let Some(tap) = &mut self.tap {
            tap(samples, extent)?;
        }
        if let Some(dc) = &mut self.dc {
            dc.apply(samples, extent, &moments);
        }
        let are_unchanged = !self.dc.as_ref().is_some_and(DcFollower::has_moved);
        Ok(Some(ReadBlock { extent, moments: are_unchanged.then_some(moments) }))
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        if let Some(reading) = self.lead.as_mut().and_then(|lead| lead.read(buffer)) {
            return Ok(reading);
        }
        let lead = self.lead.as_mut().filter(|_| self.will_rewind);
        if self.stop.is_requested() || lead.as_deref().is_some_and(Lead::is_full) {
            return Ok(Reading::End);
        }
        let reading = self.front_end.read(buffer)?;
        if matches!(reading, Reading::Samples(count) if count > buffer.len()) {
            return Err(Error::failed("the front end reported more samples than its buffer holds", "mend its `read`"));
        }
        if let Some(cancelling) = &mut self.cancelling {
            let applied = cancelling.apply(reading, buffer, self.clipping_level);
            // A stop ends the sent signal early too.
            if self.stop.is_requested() {
                return Ok(Reading::End);
            }
            applied?;
        }
        if let Some(lead) = lead {
            lead.keep(reading, buffer);
        }
        Ok(reading)
    }
}
