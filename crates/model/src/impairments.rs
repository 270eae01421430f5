//! The ways in which a bench is not the model's ideal one, and the canceller that undoes some of them.

use crate::{Decibels, Hertz, Seconds};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cancel {
    #[default]
    Off,
    Linear,
    Nonlinear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PrimarySignal {
    #[default]
    Gaussian,
    Ofdm,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fading {
    #[default]
    Off,
    Rayleigh,
}

/// All are off by default. The table in `keys` says what each is.
#[derive(Clone, Debug, PartialEq)]
pub struct Impairments {
    pub leakage_delay: u64,
    pub leakage_paths: u64,
    pub leakage_decay: Decibels,
    pub distortion: Option<Decibels>,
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
    pub pu_signal: PrimarySignal,
    pub pu_capture: Option<String>,
    pub pu_fading: Fading,
}

impl Default for Impairments {
    fn default() -> Self {
        Self {
            leakage_delay: 0,
            leakage_paths: 1,
            leakage_decay: Decibels(3.0),
            distortion: None,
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
            pu_signal: PrimarySignal::Gaussian,
            pu_capture: None,
            pu_fading: Fading::Off,
        }
    }
}

impl Impairments {
    /// Whether any is on that makes the samples other than white and Gaussian. A delay alone does not.
    pub fn break_the_laws(&self) -> bool {
        let Self { leakage_delay, leakage_decay, phase_noise_bandwidth, drift_period, .. } = *self;
        *self != Self { leakage_delay, leakage_decay, phase_noise_bandwidth, drift_period, ..Self::default() }
    }
}
