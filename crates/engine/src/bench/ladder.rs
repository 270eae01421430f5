//! Received power at several transmitted levels, interleaved so that drift falls on all alike.

use super::program::{Levels, Pattern};
use super::rig::{CLIPPING_LEVEL, REFERENCE_LEAD, Rig};
use crate::settings::Progress;
use fdsense_dsp::{Canceller, Complex32, Complex64, Moments};
use fdsense_model::{Estimate, interval};
use fdsense_radio::Waveform;
use fdsense_support::{Error, Result};

/// The run is summed in this many consecutive batches, whose scatter gives the errors.
pub(crate) const BATCHES: usize = 16;
const STEP: i64 = 16_384;
/// Left out at each end of a step.
const GUARD: i64 = 256;

pub(crate) struct Ladder {
    /// By batch, then by level. A batch that lost a level to a fault is left out.
    pub batches: Vec<Batch>,
}

pub(crate) struct Batch {
    /// Its middle, in seconds.
    pub time: f64,
    pub levels: Vec<Moments>,
}

impl Ladder {
    /// Cycles through `levels` for about `seconds`. What is sent arrives `delay` samples later.
    pub fn climb(
        rig: &mut Rig,
        levels: &[Levels],
        seconds: f64,
        delay: i64,
        canceller: Option<&Canceller>,
        progress: &Progress,
    ) -> Result<Self> {
        let cycle = STEP * levels.len() as i64;
        // A canceller takes some 16 cycles to settle, and the batches before that are dropped.
        let fewest_cycles = if canceller.is_some() { 4 } else { 1 };
        let batch_length = (rig.samples(seconds) / cycle / BATCHES as i64).max(fewest_cycles) * cycle;
        let (length, rate) = (batch_length * BATCHES as i64, rig.rate().0);
        let time = |batch: usize| (batch as f64 + 0.5) * batch_length as f64 / rate;
        let mut batches = Vec::from_iter(
            (0..BATCHES).map(|b| Batch { time: time(b), levels: vec![Moments::default(); levels.len()] }),
        );

        let (start, program) = rig.play(Pattern::Steps { length: STEP as u64, levels: levels.to_vec() });
        let start = start + delay;
        // The path's gain may depend on the level, so each has a canceller of its own, and the place where it stopped.
        let mut cancellers = Vec::from_iter(
            levels.iter().map(|level| canceller.filter(|_| level.secondary > 0.0).map(|c| (c.clone(), 0))),
        );
        let (mut sent, mut cancelled) = (Vec::new(), Vec::new());
        rig.listen(start..start + length, |at, samples| {
            let (first, end) = (at - start, at - start + samples.len() as i64);
            for step in first / STEP..=(end - 1) / STEP {
                let (from, to) = (first.max(step * STEP + GUARD), end.min((step + 1) * STEP - GUARD));
                if from < to {
                    let (level, mut part) =
                        (step as usize % levels.len(), &samples[(from - first) as usize..(to - first) as usize]);
                    if let Some((canceller, stopped_at)) = &mut cancellers[level] {
                        if std::mem::replace(stopped_at, to) != from {
                            canceller.note_gap();
                        }
                        sent.resize(part.len(), Complex32::ZERO);
                        program.fill(0, from + REFERENCE_LEAD, &mut sent);
                        part.clone_into(&mut cancelled);
                        let untrusted = canceller.process(&sent, &mut cancelled);
                        part = &cancelled[untrusted..];
                    }
                    batches[(from / batch_length) as usize].levels[level].add(part, CLIPPING_LEVEL);
                }
            }
            progress.set(end as f64 / length as f64);
            true
        })?;
        batches.retain(|batch| batch.levels.iter().all(|level| level.count >= STEP as u64 / 2));
        if batches.len() < BATCHES / 4 {
            let cause = format!("too many samples were lost to measure the levels ({})", rig.radio.events());
            return Err(Error::failed(cause, "lower --sample-rate, and close other programs"));
        }
        Ok(Self { batches })
    }

    /// All the samples of one level.
    pub fn total(&self, level: usize) -> Moments {
        self.without(usize::MAX, level)
    }

    /// The same without one batch, for the jackknife.
    pub fn without(&self, left_out: usize, level: usize) -> Moments {
        let mut total = Moments::default();
        self.batches
            .iter()
            .enumerate()
            .filter(|(index, _)| *index != left_out)
            .for_each(|(_, b)| total.merge(&b.levels[level]));
        total
    }

    /// The power of `level` over that of level 0, about `dc`, without one batch.
    pub fn rise(&self, left_out: usize, level: usize, dc: Complex64) -> f64 {
        self.without(left_out, level).power_about(dc) - self.without(left_out, 0).power_about(dc)
    }

    /// A statistic of all the batches, and its jackknife standard error. `of` takes the batch to leave out.
    pub fn jackknife(&self, of: impl Fn(usize) -> f64) -> (f64, f64) {
        let (values, count): (Vec<f64>, f64) = ((0..self.batches.len()).map(&of).collect(), self.batches.len() as f64);
        let mean = values.iter().sum::<f64>() / count;
        (
            of(usize::MAX),
            (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() * (count - 1.0) / count).sqrt(),
        )
    }

    /// The same rise, in units of level 0.
    pub fn leakage(&self, left_out: usize, level: usize, dc: Complex64) -> f64 {
        self.rise(left_out, level, dc) / self.without(left_out, 0).power_about(dc)
    }

    pub fn estimate(&self, of: &dyn Fn(usize) -> f64, confidence: f64) -> Estimate {
        let (value, error) = self.jackknife(of);
        interval::student(value, error, self.freedom(), confidence)
    }

    pub fn freedom(&self) -> f64 {
        self.batches.len() as f64 - 1.0
    }
}
