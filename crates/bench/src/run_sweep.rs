//! Runs a power sweep on the radio.

use crate::playback::ConfirmedPlayback;
use crate::power_sweep::{PowerSweep, SweepBatch};
use crate::rig::{Rig, SPECTRUM_BINS, SPECTRUM_SAMPLES};
use crate::test_signal::{Pattern, TestSignal, TxPowers};
use fdsense_dsp::{Canceller, Complex32, Moments, Spectrum, shift_and_scale};
use fdsense_model::{Hertz, Scenario};
use fdsense_pipeline::cancel::LONGEST_OFFSET;
use fdsense_pipeline::cancel::{REFERENCE_LEAD, canceller_for};
use fdsense_radio::Received;
use fdsense_support::{Progress, Result, interrupted};
use std::sync::mpsc::{SyncSender, sync_channel};

/// The sweep is summed in this many consecutive batches, whose variance gives the standard errors.
const BATCHES: usize = 16;
/// The samples in one step.
const STEP: i64 = 16_384;
/// The samples left out at each end of a step.
const GUARD: i64 = 256;
/// A level's canceller has missed the phase that a CFO turned during the other steps, and needs this many samples to
/// find it again.
const RESUMING: i64 = 2048;
/// The canceller gets the reference channel this many samples early, since the SI may arrive first.
pub(crate) const TAP_LEAD: usize = 128;
/// This many periodograms estimate a level's spectrum well enough.
const SPECTRUM_FRAMES: u64 = 4096;
/// Every level's canceller trains at the start, more slowly than the radio delivers. This many blocks may queue
/// meanwhile.
const WAITING_BLOCKS: usize = 2048;

/// The path's gain may depend on the level, so each has a canceller of its own.
struct LevelCanceller {
    canceller: Canceller,
    stopped_at: i64,
    resumed_at: i64,
    reference: Vec<Complex32>,
}

impl LevelCanceller {
    /// Cancels `received`, which begins at `first`. `tapped` is empty without a reference channel. Returns the part that
    /// is valid.
    fn cancel<'a>(
        &mut self,
        test_signal: &TestSignal,
        first: i64,
        dc: Complex32,
        tapped: &[Complex32],
        received: &'a mut [Complex32],
    ) -> &'a [Complex32] {
        if self.stopped_at != first {
            self.canceller.note_gap();
            self.resumed_at = first;
        }
        self.stopped_at = first + received.len() as i64;
        if tapped.is_empty() {
            self.reference.resize(received.len(), Complex32::ZERO);
            test_signal.fill_secondary(first + REFERENCE_LEAD, &mut self.reference);
        } else {
            tapped.clone_into(&mut self.reference);
        }
        // The canceller removes DC, but the fit measures every level about the same DC, so it is put back.
        shift_and_scale(received, dc, 1.0);
        let untrusted = self.canceller.process(&self.reference, received);
        shift_and_scale(received, -dc, 1.0);
        let resuming = (self.resumed_at + RESUMING - first).clamp(0, received.len() as i64);
        &received[untrusted.max(resuming as usize)..]
    }
}

/// A power sweep in progress.
struct SweepInProgress {
    test_signal: TestSignal,
    dc: Complex32,
    full_scale: f32,
    rate: Hertz,
    sweep: PowerSweep,
    /// By level.
    cancellers: Vec<Option<LevelCanceller>>,
    batch_length: i64,
    /// Only confirmed samples count, so a fault makes the sweep longer and not less accurate.
    confirmed: i64,
    next: i64,
    /// The last sensed samples, which wait so that the reference channel runs ahead of them.
    delayed: Received,
}

impl SweepInProgress {
    fn length(&self) -> i64 {
        self.batch_length * BATCHES as i64
    }

    /// Gives each sensed sample the reference channel's sample of [`TAP_LEAD`] later.
    fn let_reference_lead(&mut self, block: &mut Received) {
        let delayed = &mut self.delayed;
        if delayed.end() != block.start {
            delayed.samples.clear();
            delayed.start = block.start;
        }
        delayed.samples.append(&mut block.samples);
        let ready = delayed.samples.len().saturating_sub(TAP_LEAD);
        block.samples.extend(delayed.samples.drain(..ready));
        block.reference.drain(..block.reference.len() - ready);
        block.start = delayed.start;
        delayed.start = block.end();
    }

