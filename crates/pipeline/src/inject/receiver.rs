//! A receiver that is not ideal: an uncertain floor, drifting gain, IQ imbalance, DC and a converter.

use crate::signal::Signal;
use fdsense_dsp::impair::{digitise, unbalance};
use fdsense_dsp::{Complex32, Uniform, shift_and_scale};
use fdsense_model::impairments::Impairments;
use fdsense_model::{Decibels, Scenario};

/// A converter's full scale over the idle power, where only its bits are given.
const USUAL_HEADROOM: Decibels = Decibels(15.0);

#[derive(Clone)]
pub(super) struct Receiver {
    impairments: Impairments,
    rate: f64,
    full_scale: Option<f32>,
    /// The amplitude of this window's floor.
    floor: f32,
    start: f64,
    elapsed: f64,
}

impl Receiver {
    /// `None` for an ideal one.
    pub fn new(scenario: &Scenario) -> Option<Self> {
        let impairments = scenario.impairments.clone();
        let headroom = impairments.adc_headroom.or((impairments.adc_bits > 0).then_some(USUAL_HEADROOM));
        let idle_power = 1.0 + scenario.raw_leakage(scenario.sensing_level()).0;
        let full_scale = headroom.map(|headroom| (idle_power * headroom.to_power().0).sqrt() as f32);
        let levels = [
            impairments.noise_uncertainty.0,
            impairments.gain_drift.0,
            impairments.iq_gain.0,
            impairments.iq_phase_degrees,
        ];
        let is_ideal = levels == [0.0; 4] && impairments.dc.is_none() && full_scale.is_none();
        (!is_ideal).then_some(Self {
            impairments,
            rate: scenario.sample_rate.0,
            full_scale,
            floor: 1.0,
            start: 0.0,
            elapsed: 0.0,
        })
    }

    /// The floor of each window is at one end of its range or the other, which is what makes the SNR wall.
    pub fn begin(&mut self, seed: u64, number: u64, time: f64) {
        let side = Uniform::new(Signal::Floor.key(seed, number)).draw() - 0.5;
        self.floor = amplitude(self.impairments.noise_uncertainty.0.copysign(side));
        self.start = time;
        self.elapsed = 0.0;
    }

    /// Goes back to the moment at which the window began.
    pub fn hold_time(&mut self) {
        self.elapsed = 0.0;
    }

    pub fn move_floor(&self, block: &mut [Complex32]) {
        if self.floor != 1.0 {
            shift_and_scale(block, Complex32::ZERO, self.floor);
        }
    }

    pub fn apply(&mut self, block: &mut [Complex32]) {
        let Impairments { gain_drift, drift_period, iq_gain, iq_phase_degrees, dc, adc_bits, .. } = self.impairments;
        if gain_drift.0 != 0.0 {
            let turn = std::f64::consts::TAU * (self.start + self.elapsed) / drift_period.0;
            shift_and_scale(block, Complex32::ZERO, amplitude(gain_drift.0 * turn.sin()));
        }
        self.elapsed += block.len() as f64 / self.rate;
        if (iq_gain.0, iq_phase_degrees) != (0.0, 0.0) {
            unbalance(block, amplitude(iq_gain.0), iq_phase_degrees.to_radians() as f32);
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
