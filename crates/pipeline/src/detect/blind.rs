//! Blind detectors, which look for correlation between samples: covariance absolute value (CAV), the ratio of the
//! maximum to the minimum eigenvalue (MME), and that of the maximum eigenvalue to the trace (MET).

use super::detector::Detector;
use crate::condition::windows_for_a_spectrum;
use fdsense_dsp::Complex32;
use fdsense_dsp::detect::{Correlations, CovarianceMatrix};
use fdsense_model::Statistic;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Blind {
    statistic: Statistic,
    correlations: Correlations,
    compensation: Compensation,
}

/// For the correlation that the noise has by itself.
#[derive(Clone)]
enum Compensation {
    Off,
    Training { sum: Box<CovarianceMatrix>, windows_left: u64 },
    Whitener(Arc<CovarianceMatrix>),
}

impl Blind {
    pub fn new(statistic: Statistic, window: u64, compensates: bool) -> Self {
        let compensation = match compensates {
            true => Compensation::Training { sum: Box::default(), windows_left: windows_for_a_spectrum(window) },
            false => Compensation::Off,
        };
        Self { statistic, correlations: Correlations::default(), compensation }
    }
}

impl Detector for Blind {
    fn name(&self) -> &str {
        self.statistic.word()
    }

    fn begin(&mut self, _length: u64) {
        self.correlations = Correlations::default();
    }

    fn take(&mut self, block: &[Complex32]) {
        self.correlations.take(block);
    }

    fn statistic(&mut self) -> f64 {
        let mut matrix = self.correlations.matrix();
        if let Compensation::Whitener(whitener) = &self.compensation {
            matrix = matrix.whitened_by(whitener);
        }
        match self.statistic {
            Statistic::Cav => matrix.cav(),
            Statistic::Mme => matrix.mme(),
            _ => matrix.met(),
        }
    }

    fn windows_to_learn_from(&self) -> u64 {
        if let Compensation::Training { windows_left, .. } = self.compensation { windows_left } else { 0 }
    }

    fn learn(&mut self) {
        let Compensation::Training { sum, windows_left } = &mut self.compensation else { return };
        **sum = sum.plus(&self.correlations.matrix());
        *windows_left -= 1;
        if *windows_left == 0 {
            self.compensation = Compensation::Whitener(Arc::new(sum.whitener()));
        }
    }
}