    fn take(&mut self, block: &mut Received) {
        if !block.reference.is_empty() {
            self.let_reference_lead(block);
        }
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
                let part = (from - block.start) as usize..(to - block.start) as usize;
                self.add(from, block.reference.get(part.clone()).unwrap_or_default(), &mut block.samples[part]);
            }
            self.confirmed += end - at;
            at = end;
        }
    }

    /// `samples` lie in one step and one batch.
    fn add(&mut self, first: i64, tapped: &[Complex32], samples: &mut [Complex32]) {
        let level = (first / STEP) as usize % self.cancellers.len();
        let samples = match &mut self.cancellers[level] {
            Some(canceller) => canceller.cancel(&self.test_signal, first, self.dc, tapped, samples),
            None => samples,
        };
        let batch = &mut self.sweep.batches[(self.confirmed / self.batch_length) as usize];
        batch.levels[level].add(samples, self.full_scale);
        batch.time = first as f64 / self.rate.0;
        let spectrum = &mut self.sweep.spectra[level];
        if spectrum.frames() < SPECTRUM_FRAMES {
            spectrum.add(&samples[..samples.len().min(SPECTRUM_SAMPLES)], self.dc);
        }
    }
}

/// A level's gain is estimated when it is first received. Until then a dropout in it cannot be detected, so the first
/// cycle is left out.
fn skip_first_cycle(playback: &mut ConfirmedPlayback<'_>, cycle: i64) -> Result<()> {
    let mut skipped = 0;
    while skipped < cycle {
        let block = playback.next()?.ok_or_else(interrupted)?;
        skipped += block.samples.len() as i64;
        playback.recycle(block);
    }
    Ok(())
}

/// Passes `length` confirmed samples on to `waiting`.
fn listen(
    playback: &mut ConfirmedPlayback<'_>,
    length: i64,
    waiting: SyncSender<Received>,
    progress: &Progress,
) -> Result<()> {
    let mut received = 0;
    while received < length {
        let block = playback.next()?.ok_or_else(interrupted)?;
        received += block.samples.len() as i64;
        progress.set(received as f64 / length as f64);
        if waiting.send(block).is_err() {
            break;
        }
    }
    Ok(())
}

impl Rig {
    /// The canceller that `scenario` asks for, with room for the delays of a power sweep.
    pub(crate) fn sweep_canceller(&self, scenario: &Scenario) -> Option<Canceller> {
        let is_tapped = self.bench.reference_channel.is_some();
        canceller_for(scenario, if is_tapped { TAP_LEAD + LONGEST_OFFSET } else { 2 * REFERENCE_LEAD as usize }, 0)
    }
}

/// Cycles through `steps` until it has about `seconds` of confirmed samples.
pub(crate) fn run_power_sweep(
    rig: &mut Rig,
    steps: &[TxPowers],
    seconds: f64,
    canceller: Option<&Canceller>,
    progress: &Progress,
) -> Result<PowerSweep> {
    let cycle = STEP * steps.len() as i64;
    // A canceller's residual is higher while it converges, which must be a small part of the sweep.
    let fewest_cycles = if canceller.is_some() { 4 } else { 1 };
    let batch_length = (rig.samples(seconds) / cycle / BATCHES as i64).max(fewest_cycles) * cycle;
    let canceller_for = |powers: &TxPowers| {
        if powers.secondary > 0.0 {
            Some(LevelCanceller { canceller: canceller?.clone(), stopped_at: 0, resumed_at: 0, reference: Vec::new() })
        } else {
            None
        }
    };
    let mut playback = ConfirmedPlayback::start(rig, Pattern::Steps { length: STEP as u64, steps: steps.to_vec() });
    let mut running = SweepInProgress {
        test_signal: playback.test_signal().clone(),
        dc: playback.rig.dc,
        full_scale: playback.rig.quirks().rx_full_scale,
        rate: playback.rig.rate(),
        sweep: PowerSweep {
            batches: vec![SweepBatch { time: 0.0, levels: vec![Moments::default(); steps.len()] }; BATCHES],
            spectra: vec![Spectrum::new(SPECTRUM_BINS); steps.len()],
        },
        cancellers: steps.iter().map(canceller_for).collect(),
        batch_length,
        confirmed: 0,
        next: 0,
        delayed: Received::default(),
    };
    skip_first_cycle(&mut playback, cycle)?;
    let length = running.length();
    let (waiting, blocks) = sync_channel(WAITING_BLOCKS);
    std::thread::scope(|scope| {
        scope.spawn(|| blocks.into_iter().for_each(|mut block| running.take(&mut block)));
        listen(&mut playback, length, waiting, progress)
    })?;

    let mut sweep = running.sweep;
    sweep.batches.retain(|batch| batch.levels.iter().all(|level| level.count >= STEP as u64 / 2));
    if sweep.batches.len() < BATCHES / 4 {
        return Err(rig.too_many_faults("measure the levels"));
    }
    Ok(sweep)
}
