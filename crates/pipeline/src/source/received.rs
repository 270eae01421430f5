//! A front end as a stream: whole or one channel, sorted into stretches, in as many passes as are needed.

use super::channel::Channel;
use super::channeliser::{ChannelFilter, ChannelStream};
use super::classifier::{BurstGate, Classifier};
use super::dc::DcFollower;
use super::front_end::FrontEnd;
use super::health;
use super::intake::{Intake, StreamCounts};
use super::labels::Labels;
use super::normalisation::Normalisation;
use super::overview::{Overview, OverviewBuilder};
use super::stream::{Position, SampleStream, Sorted, State};
use fdsense_dsp::Complex32;
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Result, Stop, Warning};

/// What one pass does to the samples.
#[derive(Clone, Copy, Default)]
pub struct Pass {
    /// Leaves out idle samples in and near bursts.
    pub gate: Option<BurstGate>,
    pub scale: Option<Normalisation>,
    /// Leaves out each stretch that holds a NaN.
    pub finite_only: bool,
}

/// Consecutive samples in one state.
pub struct Stretch<'a> {
    pub place: Position,
    pub samples: &'a mut [Complex32],
}

struct Filter {
    channel: Channel,
    narrowing: ChannelFilter,
}

pub struct ReceivedStream<'a> {
    pub intake: Intake<'a>,
    pub labels: Labels,
    /// Whether changes of DC are taken out.
    pub follows_dc: bool,
    clock_rate: Hertz,
    filter: Option<Filter>,
    pass: Pass,
    narrowed: Option<ChannelStream>,
    sorter: Classifier,
    sketcher: Option<OverviewBuilder>,
}

impl<'a> ReceivedStream<'a> {
    pub fn new(front_end: impl FrontEnd + 'a, stop: &Stop) -> Self {
        Self {
            clock_rate: front_end.sample_rate(),
            intake: Intake::new(front_end, stop),
            labels: Labels::default(),
            follows_dc: true,
            filter: None,
            pass: Pass::default(),
            narrowed: None,
            sorter: Classifier::new(None, 1.0),
            sketcher: None,
        }
    }

    pub(crate) fn filter_with(&mut self, narrowing: ChannelFilter, channel: Channel) {
        self.filter = Some(Filter { channel, narrowing });
    }

    pub fn channel(&self) -> Option<Channel> {
        self.filter.as_ref().map(|filter| filter.channel)
    }

    /// The front end's own sample rate, in which places are counted.
    pub fn clock_rate(&self) -> Hertz {
        self.clock_rate
    }

    /// The rate of the samples that the detector sees.
    pub fn rate(&self) -> Hertz {
        self.channel().map_or(self.clock_rate, |channel| channel.bandwidth)
    }

    /// The front end's samples for each sample that the detector sees.
    pub fn stride(&self) -> f64 {
        self.clock_rate.0 / self.rate().0
    }

    /// Starts from where the intake is.
    pub fn begin_pass(&mut self, pass: Pass) {
        let stride = self.filter.as_ref().map_or(1.0, |filter| filter.narrowing.channelizer.decimation());
        self.narrowed = self.filter.as_ref().map(|filter| ChannelStream::new(filter.narrowing.clone(), &self.intake));
        self.sorter = Classifier::new(pass.gate, stride);
        self.intake.dc = self.follows_dc.then(|| DcFollower::new(self.labels.only_busy()));
        self.sketcher = None;
        self.pass = pass;
    }

    /// Keeps a picture of the rest of this pass, which should take no more than `most_samples`.
    pub fn sketch(&mut self, dc: Complex32, most_samples: u64) {
        let longest = (most_samples as f64 * self.stride()) as u64;
        let expected_length = self.intake.front_end.length_hint().unwrap_or(0).min(longest);
        self.sketcher = Some(OverviewBuilder::new(self.clock_rate, self.rate(), dc, expected_length));
    }

    pub fn take_overview(&mut self) -> Option<Overview> {
        self.sketcher.take().map(|sketcher| sketcher.overview)
    }

    /// For work that needs no windows.
    pub fn next_stretch(&mut self) -> Result<Option<Stretch<'_>>> {
        let Some(place) = self.peek()? else { return Ok(None) };
        Ok(Some(Stretch { place, samples: self.take(place.left()) }))
    }

    /// How much of the front end this pass has read, or 0 if its length is unknown.
    pub fn share_read(&self) -> f64 {
        let length = self.intake.front_end.length_hint().map_or(f64::INFINITY, |length| length as f64);
        self.sorter.place.stretch.index as f64 / length
    }

    /// Of this pass.
    pub fn counts(&self, discarded_windows: u64) -> StreamCounts {
        let left_out_samples = (self.sorter.left_out as f64 * self.stride()) as u64;
        StreamCounts { discarded_windows, left_out_samples, ..self.intake.counts() }
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.intake.front_end.warnings_so_far();
        health::add_warnings(&self.intake.health, &mut warnings);
        if let Some(cancelling) = &self.intake.cancelling {
            warnings.extend(cancelling.warnings());
        }
        warnings.extend(self.intake.dc.as_ref().and_then(DcFollower::warning));
        if self.labels.stale_start > 0 {
            let end = self.labels.stale_start;
            let message = format!(
                "the first {end} samples are far quieter than all others, as stale buffers are, and were ignored; if they \
                 are the floor, pass --idle 0..{end}"
            );
            warnings.push(Warning::new(Doubt::StaleStart, message));
        }
        warnings
    }

    /// Returns false at the end.
    fn advance(&mut self) -> Result<bool> {
        let read = |buffer: &mut [Complex32]| match &mut self.narrowed {
            Some(narrowed) => narrowed.next(&mut self.intake, buffer),
            None => self.intake.next(buffer),
        };
        if !self.sorter.advance(&self.labels, read)? {
            return Ok(false);
        }
        if self.pass.finite_only && !self.sorter.samples().iter().all(|sample| sample.is_finite()) {
            self.sorter.place.state = State::Unused;
            self.sorter.place.continues = false;
        }
        let place = self.sorter.place;
        if let Some(sketcher) = &mut self.sketcher {
            sketcher.add(&place, self.sorter.samples());
        }
        if let Some(scale) = &self.pass.scale {
            scale.apply(self.sorter.samples());
        }
        Ok(true)
    }
}

impl SampleStream for ReceivedStream<'_> {
    #[inline]
    fn peek(&mut self) -> Result<Option<Position>> {
        if self.sorter.place.left() == 0 && !self.advance()? {
            return Ok(None);
        }
        Ok(Some(self.sorter.place))
    }

    #[inline]
    fn take(&mut self, count: usize) -> &mut [Complex32] {
        self.sorter.take(count)
    }
}

impl Sorted for ReceivedStream<'_> {
    fn is_left_out(&self) -> bool {
        self.sorter.is_left_out
    }

    fn upcoming(&mut self) -> &[Complex32] {
        self.sorter.samples()
    }
}
