//! One channel of a wider stream.

use fdsense_dsp::Channelizer;
use fdsense_model::{Hertz, quantity};
use fdsense_support::{Result, bad_input};
use std::fmt::Debug;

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
        let offset = self.offset.0 / rate.0;
        let width = self.bandwidth.0 / rate.0;
        let [narrowest, widest] = Channelizer::WIDTHS.map(|share| Hertz(share * rate.0));
        if !(narrowest..=widest).contains(&self.bandwidth) {
            let bandwidth = self.bandwidth;
            return Err(bad_input!(
                "a channel of {bandwidth} is out of range for this capture",
                "give a width from {narrowest:.3} to {widest:.3}, or leave out [key:channel] for the whole band"
            ));
        }
        if offset.abs() + width / 2.0 > 0.5 + 1e-9 {
            let edge = Hertz(rate.0 / 2.0);
            return Err(bad_input!(
                "the channel reaches past the capture's edges at ±{edge}",
                "give its offset from the centre frequency, not its own frequency"
            ));
        }
        let filter = Channelizer::new(offset, width);
        let actual = Self { offset: Hertz(filter.offset() * rate.0), bandwidth: Hertz(rate.0 / filter.decimation()) };
        Ok((filter, actual))
    }

    /// Its lower and upper edge, as offsets from the centre frequency.
    pub fn edges(self) -> [Hertz; 2] {
        [-0.5, 0.5].map(|side| Hertz(self.offset.0 + side * self.bandwidth.0))
    }
}
