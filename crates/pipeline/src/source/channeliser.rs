//! Channelisation: filters one channel out of a wider stream, and decimates it.

use super::filter_queue::{ChannelSamples, FftFrame, FilterQueue};
use super::intake::{Intake, ReadBlock};
use super::stream::Extent;
use fdsense_dsp::{BLOCK, Channelizer, Complex32};
use fdsense_support::Result;

/// A file is read so many samples ahead on any number of threads, so that they all read the same.
const READ_AHEAD: usize = 1 << 17;

#[derive(Clone)]
pub(crate) struct ChannelFilter {
    pub channelizer: Channelizer,
    /// Removed before the filter.
    pub dc: Complex32,
    pub may_use_second_thread: bool,
}

/// The samples of the channel. Their positions still count the wide stream's samples.
pub(super) struct ChannelStream {
    queue: FilterQueue,
    frames_ahead: usize,
    dc: Complex32,
    /// The one that is being filled.
    frame: FftFrame,
    /// Read, but on the far side of a gap.
    beyond_gap: Option<(Extent, Vec<Complex32>)>,
    output: ChannelSamples,
    given: usize,
}

impl ChannelStream {
    pub fn new(ChannelFilter { channelizer, dc, may_use_second_thread }: ChannelFilter, wide: &Intake<'_>) -> Self {
        // What comes through a pipe is decided as soon as it has come.
        let frames_ahead = if wide.front_end.is_repeatable() { READ_AHEAD / channelizer.frame_length() } else { 0 };
        let mut queue = FilterQueue::new(channelizer, may_use_second_thread && frames_ahead > 0);
        let frame = FftFrame { samples: queue.buffer(), held: Extent::default(), number: 0 };
        Self { queue, frames_ahead, dc, frame, beyond_gap: None, output: ChannelSamples::default(), given: 0 }
    }

    /// Reads until the frame is full, or a gap or the end comes.
    fn fill_frame(&mut self, wide: &mut Intake<'_>) -> Result<()> {
        let FftFrame { samples, held, .. } = &mut self.frame;
        if let Some((extent, beyond)) = self.beyond_gap.take() {
            samples[..beyond.len()].copy_from_slice(&beyond);
            *held = extent;
        }
        while held.count < samples.len() {
            let count = (samples.len() - held.count).min(BLOCK);
            let room = &mut samples[held.count..][..count];
            let Some(ReadBlock { extent, .. }) = wide.next(room)? else { break };
            fdsense_dsp::shift_and_scale(&mut room[..extent.count], self.dc, 1.0);
            if held.count == 0 {
                *held = extent;
            } else if extent.segment() == held.segment() {
                held.count += extent.count;
            } else {
                self.beyond_gap = Some((extent, room[..extent.count].to_vec()));
                break;
            }
        }
        Ok(())
    }

    /// Queues the frame, and starts the next with the samples that the two share.
    fn queue_frame(&mut self) {
        let FftFrame { samples, held, number } = &self.frame;
        let overlap = self.queue.filter.overlap();
        let hop = samples.len() - overlap;
        let carried = if held.count == samples.len() { overlap } else { 0 };
        let mut next = FftFrame {
            samples: self.queue.buffer(),
            held: Extent { index: held.index + hop as u64, count: carried, ..*held },
            number: number + 1,
        };
        next.samples[..carried].copy_from_slice(&samples[hop..][..carried]);
        self.queue.push(std::mem::replace(&mut self.frame, next));
    }

    /// Takes the next frame's output. Returns false at the end of the stream.
    fn refill(&mut self, wide: &mut Intake<'_>) -> Result<bool> {
        while self.queue.len() <= self.frames_ahead {
            self.fill_frame(wide)?;
            if self.frame.held.count == 0 {
                break;
            }
            self.queue_frame();
        }
        let Some(output) = self.queue.pop()? else { return Ok(false) };
        self.output = output;
        self.given = 0;
        Ok(true)
    }

    /// Fills `buffer`, except before a gap or the end.
    pub fn next(&mut self, wide: &mut Intake<'_>, buffer: &mut [Complex32]) -> Result<Option<ReadBlock>> {
        let mut extent: Option<Extent> = None;
        while extent.is_none_or(|extent| extent.count < buffer.len()) {
            if self.given == self.output.samples.len() {
                if self.refill(wide)? {
                    continue;
                }
                break;
            }
            let ChannelSamples { samples, at } = &self.output;
            let index = at.index + (self.given as f64 * self.queue.filter.decimation()) as u64;
            let extent = extent.get_or_insert(Extent { count: 0, index, ..*at });
            if extent.segment() != at.segment() {
                break;
            }
            let count = (buffer.len() - extent.count).min(samples.len() - self.given);
            buffer[extent.count..][..count].copy_from_slice(&samples[self.given..][..count]);
            extent.count += count;
            self.given += count;
        }
        Ok(extent.map(|extent| ReadBlock { extent, ..ReadBlock::default() }))
    }
}
