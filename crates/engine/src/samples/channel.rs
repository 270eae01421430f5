//! One channel of a wider stream.

use super::{Piece, Samples};
use fdsense_dsp::{Channelizer, Complex32};
use fdsense_model::{Hertz, quantity};
use fdsense_support::{Result, bad_input};

/// A channel, as an offset from the centre frequency and a width.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Channel {
    #[serde(rename = "offset_hz")]
    pub offset: Hertz,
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
        let (offset, width) = (self.offset.0 / rate.0, self.bandwidth.0 / rate.0);
        let [narrowest, widest] = Channelizer::WIDTHS.map(|share| Hertz(share * rate.0));
        if !(narrowest..=widest).contains(&self.bandwidth) {
            let bandwidth = self.bandwidth;
            return Err(bad_input!(
                "a channel of {bandwidth} is out of range for this capture",
                "give a width from {narrowest:.3} to {widest:.3}, or leave out --channel for the whole band"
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

    pub(crate) fn edges(self) -> [Hertz; 2] {
        [-0.5, 0.5].map(|side| Hertz(self.offset.0 + side * self.bandwidth.0))
    }
}

/// The samples of the channel. Their positions still count the wide stream's samples.
pub(crate) struct Narrowed<'a> {
    wide: &'a mut dyn Samples,
    filter: Channelizer,
    dc: Complex32,
    frame: Vec<Complex32>,
    /// The part of `frame` that is filled, and where it lies.
    held: Piece,
    /// Read, but on the far side of a gap.
    beyond_gap: Option<(Piece, Vec<Complex32>)>,
    output: Vec<Complex32>,
    output_at: Piece,
    given: usize,
}

impl<'a> Narrowed<'a> {
    pub fn new(wide: &'a mut dyn Samples, filter: Channelizer, dc: Complex32) -> Self {
        let (frame, at) = (vec![Complex32::ZERO; filter.frame_length()], Piece::default());
        Self { wide, filter, dc, frame, held: at, beyond_gap: None, output: Vec::new(), output_at: at, given: 0 }
    }

    /// Filters the next frame. Returns false at the end of the stream.
    fn refill(&mut self) -> Result<bool> {
        if let Some((piece, samples)) = self.beyond_gap.take() {
            self.frame[..samples.len()].copy_from_slice(&samples);
            self.held = piece;
        }
        while self.held.count < self.frame.len() {
            let room = &mut self.frame[self.held.count..];
            let Some(piece) = self.wide.next(room)? else { break };
            fdsense_dsp::shift_and_scale(&mut room[..piece.count], self.dc, 1.0);
            if self.held.count == 0 {
                self.held = piece;
            } else if piece.gaps == self.held.gaps {
                self.held.count += piece.count;
            } else {
                self.beyond_gap = Some((piece, room[..piece.count].to_vec()));
                break;
            }
        }
        let (had, half) = (self.held.count, self.frame.len() / 2);
        self.filter.process(&self.frame[..had], &mut self.output);
        (self.output_at, self.given) = (Piece { index: self.held.index + half as u64 / 2, ..self.held }, 0);
        self.frame.copy_within(half.., 0);
        self.held.index += half as u64;
        self.held.count = if had == self.frame.len() { half } else { 0 };
        Ok(had > 0)
    }
}

impl Samples for Narrowed<'_> {
    fn next(&mut self, buffer: &mut [Complex32]) -> Result<Option<Piece>> {
        let mut piece: Option<Piece> = None;
        while piece.is_none_or(|piece| piece.count < buffer.len()) {
            if self.given == self.output.len() {
                if self.refill()? {
                    continue;
                }
                break;
            }
            let index = self.output_at.index + (self.given as f64 * self.stride()) as u64;
            let piece = piece.get_or_insert(Piece { count: 0, index, ..self.output_at });
            if piece.gaps != self.output_at.gaps {
                break;
            }
            let count = (buffer.len() - piece.count).min(self.output.len() - self.given);
            buffer[piece.count..][..count].copy_from_slice(&self.output[self.given..][..count]);
            piece.count += count;
            self.given += count;
        }
        Ok(piece)
    }

    fn stride(&self) -> f64 {
        self.filter.decimation()
    }
}
