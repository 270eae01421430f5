//! Frames on their way through a channel's filter. A second thread takes as many as it can, and they leave in order.

use super::stream::Extent;
use crossbeam_channel::{Receiver, Sender};
use fdsense_dsp::{Channelizer, Complex32};
use fdsense_support::{Error, Result, linger_while};
use std::collections::VecDeque;

/// So that the helper has its next frame at hand while this thread filters one itself.
const FRAMES_WAITING_FOR_HELPER: usize = 2;

/// Samples of the wide stream.
pub(super) struct FftFrame {
    pub samples: Vec<Complex32>,
    /// The part of `samples` that is filled, and where it lies.
    pub held: Extent,
    /// How many frames came before it.
    pub number: u64,
}

/// Samples of the channel.
#[derive(Default)]
pub(super) struct ChannelSamples {
    pub samples: Vec<Complex32>,
    /// Where the first lies in the wide stream.
    pub at: Extent,
}

impl FftFrame {
    fn through(&mut self, filter: &mut Channelizer) -> ChannelSamples {
        let mut samples = Vec::new();
        filter.process(&mut self.samples, self.held.count, self.number, &mut samples);
        ChannelSamples { samples, at: Extent { index: self.held.index + filter.overlap() as u64 / 2, ..self.held } }
    }
}

struct FilterThread {
    frames: Sender<FftFrame>,
    done: Receiver<(FftFrame, ChannelSamples)>,
}

impl FilterThread {
    /// It ends when it is dropped. `None` if no thread can be had.
    fn spawn(mut filter: Channelizer) -> Option<Self> {
        let (frames, waiting) = crossbeam_channel::bounded::<FftFrame>(FRAMES_WAITING_FOR_HELPER);
        let (finished, done) = crossbeam_channel::unbounded();
        let work = move || {
            loop {
                linger_while(|| waiting.is_empty());
                let Ok(mut frame) = waiting.recv() else { return };
                let filtered = frame.through(&mut filter);
                finished.send((frame, filtered)).ok();
            }
        };
        std::thread::Builder::new().spawn(work).ok()?;
        Some(Self { frames, done })
    }
}

enum Queued {
    Done(ChannelSamples),
    WithHelper,
}

pub(super) struct FilterQueue {
    pub filter: Channelizer,
    helper: Option<FilterThread>,
    queued: VecDeque<Queued>,
    /// The latest is used first, since it is still in the cache.
    spare_buffers: Vec<Vec<Complex32>>,
}

impl FilterQueue {
    pub fn new(filter: Channelizer, wants_helper: bool) -> Self {
        let helper = wants_helper.then(|| FilterThread::spawn(filter.clone())).flatten();
        Self { filter, helper, queued: VecDeque::new(), spare_buffers: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.queued.len()
    }

    /// For a frame's samples.
    pub fn buffer(&mut self) -> Vec<Complex32> {
        self.spare_buffers.pop().unwrap_or_else(|| vec![Complex32::ZERO; self.filter.frame_length()])
    }

    pub fn push(&mut self, frame: FftFrame) {
        let left_to_us = match &self.helper {
            Some(helper) => helper.frames.try_send(frame).err().map(|refused| refused.into_inner()),
            None => Some(frame),
        };
        let Some(mut frame) = left_to_us else { return self.queued.push_back(Queued::WithHelper) };
        self.queued.push_back(Queued::Done(frame.through(&mut self.filter)));
        self.spare_buffers.push(frame.samples);
    }

    pub fn pop(&mut self) -> Result<Option<ChannelSamples>> {
        match (self.queued.pop_front(), &self.helper) {
            (Some(Queued::Done(filtered)), _) => Ok(Some(filtered)),
            (Some(Queued::WithHelper), Some(FilterThread { done, .. })) => {
                linger_while(|| done.is_empty());
                let has_failed = |_| Error::failed("the channel's second thread failed", "pass [key:threads=1]");
                let (frame, filtered) = done.recv().map_err(has_failed)?;
                self.spare_buffers.push(frame.samples);
                Ok(Some(filtered))
            }
            _ => Ok(None),
        }
    }
}
