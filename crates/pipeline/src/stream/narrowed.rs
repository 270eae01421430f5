//! The filter that takes one channel out of a wider stream.

use super::intake::{Intake, Taken};
use super::place::Extent;
use fdsense_dsp::{BLOCK, Channelizer, Complex32};
use fdsense_support::Result;

/// The samples of the channel. Their positions still count the wide stream's samples.
pub(super) struct Narrowed {
    filter: Channelizer,
    dc: Complex32,
    frame: Vec<Complex32>,
    /// The part of `frame` that is filled, and where it lies.
    held: Extent,
    /// Read, but on the far side of a gap.
    beyond_gap: Option<(Extent, Vec<Complex32>)>,
    output: Vec<Complex32>,
    output_at: Extent,
    given: usize,
}

impl Narrowed {
    pub fn new(filter: Channelizer, dc: Complex32) -> Self {
        let frame = vec![Complex32::ZERO; filter.frame_length()];
        let at = Extent::default();
        Self { filter, dc, frame, held: at, beyond_gap: None, output: Vec::new(), output_at: at, given: 0 }
    }

    /// Filters the next frame. Returns false at the end of the stream.
    fn refill(&mut self, wide: &mut Intake<'_>) -> Result<bool> {
        if let Some((extent, samples)) = self.beyond_gap.take() {
            self.frame[..samples.len()].copy_from_slice(&samples);
            self.held = extent;
        }
        while self.held.count < self.frame.len() {
            let count = (self.frame.len() - self.held.count).min(BLOCK);
            let room = &mut self.frame[self.held.count..][..count];
            let Some(Taken { extent, .. }) = wide.next(room)? else { break };
            fdsense_dsp::shift_and_scale(&mut room[..extent.count], self.dc, 1.0);
            if self.held.count == 0 {
                self.held = extent;
            } else if extent.gaps == self.held.gaps {
                self.held.count += extent.count;
            } else {
                self.beyond_gap = Some((extent, room[..extent.count].to_vec()));
                break;
            }
        }
        let had = self.held.count;
        let overlap = self.filter.overlap();
        let hop = self.frame.len() - overlap;
        self.filter.process(&mut self.frame, had, &mut self.output);
        self.output_at = Extent { index: self.held.index + overlap as u64 / 2, ..self.held };
        self.given = 0;
        self.frame.copy_within(hop.., 0);
        self.held.index += hop as u64;
        self.held.count = if had == self.frame.len() { overlap } else { 0 };
        Ok(had > 0)
    }

    /// Fills `buffer`, except before a gap or the end.
    pub fn next(&mut self, wide: &mut Intake<'_>, buffer: &mut [Complex32]) -> Result<Option<Taken>> {
        let mut extent: Option<Extent> = None;
        while extent.is_none_or(|extent| extent.count < buffer.len()) {
            if self.given == self.output.len() {
                if self.refill(wide)? {
                    continue;
                }
                break;
            }
            let index = self.output_at.index + (self.given as f64 * self.stride()) as u64;
            let extent = extent.get_or_insert(Extent { count: 0, index, ..self.output_at });
            if extent.gaps != self.output_at.gaps {
                break;
            }
            let count = (buffer.len() - extent.count).min(self.output.len() - self.given);
            buffer[extent.count..][..count].copy_from_slice(&self.output[self.given..][..count]);
            extent.count += count;
            self.given += count;
        }
        Ok(extent.map(|extent| Taken { extent, moments: None }))
    }

    fn stride(&self) -> f64 {
        self.filter.decimation()
    }
}
