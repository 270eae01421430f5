//! A front end as a stream: the whole band or one channel, classified, in as many passes as are needed.

use super::channel::Channel;
use super::channeliser::{ChannelFilter, ChannelStream};
use super::classifier::{BurstGate, Classifier};
use super::dc::DcFollower;
use super::front_end::MultiChannel;
use super::health;
use super::intake::{Intake, SampleObserver, StreamCounts};
use super::labels::Labels;
use super::lead::LEAD;
use super::normalisation::Normalisation;
use super::overview::{Overview, OverviewBuilder};
use super::stream::{Extent, Position, SampleStream};
use crate::cancel::RealSic;
use fdsense_dsp::{Complex32, Moments};
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Result, Stop, Warning};

/// What one pass does to the samples.
#[derive(Clone, Copy, Default)]
pub struct Pass {
    /// Marks the idle samples in and near bursts.
    pub gate: Option<BurstGate>,
    pub normalisation: Option<Normalisation>,
    /// Other passes over a pipe or a radio end with its first [`LEAD`](super::LEAD) samples, which are kept.
    pub is_last: bool,
}

pub struct ReceivedStream<'a> {
    pub labels: Labels,
    /// Whether changes of DC are taken out.
    pub follows_dc: bool,
    /// Off where the owner of the front end warns of clipping itself, and can name the gain to change.
    pub warns_of_clipping: bool,
    intake: Intake<'a>,
    clock_rate: Hertz,
    filter: Option<(Channel, ChannelFilter)>,
    normalisation: Option<Normalisation>,
    channel: Option<ChannelStream>,
    classifier: Classifier,
    overview: Option<OverviewBuilder>,
}

impl<'a> ReceivedStream<'a> {
    /// With `sic`, real self-interference is cancelled as the samples are read.
    pub fn new(front_end: impl MultiChannel + 'a, sic: Option<RealSic>, stop: &Stop) -> Self {
        let mut intake = Intake::new(front_end, stop);
        intake.sic = sic;
        Self {
            labels: Labels::default(),
            follows_dc: true,
            warns_of_clipping: true,
            clock_rate: intake.front_end.sample_rate(),
            intake,
            filter: None,
            normalisation: None,
            channel: None,
            classifier: Classifier::new(None, 1.0),
            overview: None,
        }
    }

    /// Later passes give only this channel, or the nearest that the filter can give.
    ///
    /// `dc_of` finds the whole band's DC, which is removed before the filter.
    pub fn select_channel(
        &mut self,
        channel: Channel,
        dc_of: impl FnOnce(&mut Self) -> Result<Complex32>,
        may_use_second_thread: bool,
    ) -> Result<()> {
        let (channelizer, actual) = channel.filter(self.clock_rate)?;
        self.filter = Some((actual, ChannelFilter { channelizer, dc: dc_of(self)?, may_use_second_thread }));
        Ok(())
    }

    pub fn channel(&self) -> Option<Channel> {
        self.filter.as_ref().map(|(channel, _)| *channel)
    }

    pub fn front_end(&self) -> &dyn MultiChannel {
        &*self.intake.front_end
    }

    /// The front end's own sample rate, in which positions are counted.
    pub fn clock_rate(&self) -> Hertz {
        self.clock_rate
    }

    /// The rate of the samples that the detector sees.
    pub fn rate(&self) -> Hertz {
        self.channel().map_or(self.clock_rate, |channel| channel.bandwidth)
    }

    /// The front end's samples for each sample that the detector sees.
    pub fn decimation(&self) -> f64 {
        self.clock_rate.0 / self.rate().0
    }

    /// How many samples the detector sees of the front end's first [`LEAD`](super::LEAD).
    pub fn lead(&self) -> u64 {
        (LEAD as f64 / self.decimation()) as u64
    }

    pub fn stop(&self) -> &Stop {
        &self.intake.stop
    }

    pub fn cancels_si(&self) -> bool {
        self.intake.sic.is_some()
    }

    /// The mean power that the canceller has taken out. SI is taken to fill the band, of which a channel has its share.
    pub(crate) fn cancelled_power(&self) -> Option<f64> {
        self.intake.sic.as_ref().map(|sic| sic.cancelled() / self.decimation())
    }

    /// Has the canceller leave `dc` in, for a normalisation that was found without it.
    pub(crate) fn keep_dc_through_sic(&mut self, dc: Complex32) {
        if let Some(sic) = &mut self.intake.sic {
            sic.kept_dc = dc;
        }
    }

    pub fn observe(&mut self, observer: Option<SampleObserver<'a>>) {
        self.intake.observer = observer;
    }

