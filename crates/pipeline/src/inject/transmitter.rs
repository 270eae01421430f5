//! What a real transmitter makes of the SU's samples.

use crate::random::RandomStream;
use fdsense_dsp::impair::{PhaseNoise, Rotation, distort, mirror};
use fdsense_dsp::{Complex32, Gaussian};
use fdsense_model::{Decibels, Scenario};

/// Of the image and the carrier. Any angle would do.
const ANGLE: f32 = 0.7;

/// The signal keeps its mean power through all of it.
#[derive(Clone)]
pub(super) struct TransmitterImpairments {
    power: f32,
    /// Set where the mixer leaves an image, its own carrier, or both.
    mixer: Option<Mixer>,
    /// The power of the amplifier's distortion over that of its linear part.
    distortion: f32,
    /// The amplitude of its own noise.
    noise: f32,
    noise_source: Gaussian,
    oscillator: Option<Oscillator>,
    offset: Option<Rotation>,
}

#[derive(Clone)]
struct Mixer {
    wanted: f32,
    image: Complex32,
    carrier: Complex32,
}

#[derive(Clone)]
struct Oscillator {
    phase_noise: PhaseNoise,
    random: Gaussian,
}

impl TransmitterImpairments {
    /// `None` for an ideal one.
    pub fn new(scenario: &Scenario) -> Option<Self> {
        let impairments = &scenario.impairments;
        let rate = scenario.sample_rate.0;
        let power = scenario.sensing_level().0;
        let ratio = |level: Option<Decibels>| level.map_or(0.0, |level| level.to_power().0);
        let [image, carrier, noise] = [impairments.tx_image, impairments.tx_carrier, impairments.tx_noise].map(ratio);
        let wanted = (1.0 + image + carrier + noise).recip();
        let mixer = (wanted < 1.0).then(|| Mixer {
            wanted: wanted.sqrt() as f32,
            image: Complex32::from_polar((wanted * image).sqrt() as f32, ANGLE),
            carrier: Complex32::from_polar((wanted * carrier * power).sqrt() as f32, -ANGLE),
        });
        // Third-order products fall 2 dB against the signal for each dB of back-off.
        let back_off = power / scenario.max_power.to_power().0;
        let distortion = ratio(impairments.distortion) * back_off.powi(2);
        let oscillator = (impairments.phase_noise_degrees > 0.0).then(|| Oscillator {
            phase_noise: PhaseNoise::new(
                impairments.phase_noise_degrees.to_radians(),
                impairments.phase_noise_bandwidth.0 / rate,
            ),
            random: Gaussian::new(RandomStream::PhaseNoise.key(0, 0)),
        });
        let offset = (impairments.carrier_offset.0 != 0.0).then(|| Rotation::new(impairments.carrier_offset.0 / rate));
        let is_ideal = mixer.is_none() && distortion == 0.0 && oscillator.is_none() && offset.is_none();
        (!is_ideal).then(|| Self {
            power: power as f32,
            mixer,
            distortion: distortion as f32,
            noise: (wanted * noise * power).sqrt() as f32,
            noise_source: Gaussian::new(RandomStream::TransmitterNoise.key(0, 0)),
            oscillator,
            offset,
        })
    }

    pub fn begin(&mut self, seed: u64, number: u64) {
        if self.noise > 0.0 {
            self.noise_source.restart(RandomStream::TransmitterNoise.key(seed, number));
        }
        if let Some(Oscillator { random, .. }) = &mut self.oscillator {
            random.restart(RandomStream::PhaseNoise.key(seed, number));
        }
    }

    pub fn apply(&mut self, samples: &mut [Complex32]) {
        if let Some(Mixer { wanted, image, carrier }) = self.mixer {
            mirror(samples, wanted, image, carrier);
        }
        if self.distortion > 0.0 {
            distort(samples, self.power, self.distortion);
        }
        if self.noise > 0.0 {
            self.noise_source.add(samples, self.noise);
        }
        if let Some(Oscillator { phase_noise, random }) = &mut self.oscillator {
            phase_noise.apply(samples, random);
        }
        if let Some(offset) = &mut self.offset {
            offset.apply(samples);
        }
    }
}
