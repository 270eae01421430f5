//! The result of a power sweep: received power at several transmit levels, interleaved so that drift affects all alike.

use fdsense_dsp::{Complex64, Moments, Spectrum};
use fdsense_model::{Estimate, interval};

pub(crate) struct PowerSweep {
    /// A batch that lost a level to a fault is left out.
    pub batches: Vec<SweepBatch>,
    /// By level.
    pub spectra: Vec<Spectrum>,
}

pub(crate) struct Jackknifed {
    pub value: f64,
    /// The standard error.
    pub error: f64,
}

#[derive(Clone)]
pub(crate) struct SweepBatch {
    /// When it ended, in seconds.
    pub time: f64,
    pub levels: Vec<Moments>,
}

impl PowerSweep {
    /// All the samples of one level.
    pub fn total(&self, level: usize) -> Moments {
        self.without(None, level)
    }

    /// The batches, less the one that a jackknife leaves out.
    pub fn batches_without(&self, left_out: Option<usize>) -> impl Iterator<Item = &SweepBatch> + Clone {
        self.batches.iter().enumerate().filter(move |(index, _)| Some(*index) != left_out).map(|(_, batch)| batch)
    }

    fn without(&self, left_out: Option<usize>, level: usize) -> Moments {
        let mut total = Moments::default();
        for batch in self.batches_without(left_out) {
            total.merge(&batch.levels[level]);
        }
        total
    }

    /// The power of `level` minus that of level 0, with `dc` removed.
    pub fn rise(&self, left_out: Option<usize>, level: usize, dc: Complex64) -> f64 {
        self.without(left_out, level).power_about(dc) - self.without(left_out, 0).power_about(dc)
    }

    /// The SI: the same difference, in units of level 0, which is the noise floor.
    pub fn si(&self, left_out: Option<usize>, level: usize, dc: Complex64) -> f64 {
        self.rise(left_out, level, dc) / self.without(left_out, 0).power_about(dc)
    }

    /// A statistic of all the batches, and its jackknife standard error. `of` takes the batch to leave out.
    pub fn jackknife(&self, of: impl Fn(Option<usize>) -> f64) -> Jackknifed {
        let values: Vec<f64> = (0..self.batches.len()).map(|left_out| of(Some(left_out))).collect();
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squared_deviations: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Jackknifed { value: of(None), error: (squared_deviations * (count - 1.0) / count).sqrt() }
    }

    pub fn estimate(&self, of: impl Fn(Option<usize>) -> f64, confidence: f64) -> Estimate {
        let Jackknifed { value, error } = self.jackknife(of);
        interval::student(value, error, self.freedom(), confidence)
    }

    pub fn freedom(&self) -> f64 {
        self.batches.len() as f64 - 1.0
    }
}
