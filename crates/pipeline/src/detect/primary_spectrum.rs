//! Where in the band a detector expects the PU.

use crate::inject::ReceiveFilter;
use fdsense_dsp::detect::{frame_length, frequency_of};
use fdsense_model::Scenario;
use fdsense_support::{Result, bad_input};

/// Bins where the receiver's filter passes less than this are not used. Its skirts are known too poorly: a PU that
/// stood a little too high there would be found far too easily.
const LEAST_GAIN: f64 = 1.0 / 16.0;

/// For each bin of a frame.
pub(super) struct PrimarySpectrum {
    is_inside: Vec<bool>,
    /// Of the receiver's filter, or 0.
    gains: Vec<f64>,
}

impl PrimarySpectrum {
    pub fn new(scenario: &Scenario, filter: &ReceiveFilter) -> Result<Self> {
        let impairments = &scenario.impairments;
        let bins = frame_length(scenario.samples_per_window());
        let frequencies = (0..bins).map(|bin| frequency_of(bin, bins));
        let centre = impairments.pu_offset;
        let is_within = |offset: f64, share: f64| share >= 1.0 || (offset - offset.round()).abs() < share / 2.0;
        let is_passed = |at: f64| filter.gain_around(at) >= LEAST_GAIN && is_within(at, impairments.noise_bandwidth);
        let gain_at = |frequency: f64| if is_passed(frequency) { filter.gain_at(frequency) } else { 0.0 };
        let spectrum = Self {
            is_inside: frequencies.clone().map(|at| is_within(at - centre, impairments.pu_bandwidth)).collect(),
            gains: frequencies.map(gain_at).collect(),
        };
        if spectrum.powers().iter().all(|&power| power == 0.0) {
            return Err(bad_input!(
                "none of the {bins} bins of a window's spectrum lies both in the PU's band and where the receive \
                 filter loses less than 12 dB",
                "check [key:pu-offset] and [key:pu-bandwidth], or use a longer [key:sensing-time]"
            ));
        }
        Ok(spectrum)
    }

    /// Up to a factor.
    pub fn powers(&self) -> Vec<f64> {
        self.gains.iter().zip(&self.is_inside).map(|(gain, &is_inside)| gain * f64::from(is_inside)).collect()
    }

    /// Those that the receiver passes, and the PU does not fill.
    pub fn other_passed_bins(&self) -> Vec<bool> {
        self.gains.iter().zip(&self.is_inside).map(|(&gain, is_inside)| gain > 0.0 && !is_inside).collect()
    }
}
