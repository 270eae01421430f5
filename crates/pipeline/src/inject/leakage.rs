//! The SU's own signal, and the path by which it reaches its receiver with mean power ζ·P^ξ.

use crate::signal::Signal;
use fdsense_dsp::impair::{PhaseNoise, distort};
use fdsense_dsp::{Block, Complex32, Fir, Gaussian, add_scaled};
use fdsense_model::Scenario;

/// The golden angle: each path's phase is this much further on than the last one's, and squared so that they scatter.
const PHASE_STEP: f64 = 2.399_963_229_728_653;

#[derive(Clone)]
pub(super) struct LeakagePath {
    source: Gaussian,
    sent: Box<Block>,
    amplitude: f32,
    gain: f32,
    /// Set where the path is more than a gain.
    impaired: Option<Box<Impaired>>,
}

#[derive(Clone)]
struct Impaired {
    /// The power of the amplifier's distortion over that of its linear part.
    distortion: f32,
    phase_noise: Option<(PhaseNoise, Gaussian)>,
    paths: Fir,
    radiated: Vec<Complex32>,
}

impl LeakagePath {
    /// `None` if nothing leaks.
    pub fn new(scenario: &Scenario) -> Option<Self> {
        let sent = scenario.sensing_level();
        let impairments = &scenario.impairments;
        let gain =
            Some(scenario.raw_leakage(sent).0).filter(|&leaked| leaked > 0.0).map(|leaked| (leaked / sent.0).sqrt())?;
        let source = Gaussian::new(Signal::Secondary.key(0, 0));

        // Third-order products fall 2 dB against the signal for each dB of back-off.
        let distortion = impairments
            .distortion
            .map_or(0.0, |at_max| at_max.to_power().0 * (sent.0 / scenario.max_power.to_power().0).powi(2));
        let corner = impairments.phase_noise_bandwidth.0 / scenario.sample_rate.0;
        let phase_noise = (impairments.phase_noise_degrees > 0.0)
            .then(|| (PhaseNoise::new(impairments.phase_noise_degrees.to_radians(), corner), source.clone()));
        let powers = Vec::from_iter(
            (0..impairments.leakage_paths).map(|path| impairments.leakage_decay.to_power().0.powf(-(path as f64))),
        );
        let total: f64 = powers.iter().sum();
        let tap = |(path, power): (usize, &f64)| {
            Complex32::from_polar((gain * (power / total).sqrt()) as f32, (PHASE_STEP * (path * path) as f64) as f32)
        };
        let response: Vec<Complex32> = powers.iter().enumerate().map(tap).collect();
        let is_plain =
            distortion == 0.0 && phase_noise.is_none() && (impairments.leakage_delay, response.len()) == (0, 1);
        let paths = Fir::new(impairments.leakage_delay as usize, &response);
        let impaired = (!is_plain)
            .then(|| Box::new(Impaired { distortion: distortion as f32, phase_noise, paths, radiated: Vec::new() }));
        Some(Self { source, sent: Block::boxed(), amplitude: sent.0.sqrt() as f32, gain: gain as f32, impaired })
    }

    #[inline]
    pub fn begin(&mut self, seed: u64, number: u64) {
        self.source.restart(Signal::Secondary.key(seed, number));
        if let Some((_, random)) = self.impaired.as_mut().and_then(|impaired| impaired.phase_noise.as_mut()) {
            random.restart(Signal::PhaseNoise.key(seed, number));
        }
    }

    /// Sends the next samples, and adds what leaks of them to `block`.
    #[inline]
    pub fn add(&mut self, block: &mut [Complex32]) {
        self.source.fill(&mut self.sent.0[..Gaussian::padded(block.len())], self.amplitude);
        let sent = &self.sent.0[..block.len()];
        let Some(Impaired { distortion, phase_noise, paths, radiated }) = self.impaired.as_deref_mut() else {
            return add_scaled(block, sent, self.gain);
        };
        sent.clone_into(radiated);
        if *distortion > 0.0 {
            distort(radiated, self.amplitude.powi(2), *distortion);
        }
        if let Some((phase_noise, random)) = phase_noise {
            phase_noise.apply(radiated, random);
        }
        paths.add(block, radiated);
    }

    pub fn sent(&self, count: usize) -> &[Complex32] {
        &self.sent.0[..count]
    }
}
