//! Hands a stream's stretches to other threads, or to several takers, in batches.

use super::stream::{Position, SampleStream, Sorted, State};
use fdsense_dsp::{BLOCK, Block, Complex32};
use fdsense_support::{Error, Result, linger_while};
use std::collections::VecDeque;
use std::sync::Arc;

/// Large enough to make handing over rare, and small enough for the second-level cache.
const BATCH_SAMPLES: usize = 1 << 15;
const MOST_STRETCHES: usize = 1024;
const BATCHES_AHEAD: usize = 8;

struct Copied {
    place: Position,
    is_left_out: bool,
}

#[derive(Default)]
pub(crate) struct Batch {
    stretches: Vec<Copied>,
    samples: Vec<Complex32>,
}

impl Batch {
    /// Takes one stretch, and more as long as their idle samples stay within `allowance`, which they are taken from.
    /// Returns false at the stream's end.
    pub fn fill(&mut self, stream: &mut impl Sorted, allowance: &mut u64) -> Result<bool> {
        self.stretches.clear();
        self.samples.clear();
        while let Some(place) = stream.peek()? {
            self.stretches.push(Copied { place, is_left_out: stream.is_left_out() });
            self.samples.extend_from_slice(stream.take(place.left()));
            if place.state == State::Idle {
                *allowance = allowance.saturating_sub(place.left() as u64);
            }
            let is_full = self.samples.len() >= BATCH_SAMPLES || self.stretches.len() >= MOST_STRETCHES;
            if is_full || *allowance < BLOCK as u64 {
                break;
            }
        }
        Ok(!self.stretches.is_empty())
    }

    /// As a stream that ends with the batch. Each stretch is copied into `block`, where its taker may change it.
    pub fn play<'a>(&'a self, block: &'a mut Block) -> Playback<'a> {
        Playback {
            stretches: &self.stretches,
            samples: &self.samples,
            block,
            place: Position::default(),
            is_left_out: false,
        }
    }
}

pub(crate) struct Playback<'a> {
    /// Those that are still to come.
    stretches: &'a [Copied],
    samples: &'a [Complex32],
    block: &'a mut Block,
    place: Position,
    is_left_out: bool,
}

impl SampleStream for Playback<'_> {
    #[inline]
    fn peek(&mut self) -> Result<Option<Position>> {
        if self.place.left() == 0 {
            let Some(&Copied { place, is_left_out }) = self.stretches.split_off_first() else { return Ok(None) };
            let (samples, later) = self.samples.split_at(place.left());
            self.block.0[place.offset..place.stretch.count].copy_from_slice(samples);
            self.samples = later;
            self.place = place;
            self.is_left_out = is_left_out;
        }
        Ok(Some(self.place))
    }

    #[inline]
    fn take(&mut self, count: usize) -> &mut [Complex32] {
        let first = self.place.offset;
        self.place.offset += count;
        self.place.continues = true;
        &mut self.block.0[first..first + count]
    }
}

impl Sorted for Playback<'_> {
    fn is_left_out(&self) -> bool {
        self.is_left_out
    }

    fn upcoming(&mut self) -> &[Complex32] {
        &self.block.0[self.place.offset..self.place.stretch.count]
    }
}

pub(crate) trait Taker: Send {
    fn take_all(&mut self, stream: &mut Playback<'_>) -> Result<()>;
}

pub(crate) fn give<T: Taker>(batch: &Batch, takers: &mut [T], block: &mut Block) -> Result<()> {
    takers.iter_mut().try_for_each(|taker| taker.take_all(&mut batch.play(block)))
}

/// Gives every taker the stream's next stretches, with at most `allowance` idle samples among them, which must be a
/// block or more. This thread reads, and up to `threads` others take. Returns false if the stream has ended.
pub(crate) fn relay<S: Sorted, T: Taker>(
    stream: &mut S,
    mut allowance: u64,
    takers: &mut [T],
    threads: usize,
    after_batch: impl Fn(&S),
) -> Result<bool> {
    // With more takers a batch lasts long, and they need every core.
    let is_pair = takers.len() == 1;
    std::thread::scope(|scope| {
        let mut queues = Vec::new();
        let mut workers = Vec::new();
        for own in takers.chunks_mut(takers.len().div_ceil(threads)) {
            let (queue, batches) = crossbeam_channel::bounded::<Arc<Batch>>(BATCHES_AHEAD);
            let mut block = Block::boxed();
            let work = move || loop {
                linger_while(|| is_pair && batches.is_empty());
                let Ok(batch) = batches.recv() else { return Ok(()) };
                give(&batch, own, &mut block)?;
            };
            let no_thread = |e| Error::failed(format!("cannot start a thread: {e}"), "pass [key:threads=1]");
            workers.push(std::thread::Builder::new().spawn_scoped(scope, work).map_err(no_thread)?);
            queues.push(queue);
        }
        let mut sent: VecDeque<Arc<Batch>> = VecDeque::new();
        let mut goes_on = true;
        while goes_on && allowance >= BLOCK as u64 {
            let is_free = sent.front().is_some_and(|batch| Arc::strong_count(batch) == 1);
            let free = is_free.then(|| sent.pop_front().and_then(Arc::into_inner)).flatten();
            let mut batch = free.unwrap_or_default();
            goes_on = batch.fill(stream, &mut allowance)?;
            let batch = Arc::new(batch);
            linger_while(|| is_pair && queues[0].is_full());
            // A worker that has gone has failed, and says why when it is joined.
            goes_on &= queues.iter().all(|queue| queue.send(Arc::clone(&batch)).is_ok());
            sent.push_back(batch);
            after_batch(stream);
        }
        drop(queues);
        for worker in workers {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(goes_on)
    })
}
