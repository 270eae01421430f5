//! Fusion: each sensor has a bank of detectors, and each detector's statistics become one. Later stages see one sensor.

use crate::detect::Bank;
use crate::frame::TakesSamples;
use fdsense_dsp::Complex32;
use fdsense_model::{Fusion, FusionRule};
use fdsense_support::Result;

#[derive(Clone, Default)]
pub struct FusedBanks {
    /// That of the first sensor, whose samples are the ones that a sink may see.
    pub first: Bank,
    others: Vec<Bank>,
    rule: FusionRule,
}

impl From<Bank> for FusedBanks {
    fn from(first: Bank) -> Self {
        Self { first, ..Self::default() }
    }
}

impl FusedBanks {
    /// The banks must hold the same detectors. A batch detector is shared, and learns from the first sensor alone.
    pub fn new(first: Bank, mut others: Vec<Bank>, rule: FusionRule) -> Self {
        others.iter_mut().for_each(|bank| bank.batch_detectors.clear());
        Self { first, others, rule }
    }

    #[inline]
    pub fn sensors(&self) -> usize {
        1 + self.others.len()
    }

    pub fn fusion(&self) -> Fusion {
        Fusion { sensors: self.sensors() as u64, rule: self.rule }
    }

    #[inline]
    pub fn begin(&mut self, length: u64) {
        self.first.begin(length);
        self.others.iter_mut().for_each(|bank| bank.begin(length));
    }

    /// Ends a training window.
    pub fn learn(&mut self) -> Result<()> {
        self.first.learn()?;
        self.others.iter_mut().try_for_each(Bank::learn)
    }

    /// Ends a window, and gives each detector's fused statistic. The samples for a batch detector are gathered in the
    /// first bank, sensor after sensor.
    #[inline]
    pub fn finish(&mut self, statistics: &mut Vec<f64>) -> Result<()> {
        self.first.finish(statistics)?;
        if self.others.is_empty() { Ok(()) } else { self.fuse(statistics) }
    }

    fn fuse(&mut self, statistics: &mut Vec<f64>) -> Result<()> {
        let (fusion, detectors) = (self.fusion(), statistics.len());
        let mut by_sensor = statistics.clone();
        for bank in &mut self.others {
            bank.finish(statistics)?;
            by_sensor.extend_from_slice(statistics);
            self.first.samples.extend_from_slice(&bank.samples);
        }
        for (detector, fused) in statistics.iter_mut().enumerate() {
            *fused = fusion.fuse(&mut Vec::from_iter(by_sensor[detector..].iter().copied().step_by(detectors)));
        }
        Ok(())
    }
}

impl TakesSamples for FusedBanks {
    /// `block` holds the same span of time for each sensor, one after another.
    #[inline]
    fn take(&mut self, block: &[Complex32]) {
        if self.others.is_empty() {
            return self.first.take(block);
        }
        let count = (block.len() / self.sensors()).max(1);
        for (bank, own) in std::iter::once(&mut self.first).chain(&mut self.others).zip(block.chunks(count)) {
            bank.take(own);
        }
    }
}
