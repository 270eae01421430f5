//! The SU's own signal, and the path by which it reaches its receiver with mean power ζ·P^ξ.

use crate::signal::Signal;
use fdsense_dsp::impair::{PhaseNoise, distort};
use fdsense_dsp::{Block, Complex32, Fir, Gaussian, Shaped, add_scaled, energy};
use fdsense_model::Scenario;

/// The golden angle: each path's phase is this much further on than the last one's, and squared so that they scatter.
const PHASE_STEP: f64 = 2.399_963_229_728_653;

#[derive(Clone)]
pub(super) struct LeakagePath {
    source: Gaussian,
    /// Set behind a receiver's filter. It comes first, so that a canceller has only the paths to fit.
    shaped: Option<Box<Shaped>>,
    is_keyed: bool,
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
    oscillator: Option<Oscillator>,
    paths: Fir,
    radiated: Vec<Complex32>,
}

#[derive(Clone)]
struct Oscillator {
    phase_noise: PhaseNoise,
    random: Gaussian,
}

impl Impaired {
    /// `None` for a path that is only its `gain`.
    fn new(scenario: &Scenario, gain: f64) -> Option<Self> {
        let impairments = &scenario.impairments;
        // Third-order products fall 2 dB against the signal for each dB of back-off.
        let back_off = scenario.sensing_level().0 / scenario.max_power.to_power().0;
        let distortion = impairments.distortion.map_or(0.0, |at_max| at_max.to_power().0 * back_off.powi(2));
        let corner = impairments.phase_noise_bandwidth.0 / scenario.sample_rate.0;
        let oscillator = (impairments.phase_noise_degrees > 0.0).then(|| Oscillator {
            phase_noise: PhaseNoise::new(impairments.phase_noise_degrees.to_radians(), corner),
            random: Gaussian::new(Signal::PhaseNoise.key(0, 0)),
        });
        let is_one_prompt_path = impairments.leakage_delay == 0 && impairments.leakage_paths == 1;
        if distortion == 0.0 && oscillator.is_none() && is_one_prompt_path {
            return None;
        }
        let paths = Fir::new(impairments.leakage_delay as usize, &response(scenario, gain));
        Some(Self { distortion: distortion as f32, oscillator, paths, radiated: Vec::new() })
    }
}

/// One tap for each path. Together they have the power of `gain`.
fn response(scenario: &Scenario, gain: f64) -> Vec<Complex32> {
    let decay = scenario.impairments.leakage_decay.to_power().0;
    let paths = 0..scenario.impairments.leakage_paths;
    let power = |path: u64| decay.powf(-(path as f64));
    let total: f64 = paths.clone().map(power).sum();
    let tap = |path: u64| {
        Complex32::from_polar((gain * (power(path) / total).sqrt()) as f32, (PHASE_STEP * (path * path) as f64) as f32)
    };
    paths.map(tap).collect()
}

/// The power that `paths` leave of white noise that has passed `filter`.
fn power_through(paths: &[Complex32], filter: &[Complex32]) -> f64 {
    let mut input = filter.to_vec();
    input.resize(filter.len() + paths.len(), Complex32::ZERO);
    let mut output = vec![Complex32::ZERO; input.len()];
    Fir::new(0, paths).add(&mut output, &input);
    energy(&output)
}

impl LeakagePath {
    /// `None` if nothing leaks. `filter` is the receiver's impulse response.
    pub fn new(scenario: &Scenario, filter: Option<&[Complex32]>) -> Option<Self> {
        let sent = scenario.sensing_level();
        let leaked = scenario.raw_leakage(sent);
        if leaked.0 <= 0.0 {
            return None;
        }
        let passed = filter.map_or(1.0, |filter| power_through(&response(scenario, 1.0), filter));
        let gain = (leaked.0 / sent.0 / passed).sqrt();
        Some(Self {
            source: Gaussian::new(Signal::Secondary.key(0, 0)),
            shaped: filter.map(|filter| Box::new(Shaped::new(filter))),
            is_keyed: false,
            sent: Block::boxed(),
            amplitude: sent.0.sqrt() as f32,
            gain: gain as f32,
            impaired: Impaired::new(scenario, gain).map(Box::new),
        })
    }

    #[inline]
    pub fn begin(&mut self, seed: u64, number: u64) {
        // A filtered stream is made ahead, so it runs on from one trial to the next.
        if self.shaped.is_none() || !std::mem::replace(&mut self.is_keyed, true) {
            self.source.restart(Signal::Secondary.key(seed, number));
        }
        if let Some(Oscillator { random, .. }) =
            self.impaired.as_mut().and_then(|impaired| impaired.oscillator.as_mut())
        {
            random.restart(Signal::PhaseNoise.key(seed, number));
        }
    }

    /// Sends the next samples, and adds what leaks of them to `block`.
    #[inline]
    pub fn add(&mut self, block: &mut [Complex32]) {
        match &mut self.shaped {
            Some(shaped) => {
                let sent = &mut self.sent.0[..block.len()];
                sent.fill(Complex32::ZERO);
                shaped.add(sent, self.amplitude, |white| self.source.add(white, 1.0));
            }
            None => self.source.fill(&mut self.sent.0[..Gaussian::padded(block.len())], self.amplitude),
        }
        let sent = &self.sent.0[..block.len()];
        let Some(Impaired { distortion, oscillator, paths, radiated }) = self.impaired.as_deref_mut() else {
            return add_scaled(block, sent, self.gain);
        };
        sent.clone_into(radiated);
        if *distortion > 0.0 {
            distort(radiated, self.amplitude.powi(2), *distortion);
        }
        if let Some(Oscillator { phase_noise, random }) = oscillator {
            phase_noise.apply(radiated, random);
        }
        paths.add(block, radiated);
    }

    pub fn sent(&self, count: usize) -> &[Complex32] {
        &self.sent.0[..count]
    }
}
