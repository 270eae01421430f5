//! A source as the later stages see it: whole or one channel, sorted by its labels, in as many passes as they need.

use super::channel::{Channel, Narrowed};
use super::source::LEAD;
use super::stretches::{self, Gate, Stretch};
use super::survey::Survey;
use super::{Cancelling, Labels, Source, health};
use fdsense_dsp::{Channelizer, Complex32};
use fdsense_model::Hertz;
use fdsense_support::{Result, Warning};
use std::ops::ControlFlow;

pub(crate) struct Stream<'a> {
    pub source: Source<'a>,
    pub labels: Labels,
    /// The source's own sample rate, in which positions are counted.
    pub wide_rate: Hertz,
    pub channel: Option<Channel>,
    /// The channel's filter, and the DC that is removed before it.
    filter: Option<(Channelizer, Complex32)>,
}

impl<'a> Stream<'a> {
    pub fn new(source: Source<'a>, rate: Hertz, labels: Labels) -> Self {
        Self { source, labels, wide_rate: rate, channel: None, filter: None }
    }

    pub fn narrow_to(&mut self, channel: Channel) -> Result<()> {
        let (filter, actual) = channel.filter(self.wide_rate)?;
        let dc = self.survey(LEAD, 0)?.dc32();
        self.source.rewind(false)?;
        (self.filter, self.channel) = (Some((filter, dc)), Some(actual));
        Ok(())
    }

    /// The rate of the samples that the detector sees.
    pub fn rate(&self) -> Hertz {
        self.channel.map_or(self.wide_rate, |channel| channel.bandwidth)
    }

    /// Source samples for each sample that the detector sees.
    pub fn stride(&self) -> f64 {
        self.wide_rate.0 / self.rate().0
    }

    /// One pass. Returns how many of the source's samples `gate` left out.
    pub fn pass(&mut self, gate: Option<Gate>, take: impl FnMut(Stretch<'_>) -> ControlFlow<()>) -> Result<u64> {
        let left_out = match self.filter.clone() {
            Some((filter, dc)) => {
                stretches::for_each(&mut Narrowed::new(&mut self.source, filter, dc), &self.labels, gate, take)
            }
            None => stretches::for_each(&mut self.source, &self.labels, gate, take),
        };
        Ok((left_out? as f64 * self.stride()) as u64)
    }

    /// A pass that ends once it has seen so many idle and busy samples. It fails on samples that cannot be used.
    pub fn survey(&mut self, idle: u64, busy: u64) -> Result<Survey> {
        let survey = Survey::take(self, idle, busy)?;
        health::require_usable(&self.source.health)?;
        survey
    }

    pub fn warnings(&self) -> Vec<Warning> {
        [
            self.source.feed.warnings(),
            health::warnings(&self.source.health),
            Vec::from_iter(self.source.cancelling.as_ref().and_then(Cancelling::warning)),
        ]
        .concat()
    }
}
