//! Hardware and channel impairments, and the canceller that removes some of them.

use crate::{Decibels, Hertz, Seconds};

/// A converter's full scale over the idle power, where only its bits are given.
const USUAL_HEADROOM: Decibels = Decibels(15.0);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cancel {
    #[default]
    Off,
    Linear,
    Nonlinear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Modulation {
    #[default]
    Gaussian,
    Ofdm,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fading {
    #[default]
    Off,
    Rayleigh,
    Rician,
    Nakagami,
}

/// All are off by default. The table in `keys` says what each is.
#[derive(Clone, Debug, PartialEq)]
pub struct Impairments {
    pub leakage_delay: f64,
    pub leakage_paths: u64,
    pub leakage_decay: Decibels,
    pub su_signal: Modulation,
    pub su_bandwidth: f64,
    pub distortion: Option<Decibels>,
    pub tx_image: Option<Decibels>,
    pub tx_carrier: Option<Decibels>,
    pub tx_noise: Option<Decibels>,
    pub reference_snr: Option<Decibels>,
    pub carrier_offset: Hertz,
    pub phase_noise_degrees: f64,
    pub phase_noise_bandwidth: Hertz,
    pub dc: Option<Decibels>,
    pub iq_gain: Decibels,
    pub iq_phase_degrees: f64,
    pub noise_bandwidth: f64,
    pub adc_bits: u64,
    pub adc_headroom: Option<Decibels>,
    pub gain_drift: Decibels,
    pub drift_period: Seconds,
    pub noise_uncertainty: Decibels,
    pub pu_bandwidth: f64,
    pub pu_offset: f64,
    pub pu_signal: Modulation,
    pub pu_capture: Option<String>,
    pub pu_capture_format: Option<String>,
    pub pu_fading: Fading,
    pub rician_k: f64,
    pub nakagami_m: f64,
    pub pu_shadowing: Decibels,
}

impl Default for Impairments {
    fn default() -> Self {
        Self {
            leakage_delay: 0.0,
            leakage_paths: 1,
            leakage_decay: Decibels(3.0),
            su_signal: Modulation::Gaussian,
            su_bandwidth: 1.0,
            distortion: None,
            tx_image: None,
            tx_carrier: None,
            tx_noise: None,
            reference_snr: None,
            carrier_offset: Hertz(0.0),
            phase_noise_degrees: 0.0,
            phase_noise_bandwidth: Hertz(1e5),
            dc: None,
            iq_gain: Decibels(0.0),
            iq_phase_degrees: 0.0,
            noise_bandwidth: 1.0,
            adc_bits: 0,
            adc_headroom: None,
            gain_drift: Decibels(0.0),
            drift_period: Seconds(20.0),
            noise_uncertainty: Decibels(0.0),
            pu_bandwidth: 1.0,
            pu_offset: 0.0,
            pu_signal: Modulation::Gaussian,
            pu_capture: None,
            pu_capture_format: None,
            pu_fading: Fading::Off,
            rician_k: 5.0,
            nakagami_m: 2.0,
            pu_shadowing: Decibels(0.0),
        }
    }
}

impl Impairments {
    /// Only the PU's bandwidth and offset, which a detector may know.
    pub fn band_of_the_primary(&self) -> Self {
        Self { pu_bandwidth: self.pu_bandwidth, pu_offset: self.pu_offset, ..Self::default() }
    }

    /// How far the converter's full scale lies above the idle power. `None` for an ideal converter.
    pub fn headroom(&self) -> Option<Decibels> {
        self.adc_headroom.or((self.adc_bits > 0).then_some(USUAL_HEADROOM))
    }

    /// Only those that shape the PU's waveform.
    pub fn of_the_primary(&self) -> Self {
        let Self { pu_signal, pu_capture, pu_capture_format, .. } = self.clone();
        Self { pu_signal, pu_capture, pu_capture_format, ..self.band_of_the_primary() }
    }

    /// Whether an injected signal or a receiver's DC makes neighbouring H0 samples correlated.
    pub fn colour_the_si(&self) -> bool {
        self.su_bandwidth < 1.0
            || self.leakage_paths > 1
            || self.su_signal != Modulation::Gaussian
            || self.dc.or(self.tx_carrier).is_some()
    }

    pub fn fades(&self) -> bool {
        self.pu_fading != Fading::Off || self.pu_shadowing.0 > 0.0
    }

    /// The same, with the fading of `other`.
    pub fn with_fading_of(&self, other: &Self) -> Self {
        let Self { pu_fading, rician_k, nakagami_m, pu_shadowing, .. } = *other;
        Self { pu_fading, rician_k, nakagami_m, pu_shadowing, ..self.clone() }
    }

    /// Without the transmitter's own, if a tap lets the canceller remove them with the SI.
    pub fn left_by(&self, cancel: Cancel) -> Self {
        if cancel == Cancel::Off || self.reference_snr.is_none() {
            return self.clone();
        }
        let Self { distortion, tx_image, tx_carrier, tx_noise, phase_noise_degrees, .. } = Self::default();
        Self { distortion, tx_image, tx_carrier, tx_noise, phase_noise_degrees, ..self.clone() }
    }

    /// Whether any impairment makes the samples other than white and Gaussian, so that the model's distributions do not
    /// hold. Fading, an integer delay and a frequency offset do not.
    pub fn break_the_laws(&self) -> bool {
        let Self {
            leakage_delay, leakage_decay, carrier_offset, phase_noise_bandwidth, drift_period, pu_offset, ..
        } = *self;
        let leakage_delay = leakage_delay.trunc();
        *self
            != Self {
                leakage_delay,
                leakage_decay,
                reference_snr: self.reference_snr,
                carrier_offset,
                phase_noise_bandwidth,
                drift_period,
                pu_offset,
                ..Self::default().with_fading_of(self)
            }
    }
}
