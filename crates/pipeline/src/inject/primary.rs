//! The injected PU's signal.

use super::waveform::{FilteredWaveform, Waveform};
use crate::random::RandomStream;
use fdsense_dsp::{Complex32, Uniform};
use fdsense_model::Scenario;
use fdsense_model::impairments::Fading;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct PrimarySource {
    source: FilteredWaveform,
    fades: bool,
    mean_amplitude: f32,
    amplitude: f32,
}

impl PrimarySource {
    /// `filter` is the receiver's impulse response. The PU has its stated power behind it.
    pub fn new(scenario: &Scenario, filter: Option<&[Complex32]>, recorded: Option<Arc<[Complex32]>>) -> Self {
        let impairments = &scenario.impairments;
        let waveform = match recorded {
            Some(samples) => Waveform::Recorded(samples, 0),
            None => Waveform::new(impairments.pu_signal, impairments.pu_bandwidth, RandomStream::Primary.key(0, 0)),
        };
        let waveform = waveform.shifted(impairments.pu_offset);
        let passed = filter.map_or(1.0, |filter| waveform.power_behind(&[filter]));
        let amplitude = (scenario.pu_snr.to_power().0 / passed).sqrt() as f32;
        let fades = impairments.pu_fading == Fading::Rayleigh;
        Self { source: FilteredWaveform::new(waveform, filter), fades, mean_amplitude: amplitude, amplitude }
    }

    #[inline]
    pub fn begin(&mut self, seed: u64, number: u64) {
        self.source.begin(RandomStream::Primary.key(seed, number));
        if self.fades {
            self.amplitude = self.mean_amplitude
                * Uniform::new(RandomStream::Fading.key(seed, number)).exponential(1.0).sqrt() as f32;
        }
    }

    #[inline]
    pub fn add(&mut self, out: &mut [Complex32]) {
        self.source.add(out, self.amplitude);
    }
}
