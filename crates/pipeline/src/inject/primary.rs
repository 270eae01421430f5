//! The injected PU's signal.

use crate::settings::{self, Settings};
use crate::signal::Signal;
use fdsense_dsp::{Band, Block, Complex32, Gaussian, Uniform, add_scaled};
use fdsense_model::Scenario;
use fdsense_model::impairments::{Fading, PrimarySignal};
use fdsense_support::Result;
use std::sync::Arc;

const SHORT_RUN: usize = 256;

#[derive(Clone)]
enum Waveform {
    /// With room for a short run, which is faster made there in whole steps and then added.
    White(Box<Gaussian>, Box<Block>),
    Band(Box<Band>),
    /// Samples of mean power 1, played in a loop from the given place.
    Recorded(Arc<[Complex32]>, usize),
}

#[derive(Clone)]
pub(super) struct PrimarySource {
    waveform: Waveform,
    fades: bool,
    mean_amplitude: f32,
    amplitude: f32,
}

impl PrimarySource {
    pub fn new(scenario: &Scenario, settings: &Settings) -> Result<Self> {
        let impairments = &scenario.impairments;
        let key = Signal::Primary.key(0, 0);
        let waveform = match (&impairments.pu_capture, impairments.pu_signal) {
            (Some(path), _) => Waveform::Recorded(settings::waveform(settings, path)?, 0),
            (None, PrimarySignal::Ofdm) => Waveform::Band(Band::ofdm(impairments.pu_bandwidth, key).into()),
            (None, _) if impairments.pu_bandwidth < 1.0 => {
                Waveform::Band(Band::noise(impairments.pu_bandwidth, key).into())
            }
            (None, _) => Waveform::White(Gaussian::new(key).into(), Block::boxed()),
        };
        let amplitude = scenario.pu_snr.to_power().0.sqrt() as f32;
        Ok(Self { waveform, fades: impairments.pu_fading == Fading::Rayleigh, mean_amplitude: amplitude, amplitude })
    }

    #[inline]
    pub fn begin(&mut self, seed: u64, number: u64) {
        let key = Signal::Primary.key(seed, number);
        match &mut self.waveform {
            Waveform::White(source, _) => source.restart(key),
            Waveform::Band(band) => band.rekey(key),
            Waveform::Recorded(samples, at) => *at = Uniform::new(key).below(samples.len()),
        }
        if self.fades {
            self.amplitude =
                self.mean_amplitude * Uniform::new(Signal::Fading.key(seed, number)).exponential(1.0).sqrt() as f32;
        }
    }

    #[inline]
    pub fn add(&mut self, mut out: &mut [Complex32]) {
        match &mut self.waveform {
            Waveform::White(source, room) if out.len() < SHORT_RUN => {
                source.fill(&mut room.0[..Gaussian::padded(out.len())], self.amplitude);
                add_scaled(out, &room.0, 1.0);
            }
            Waveform::White(source, _) => source.add(out, self.amplitude),
            Waveform::Band(band) => band.add(out, self.amplitude),
            Waveform::Recorded(samples, at) => {
                while !out.is_empty() {
                    let (part, rest) = out.split_at_mut((samples.len() - *at).min(out.len()));
                    add_scaled(part, &samples[*at..], self.amplitude);
                    *at = (*at + part.len()) % samples.len();
                    out = rest;
                }
            }
        }
    }
}