    /// Starts from the first sample.
    pub fn begin_pass(&mut self, pass: Pass) -> Result<()> {
        self.intake.rewind(pass.is_last)?;
        self.intake.dc = self.follows_dc.then(|| DcFollower::new(self.labels.only_busy()));
        let filter = self.filter.as_ref().map(|(_, filter)| filter);
        self.channel = filter.map(|filter| ChannelStream::new(filter.clone(), &self.intake));
        self.classifier = Classifier::new(pass.gate, filter.map_or(1.0, |filter| filter.channelizer.decimation()));
        self.normalisation = pass.normalisation;
        self.overview = None;
        Ok(())
    }

    /// For another measurement. A pipe then goes on from where it is, and a file starts again.
    pub fn start_afresh(&mut self) -> Result<()> {
        self.intake.drop_lead()
    }

    /// Keeps a picture of this pass, which should take no more than `most_samples`.
    pub fn keep_overview(&mut self, most_samples: u64) {
        let longest = (most_samples as f64 * self.decimation()) as u64;
        let expected_length = self.front_end().length_hint().unwrap_or(0).min(longest);
        let dc = self.normalisation.map_or(Complex32::ZERO, |normalisation| normalisation.dc);
        self.overview = Some(OverviewBuilder::new(self.clock_rate, self.rate(), dc, expected_length));
    }

    pub fn take_overview(&mut self) -> Option<Overview> {
        self.overview.take().map(|builder| builder.overview)
    }

    /// The next consecutive samples in one state, for work that needs no windows.
    pub fn next_stretch(&mut self) -> Result<Option<(Position, &[Complex32])>> {
        let Some(position) = self.peek()? else { return Ok(None) };
        Ok(Some((position, self.take(position.left()))))
    }

    /// Whether the samples ran out, and not just those that a first pass may take.
    pub(crate) fn has_truly_ended(&self) -> bool {
        self.intake.has_truly_ended()
    }

    /// The moments of this pass's samples, as they came from the front end.
    pub fn health(&self) -> &Moments {
        &self.intake.health
    }

    /// Fails if no honest result can come from the samples of this pass.
    pub fn require_usable(&self) -> Result<()> {
        health::require_usable_from(self.health(), &self.front_end().warnings_so_far())
    }

    /// How many of the detector's samples this pass has dropped as invalid.
    pub(crate) fn dropped_samples(&self) -> u64 {
        (self.intake.valid.dropped as f64 / self.decimation()) as u64
    }

    /// Of this pass.
    pub fn counts(&self, discarded_windows: u64) -> StreamCounts {
        let Extent { index: samples, lost: lost_samples, gaps, .. } = self.intake.at;
        let left_out_samples = (self.classifier.burst_samples as f64 * self.decimation()) as u64;
        StreamCounts { samples, lost_samples, discarded_windows, gaps, left_out_samples }
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.front_end().warnings_so_far();
        warnings.extend(health::warnings_beside(&warnings, self.health(), self.warns_of_clipping));
        warnings.extend(self.intake.sic.iter().flat_map(|sic| sic.warnings(None)));
        warnings.extend(self.intake.dc.as_ref().and_then(DcFollower::warning));
        if self.labels.stale_start > 0 {
            let end = self.labels.stale_start;
            let message = format!(
                "the first {end} samples are far quieter than all others, as stale buffers are, and were ignored; if they \
                 are the noise floor, pass --idle 0..{end}"
            );
            warnings.push(Warning::new(Doubt::StaleStart, message));
        }
        warnings
    }

    /// Moves on to the next stretch. Returns false at the end.
    fn advance(&mut self) -> Result<bool> {
        let read = |buffer: &mut [Complex32]| match &mut self.channel {
            Some(channel) => channel.next(&mut self.intake, buffer),
            None => self.intake.next(buffer),
        };
        if !self.classifier.advance(&self.labels, read)? {
            return Ok(false);
        }
        let position = self.classifier.position;
        if let Some(overview) = &mut self.overview {
            overview.add(&position, self.classifier.samples());
        }
        if let Some(normalisation) = &self.normalisation {
            normalisation.apply(self.classifier.samples());
        }
        Ok(true)
    }
}

impl SampleStream for ReceivedStream<'_> {
    #[inline]
    fn peek(&mut self) -> Result<Option<Position>> {
        if self.classifier.position.left() == 0 && !self.advance()? {
            return Ok(None);
        }
        Ok(Some(self.classifier.position))
    }

    #[inline]
    fn take(&mut self, count: usize) -> &mut [Complex32] {
        self.classifier.take(count)
    }

    fn share_read(&self) -> f64 {
        let length = self.front_end().length_hint().map_or(f64::INFINITY, |length| length as f64);
        self.classifier.position.stretch.index as f64 / length
    }
}
