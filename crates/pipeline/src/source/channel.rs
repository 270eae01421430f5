//! The channels of a wider stream.

use fdsense_dsp::Channelizer;
use fdsense_model::{Hertz, quantity};
use fdsense_support::{Result, bad_input};
use std::fmt::Debug;

const MOST_CHANNELS: usize = 4096;

/// A channel, as an offset from the centre frequency and a width.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Channel {
    /// From the centre frequency.
    #[serde(rename = "offset_hz")]
    pub offset: Hertz,
    /// Its width, which is also its sample rate.
    #[serde(rename = "bandwidth_hz")]
    pub bandwidth: Hertz,
}

impl Channel {
    /// Reads `OFFSET:BANDWIDTH`.
    pub fn parse(text: &str) -> Result<Self> {
        let (offset, bandwidth) = text
            .split_once(':')
            .ok_or_else(|| bad_input!("`{text}` is not a channel", "write OFFSET:BANDWIDTH, as in -15.6MHz:2MHz"))?;
        Ok(Self { offset: quantity::frequency(offset)?, bandwidth: quantity::frequency(bandwidth)? })
    }

    /// The filter for this channel, and the nearest channel that it can really give.
    pub(crate) fn filter(self, rate: Hertz) -> Result<(Channelizer, Self)> {
        let [narrowest, widest] = Channelizer::WIDTHS.map(|share| Hertz(share * rate.0));
        if !(narrowest..=widest).contains(&self.bandwidth) {
            let bandwidth = self.bandwidth;
            return Err(bad_input!(
                "a channel of {bandwidth} is out of range for this capture",
                "give a width from {narrowest:.3} to {widest:.3}, or leave out [key:channel] for the whole band"
            ));
        }
        self.require_within(rate)?;
        let filter = Channelizer::new(self.offset.0 / rate.0, self.bandwidth.0 / rate.0);
        let actual = Self { offset: Hertz(filter.offset() * rate.0), bandwidth: Hertz(rate.0 / filter.decimation()) };
        Ok((filter, actual))
    }

    fn require_within(self, rate: Hertz) -> Result<()> {
        if (self.offset.0.abs() + self.bandwidth.0 / 2.0) / rate.0 > 0.5 + 1e-9 {
            let edge = Hertz(rate.0 / 2.0);
            return Err(bad_input!(
                "the channel reaches past the capture's edges at ±{edge}",
                "give its offset from the centre frequency, not its own frequency"
            ));
        }
        Ok(())
    }

    /// Its lower and upper edge, as offsets from the centre frequency.
    pub fn edges(self) -> [Hertz; 2] {
        [-0.5, 0.5].map(|side| Hertz(self.offset.0 + side * self.bandwidth.0))
    }
}

/// The channels to watch at once.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Channels {
    /// So many of equal width, which fill the band.
    Equal(usize),
    /// These, which may overlap.
    Listed(Vec<Channel>),
}

impl Channels {
    /// Reads a number, or a list of `OFFSET:BANDWIDTH` with commas between.
    pub fn parse(text: &str) -> Result<Self> {
        match quantity::count(text) {
            Ok(count) => Ok(Self::Equal(count as usize)),
            Err(_) if !text.contains(':') => Err(bad_input!(
                "`{text}` is neither a number of channels nor a list of them",
                "write a number, as in 12, or OFFSET:BANDWIDTH for each, as in -1MHz:500kHz,1MHz:500kHz"
            )),
            Err(_) => text.split(',').map(|each| Channel::parse(each.trim())).collect::<Result<_>>().map(Self::Listed),
        }
    }

    /// In a band of width `rate`, by rising frequency.
    #[doc(hidden)]
    pub fn within(&self, rate: Hertz) -> Result<Vec<Channel>> {
        let count = match self {
            Self::Equal(count) => *count,
            Self::Listed(listed) => listed.len(),
        };
        if !(1..=MOST_CHANNELS).contains(&count) {
            return Err(bad_input!(
                "{count} channels is out of range",
                "pass [key:channels] from 1 to {MOST_CHANNELS}"
            ));
        }
        let equal = |index: usize| Channel {
            offset: Hertz(rate.0 * (2.0 * index as f64 + 1.0 - count as f64) / (2.0 * count as f64)),
            bandwidth: Hertz(rate.0 / count as f64),
        };
        let Self::Listed(listed) = self else { return Ok((0..count).map(equal).collect()) };
        for channel in listed {
            if channel.bandwidth.0 <= 0.0 {
                return Err(bad_input!("a channel has no width", "write OFFSET:BANDWIDTH, as in -1MHz:500kHz"));
            }
            channel.require_within(rate)?;
        }
        let mut sorted = listed.clone();
        sorted.sort_by(|a, b| a.offset.0.total_cmp(&b.offset.0));
        Ok(sorted)
    }
}
