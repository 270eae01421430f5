//! Received power at several transmitted levels, interleaved so that drift falls on all alike.

use crate::playback::Playback;
use crate::program::{Pattern, Powers, Program};
use crate::rig::{Rig, SPECTRUM_BINS, SPECTRUM_SAMPLES};
use fdsense_dsp::{Canceller, Complex32, Complex64, Moments, Spectrum, shift_and_scale};
use fdsense_model::{Estimate, interval};
use fdsense_pipeline::condition::REFERENCE_LEAD;
use fdsense_radio::Received;
use fdsense_support::{Progress, Result, interrupted};

/// The run is summed in this many consecutive batches, whose scatter gives the errors.
const BATCHES: usize = 16;
const STEP: i64 = 16_384;
/// Left out at each end of a step.
const GUARD: i64 = 256;
/// So many periodograms give a level's colour well enough.
const SPECTRUM_FRAMES: u64 = 4096;

pub(crate) struct Ladder {
    /// A batch that lost a level to a fault is left out.
    pub batches: Vec<Batch>,
    /// By level.
    pub spectra: Vec<Spectrum>,
}

pub(crate) struct Jackknifed {
    pub value: f64,
    /// The standard error.
    pub error: f64,
}

#[derive(Clone)]
pub(crate) struct Batch {
    /// When it ended, in seconds.
    pub time: f64,
    pub levels: Vec<Moments>,
}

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
struct Climb<'a> {
    playback: Playback<'a>,
    ladder: Ladder,
    /// By level.
    cancellers: Vec<Option<LevelCanceller>>,
    batch_length: i64,
    /// Only confirmed samples count, so a fault makes the climb longer and not worse.
    confirmed: i64,
    next: i64,
}

impl Climb<'_> {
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
        let rig = &self.playback.rig;
        let level = (first / STEP) as usize % self.cancellers.len();
        let samples = match &mut self.cancellers[level] {
            Some(canceller) => canceller.cancel(self.playback.program(), first, rig.dc, samples),
            None => samples,
        };
        let batch = &mut self.ladder.batches[(self.confirmed / self.batch_length) as usize];
        batch.levels[level].add(samples, rig.habits().rx_full_scale);
        batch.time = first as f64 / rig.rate().0;
        let spectrum = &mut self.ladder.spectra[level];
        if spectrum.frames() < SPECTRUM_FRAMES {
            spectrum.add(&samples[..samples.len().min(SPECTRUM_SAMPLES)], rig.dc);
        }
    }
}

impl Ladder {
    /// Cycles through `steps` until it has about `seconds` of confirmed samples.
    pub fn climb(
        rig: &mut Rig,
        steps: &[Powers],
        seconds: f64,
        canceller: Option<&Canceller>,
        progress: &Progress,
    ) -> Result<Self> {
        let cycle = STEP * steps.len() as i64;
        // A canceller leaves a little more while it learns, which must be a small part of the climb.
        let fewest_cycles = if canceller.is_some() { 4 } else { 1 };
        let batch_length = (rig.samples(seconds) / cycle / BATCHES as i64).max(fewest_cycles) * cycle;
        let canceller_for = |powers: &Powers| {
            let canceller = canceller.filter(|_| powers.secondary > 0.0)?.clone();
            Some(LevelCanceller { canceller, stopped_at: 0, sent: Vec::new() })
        };
        let mut climb = Climb {
            playback: Playback::start(rig, Pattern::Steps { length: STEP as u64, steps: steps.to_vec() }),
            ladder: Self {
                batches: vec![Batch { time: 0.0, levels: vec![Moments::default(); steps.len()] }; BATCHES],
                spectra: vec![Spectrum::new(SPECTRUM_BINS); steps.len()],
            },
            cancellers: steps.iter().map(canceller_for).collect(),
            batch_length,
            confirmed: 0,
            next: 0,
        };
        while climb.confirmed < climb.length() {
            let Some(mut block) = climb.playback.next()? else { return Err(interrupted()) };
            climb.take(&mut block);
            climb.playback.recycle(block);
            progress.set(climb.confirmed as f64 / climb.length() as f64);
        }

        let mut ladder = climb.ladder;
        ladder.batches.retain(|batch| batch.levels.iter().all(|level| level.count >= STEP as u64 / 2));
        if ladder.batches.len() < BATCHES / 4 {
            return Err(rig.too_many_faults("measure the levels"));
        }
        Ok(ladder)
    }

    /// All the samples of one level.
    pub fn total(&self, level: usize) -> Moments {
        self.without(None, level)
    }

    /// The batches, less the one that a jackknife leaves out.
    pub fn batches_without(&self, left_out: Option<usize>) -> impl Iterator<Item = &Batch> + Clone {
        self.batches.iter().enumerate().filter(move |(index, _)| Some(*index) != left_out).map(|(_, batch)| batch)
    }

    fn without(&self, left_out: Option<usize>, level: usize) -> Moments {
        let mut total = Moments::default();
        for batch in self.batches_without(left_out) {
            total.merge(&batch.levels[level]);
        }
        total
    }

    /// The power of `level` less that of level 0, about `dc`.
    pub fn rise(&self, left_out: Option<usize>, level: usize, dc: Complex64) -> f64 {
        self.without(left_out, level).power_about(dc) - self.without(left_out, 0).power_about(dc)
    }

    /// The same rise, in units of level 0.
    pub fn leakage(&self, left_out: Option<usize>, level: usize, dc: Complex64) -> f64 {
        self.rise(left_out, level, dc) / self.without(left_out, 0).power_about(dc)
    }

    /// A statistic of all the batches, and its jackknife standard error. `of` takes the batch to leave out.
    pub fn jackknife(&self, of: impl Fn(Option<usize>) -> f64) -> Jackknifed {
        let values: Vec<f64> = (0..self.batches.len()).map(|left_out| of(Some(left_out))).collect();
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let scatter: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Jackknifed { value: of(None), error: (scatter * (count - 1.0) / count).sqrt() }
    }

    pub fn estimate(&self, of: impl Fn(Option<usize>) -> f64, confidence: f64) -> Estimate {
        let Jackknifed { value, error } = self.jackknife(of);
        interval::student(value, error, self.freedom(), confidence)
    }

    pub fn freedom(&self) -> f64 {
        self.batches.len() as f64 - 1.0
    }
}
