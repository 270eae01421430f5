//! Measures a ladder on the air.

use crate::ladder::{Batch, Ladder};
use crate::playback::Playback;
use crate::program::{Pattern, Powers, Program};
use crate::rig::{Rig, SPECTRUM_BINS, SPECTRUM_SAMPLES};
use fdsense_dsp::{Canceller, Complex32, Moments, Spectrum, shift_and_scale};
use fdsense_model::Hertz;
use fdsense_pipeline::cancel::REFERENCE_LEAD;
use fdsense_radio::Received;
use fdsense_support::{Progress, Result, interrupted};
use std::sync::mpsc::{SyncSender, sync_channel};

/// The run is summed in this many consecutive batches, whose scatter gives the errors.
const BATCHES: usize = 16;
const STEP: i64 = 16_384;
/// Left out at each end of a step.
const GUARD: i64 = 256;
/// So many periodograms give a level's colour well enough.
const SPECTRUM_FRAMES: u64 = 4096;
/// Every level's canceller learns at once, more slowly than the radio delivers. So many blocks may wait for them.
const WAITING_BLOCKS: usize = 2048;

/// The path's gain may depend on the level, so each has a canceller of its own.
struct LevelCanceller {
    canceller: Canceller,
    stopped_at: i64,
    sent: Vec<Complex32>,
}

impl LevelCanceller {
    /// Cancels `received`, which begins at `first`. Returns the part that can be trusted.
    fn cancel<'a>(
        &mut self,
        program: &Program,
        first: i64,
        dc: Complex32,
        received: &'a mut [Complex32],
    ) -> &'a [Complex32] {
        if self.stopped_at != first {
            self.canceller.note_gap();
        }
        self.stopped_at = first + received.len() as i64;
        self.sent.resize(received.len(), Complex32::ZERO);
        program.fill_secondary(first + REFERENCE_LEAD, &mut self.sent);
        // The fit takes every level about the same DC.
        shift_and_scale(received, dc, 1.0);
        let untrusted = self.canceller.process(&self.sent, received);
        shift_and_scale(received, -dc, 1.0);
        &received[untrusted..]
    }
}

/// A ladder while it is measured.
struct Climb {
    program: Program,
    dc: Complex32,
    full_scale: f32,
    rate: Hertz,
    ladder: Ladder,
    /// By level.
    cancellers: Vec<Option<LevelCanceller>>,
    batch_length: i64,
    /// Only confirmed samples count, so a fault makes the climb longer and not worse.
    confirmed: i64,
    next: i64,
}

impl Climb {
    fn length(&self) -> i64 {
        self.batch_length * BATCHES as i64
    }

    fn take(&mut self, block: &mut Received) {
        if block.start != self.next {
            for level in self.cancellers.iter_mut().flatten() {
                level.canceller.note_fault();
            }
        }
        self.next = block.end();
        let mut at = block.start;
        while at < self.next && self.confirmed < self.length() {
            let left_of_batch = self.batch_length - self.confirmed % self.batch_length;
            let step_start = at / STEP * STEP;
            let end = self.next.min(step_start + STEP).min(at + left_of_batch);
            let from = at.max(step_start + GUARD);
            let to = end.min(step_start + STEP - GUARD);
            if from < to {
                self.add(from, &mut block.samples[(from - block.start) as usize..(to - block.start) as usize]);
            }
            self.confirmed += end - at;
            at = end;
        }
    }

    /// `samples` lie in one step and one batch.
    fn add(&mut self, first: i64, samples: &mut [Complex32]) {
        let level = (first / STEP) as usize % self.cancellers.len();
        let samples = match &mut self.cancellers[level] {
            Some(canceller) => canceller.cancel(&self.program, first, self.dc, samples),
            None => samples,
        };
        let batch = &mut self.ladder.batches[(self.confirmed / self.batch_length) as usize];
        batch.levels[level].add(samples, self.full_scale);
        batch.time = first as f64 / self.rate.0;
        let spectrum = &mut self.ladder.spectra[level];
        if spectrum.frames() < SPECTRUM_FRAMES {
            spectrum.add(&samples[..samples.len().min(SPECTRUM_SAMPLES)], self.dc);
        }
    }
}

/// A level's gain is learnt when it is first heard. Until then a dropout in it is not seen, so one cycle is left out.
fn skip_first_cycle(playback: &mut Playback<'_>, cycle: i64) -> Result<()> {
    let mut skipped = 0;
    while skipped < cycle {
        let block = playback.next()?.ok_or_else(interrupted)?;
        skipped += block.samples.len() as i64;
        playback.recycle(block);
    }
    Ok(())
}

/// Passes `length` confirmed samples on to `waiting`.
fn listen(playback: &mut Playback<'_>, length: i64, waiting: SyncSender<Received>, progress: &Progress) -> Result<()> {
    let mut heard = 0;
    while heard < length {
        let block = playback.next()?.ok_or_else(interrupted)?;
        heard += block.samples.len() as i64;
        progress.set(heard as f64 / length as f64);
        if waiting.send(block).is_err() {
            break;
        }
    }
    Ok(())
}

/// Cycles through `steps` until it has about `seconds` of confirmed samples.
pub(crate) fn climb(
    rig: &mut Rig,
    steps: &[Powers],
    seconds: f64,
    canceller: Option<&Canceller>,
    progress: &Progress,
) -> Result<Ladder> {
    let cycle = STEP * steps.len() as i64;
    // A canceller leaves a little more while it learns, which must be a small part of the climb.
    let fewest_cycles = if canceller.is_some() { 4 } else { 1 };
    let batch_length = (rig.samples(seconds) / cycle / BATCHES as i64).max(fewest_cycles) * cycle;
    let canceller_for = |powers: &Powers| {
        let canceller = canceller.filter(|_| powers.secondary > 0.0)?.clone();
        Some(LevelCanceller { canceller, stopped_at: 0, sent: Vec::new() })
    };
    let mut playback = Playback::start(rig, Pattern::Steps { length: STEP as u64, steps: steps.to_vec() });
    let mut climb = Climb {
        program: playback.program().clone(),
        dc: playback.rig.dc,
        full_scale: playback.rig.habits().rx_full_scale,
        rate: playback.rig.rate(),
        ladder: Ladder {
            batches: vec![Batch { time: 0.0, levels: vec![Moments::default(); steps.len()] }; BATCHES],
            spectra: vec![Spectrum::new(SPECTRUM_BINS); steps.len()],
        },
        cancellers: steps.iter().map(canceller_for).collect(),
        batch_length,
        confirmed: 0,
        next: 0,
    };
    skip_first_cycle(&mut playback, cycle)?;
    let length = climb.length();
    let (waiting, blocks) = sync_channel(WAITING_BLOCKS);
    std::thread::scope(|scope| {
        scope.spawn(|| blocks.into_iter().for_each(|mut block| climb.take(&mut block)));
        listen(&mut playback, length, waiting, progress)
    })?;

    let mut ladder = climb.ladder;
    ladder.batches.retain(|batch| batch.levels.iter().all(|level| level.count >= STEP as u64 / 2));
    if ladder.batches.len() < BATCHES / 4 {
        return Err(rig.too_many_faults("measure the levels"));
    }
    Ok(ladder)
}
