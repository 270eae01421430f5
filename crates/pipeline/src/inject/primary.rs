//! The injected PU's signal.

use crate::settings::{self, Settings};
use crate::signal::Signal;
use fdsense_dsp::{Band, Block, Complex32, Fir, Gaussian, Shaped, StreamKey, Uniform, add_scaled, energy};
use fdsense_model::Scenario;
use fdsense_model::impairments::{Fading, PrimarySignal};
use fdsense_support::Result;
use std::sync::Arc;

const SHORT_RUN: usize = 256;
const PROBED_SAMPLES: usize = 1 << 18;

#[derive(Clone)]
enum Waveform {
    /// With room for a short run, which is faster made there in whole steps and then added.
    White(Box<Gaussian>, Box<Block>),
    Band(Box<Band>),
    /// Samples of mean power 1, played in a loop from the given place.
    Recorded(Arc<[Complex32]>, usize),
}

impl Waveform {
    fn new(scenario: &Scenario, settings: &Settings) -> Result<Self> {
        let impairments = &scenario.impairments;
        let key = Signal::Primary.key(0, 0);
        Ok(match (&impairments.pu_capture, impairments.pu_signal) {
            (Some(path), _) => Self::Recorded(settings::files(settings)?.waveform(path)?, 0),
            (None, PrimarySignal::Ofdm) => Self::Band(Band::ofdm(impairments.pu_bandwidth, key).into()),
            (None, _) if impairments.pu_bandwidth < 1.0 => {
                Self::Band(Band::noise(impairments.pu_bandwidth, key).into())
            }
            (None, _) => Self::White(Gaussian::new(key).into(), Block::boxed()),
        })
    }

    #[inline]
    fn restart(&mut self, key: StreamKey) {
        match self {
            Self::White(source, _) => source.restart(key),
            Self::Band(band) => band.rekey(key),
            Self::Recorded(samples, at) => *at = Uniform::new(key).below(samples.len()),
        }
    }

    #[inline]
    fn add(&mut self, mut out: &mut [Complex32], amplitude: f32) {
        match self {
            Self::White(source, room) if out.len() < SHORT_RUN => {
                source.fill(&mut room.0[..Gaussian::padded(out.len())], amplitude);
                add_scaled(out, &room.0, 1.0);
            }
            Self::White(source, _) => source.add(out, amplitude),
            Self::Band(band) => band.add(out, amplitude),
            Self::Recorded(samples, at) => {
                while !out.is_empty() {
                    let (part, rest) = out.split_at_mut((samples.len() - *at).min(out.len()));
                    add_scaled(part, &samples[*at..], amplitude);
                    *at = (*at + part.len()) % samples.len();
                    out = rest;
                }
            }
        }
    }

    /// The share of its power that passes `filter`.
    fn passed_by(&self, filter: &[Complex32]) -> f64 {
        if matches!(self, Self::White(..)) {
            return 1.0;
        }
        let mut before = vec![Complex32::ZERO; PROBED_SAMPLES];
        let mut after = before.clone();
        self.clone().add(&mut before, 1.0);
        Fir::new(0, filter).add(&mut after, &before);
        energy(&after) / energy(&before)
    }
}

#[derive(Clone)]
pub(super) struct PrimarySource {
    waveform: Waveform,
    /// Set behind a receiver's filter.
    shaped: Option<Box<Shaped>>,
    is_keyed: bool,
    fades: bool,
    mean_amplitude: f32,
    amplitude: f32,
}

impl PrimarySource {
    /// `filter` is the receiver's impulse response. The PU has its stated power behind it.
    pub fn new(scenario: &Scenario, filter: Option<&[Complex32]>, settings: &Settings) -> Result<Self> {
        let waveform = Waveform::new(scenario, settings)?;
        let passed = filter.map_or(1.0, |filter| waveform.passed_by(filter));
        let amplitude = (scenario.pu_snr.to_power().0 / passed).sqrt() as f32;
        Ok(Self {
            waveform,
            shaped: filter.map(|filter| Box::new(Shaped::new(filter))),
            is_keyed: false,
            fades: scenario.impairments.pu_fading == Fading::Rayleigh,
            mean_amplitude: amplitude,
            amplitude,
        })
    }

    #[inline]
    pub fn begin(&mut self, seed: u64, number: u64) {
        // A filtered stream is made ahead, so it runs on from one trial to the next.
        if self.shaped.is_none() || !std::mem::replace(&mut self.is_keyed, true) {
            self.waveform.restart(Signal::Primary.key(seed, number));
        }
        if self.fades {
            self.amplitude =
                self.mean_amplitude * Uniform::new(Signal::Fading.key(seed, number)).exponential(1.0).sqrt() as f32;
        }
    }

    #[inline]
    pub fn add(&mut self, out: &mut [Complex32]) {
        match &mut self.shaped {
            Some(shaped) => shaped.add(out, self.amplitude, |unfiltered| self.waveform.add(unfiltered, 1.0)),
            None => self.waveform.add(out, self.amplitude),
        }
    }
}
