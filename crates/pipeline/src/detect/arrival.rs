//! The likelihood ratio test for a PU of known level that comes on at an unknown moment within the window.

use super::detector::Detector;
use fdsense_dsp::Complex32;
use fdsense_dsp::detect::{ArrivalTest, LogLikelihoodRatio};
use fdsense_model::Scenario;

const SHORTEST_RUN: u64 = 8;
/// Finer moments of arrival than this gain nothing that can be measured.
const MOST_RUNS: u64 = 512;

#[derive(Clone)]
pub(super) struct Arrival(ArrivalTest);

impl Arrival {
    /// Behind conditioning that passes this share of the H0 power, and all of the PU's.
    pub fn new(scenario: &Scenario, idle_gain: f64) -> Self {
        let floor = scenario.floor().0 * idle_gain;
        let ratio = LogLikelihoodRatio::new(floor, scenario.pu_snr.to_power().0 / floor, scenario.independent_share);
        let run = scenario.samples_per_window().div_ceil(MOST_RUNS).next_power_of_two().max(SHORTEST_RUN);
        Self(ArrivalTest::new(ratio, run as usize))
    }
}

impl Detector for Arrival {
    fn name(&self) -> &str {
        "arrival"
    }

    fn begin(&mut self, _length: u64) {
        self.0.begin();
    }

    fn take(&mut self, block: &[Complex32]) {
        self.0.take(block);
    }

    fn statistic(&mut self) -> f64 {
        self.0.finish()
    }
}
