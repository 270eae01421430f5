//! A receiver that is not ideal: noise uncertainty, IQ imbalance, DC and a converter.

use crate::random::RandomStream;
use fdsense_dsp::impair::{digitise, iq_imbalance};
use fdsense_dsp::{Complex32, Uniform, shift_and_scale};
use fdsense_model::impairments::Impairments;
use fdsense_model::{Decibels, Scenario};

#[derive(Clone)]
pub(super) struct ReceiverImpairments {
    impairments: Impairments,
    full_scale: Option<f32>,
    /// In this window, under noise uncertainty.
    noise_amplitude: f32,
}

impl ReceiverImpairments {
    /// `None` for an ideal one.
    pub fn new(scenario: &Scenario) -> Option<Self> {
        let impairments = scenario.impairments.clone();
        let full_scale = scenario.converter_full_scale().map(|square| square.0.sqrt() as f32);
        let levels = [impairments.noise_uncertainty.0, impairments.iq_gain.0, impairments.iq_phase_degrees];
        let is_ideal = levels == [0.0; 3] && impairments.dc.is_none() && full_scale.is_none();
        (!is_ideal).then_some(Self { impairments, full_scale, noise_amplitude: 1.0 })
    }

    /// The noise power of each window is at one end of its range or the other, which is what makes the SNR wall.
    pub fn begin(&mut self, seed: u64, number: u64) {
        let side = Uniform::new(RandomStream::NoiseUncertainty.key(seed, number)).draw() - 0.5;
        self.noise_amplitude = amplitude(self.impairments.noise_uncertainty.0.copysign(side));
    }

    pub fn scale_noise(&self, block: &mut [Complex32]) {
        if self.noise_amplitude != 1.0 {
            shift_and_scale(block, Complex32::ZERO, self.noise_amplitude);
        }
    }

    pub fn apply(&self, block: &mut [Complex32]) {
        let Impairments { iq_gain, iq_phase_degrees, dc, adc_bits, .. } = self.impairments;
        if (iq_gain.0, iq_phase_degrees) != (0.0, 0.0) {
            iq_imbalance(block, amplitude(iq_gain.0), iq_phase_degrees.to_radians() as f32);
        }
        if let Some(dc) = dc {
            shift_and_scale(block, Complex32::new(-0.8, 0.6) * amplitude(dc.0), 1.0);
        }
        if let Some(full_scale) = self.full_scale {
            digitise(block, full_scale, (adc_bits > 0).then_some(adc_bits as u32));
        }
    }
}

fn amplitude(decibels: f64) -> f32 {
    Decibels(decibels).to_power().0.sqrt() as f32
}
