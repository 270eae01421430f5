//! The receiver's filter, as the spectrum of its noise shows it.

use fdsense_dsp::{Complex32, Spectrum, response_with};
use fdsense_model::Decibels;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

/// A running median over this part of the band takes spurs out.
const SMOOTHED_PART: usize = 8;
/// Gains within this of each other count as the same.
const SAME_GAIN: Decibels = Decibels(0.5);
/// What lies further than this below the top is stopband.
const STOPBAND: Decibels = Decibels(-15.0);
const LEAST_GAIN: f64 = 1e-8;

/// The default is flat. Recordings store this.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ReceiveFilter {
    /// Of power, from −f_s/2 upwards. Empty if flat.
    gains: Vec<f32>,
}

impl ReceiveFilter {
    pub fn behind(noise: &Spectrum) -> Self {
        Self::up_to(noise, |gains, tolerance| {
            let top = gains.iter().copied().fold(0.0, f64::max);
            let passed: Vec<f64> = gains.iter().copied().filter(|&gain| gain >= top * STOPBAND.to_power().0).collect();
            let usual = median(passed.clone());
            let is_usual = |gain: &&f64| (usual / tolerance..usual * tolerance).contains(gain);
            // Where most of the band is level, what stands above it is interference, and no gain of the filter.
            let has_plateau = 2 * passed.iter().filter(is_usual).count() >= passed.len();
            if has_plateau { usual } else { top }
        })
    }

    /// SI has a spectrum of its own, so only what lies below the `floor`, or far below the rest, is the filter's.
    pub fn beneath_si(idle: &Spectrum, floor: Option<f64>) -> Self {
        Self::up_to(idle, |gains, _| floor.unwrap_or(gains.iter().copied().fold(0.0, f64::max) * STOPBAND.to_power().0))
    }

    /// `full_gain` gives the level at which nothing is lost, from the smoothed spectrum and its tolerance.
    fn up_to(spectrum: &Spectrum, full_gain: impl FnOnce(&[f64], f64) -> f64) -> Self {
        let smoothed = running_median(&spectrum.density());
        if !smoothed.iter().sum::<f64>().is_normal() {
            return Self::default();
        }
        // Six standard errors of a smoothed bin, so that white noise is always flat.
        let chance = 1.0 + 2.0 / (spectrum.frames() as f64).sqrt();
        let tolerance = SAME_GAIN.to_power().0.max(chance);
        let full_gain = full_gain(&smoothed, tolerance);
        let gains: Vec<f64> = smoothed.iter().map(|gain| (gain / full_gain).clamp(LEAST_GAIN, 1.0)).collect();
        let top = gains.iter().copied().fold(0.0, f64::max);
        if gains.iter().all(|gain| gain * tolerance > top) {
            return Self::default();
        }
        Self { gains: gains.into_iter().map(|gain| gain as f32).collect() }
    }

    pub fn is_flat(&self) -> bool {
        self.gains.is_empty()
    }

    /// Of power, at a share of the sample rate, over the most that it passes.
    pub(crate) fn gain_at(&self, frequency: f64) -> f64 {
        let Some(top) = self.gains.iter().copied().reduce(f32::max) else { return 1.0 };
        let bins = self.gains.len();
        f64::from(self.gains[((frequency + 0.5) * bins as f64).round() as usize % bins] / top)
    }

    /// For one that was stored.
    pub fn is_sound(&self) -> bool {
        self.gains.len() <= 4096 && self.gains.iter().all(|gain| (1e-12..=1.0).contains(gain))
    }

    /// `None` if it is flat.
    pub(crate) fn impulse_response(&self) -> Option<Vec<Complex32>> {
        (!self.is_flat()).then(|| response_with(&self.gains))
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The band's two ends meet.
pub(crate) fn running_median(density: &[f64]) -> Vec<f64> {
    let bins = density.len();
    let reach = bins / SMOOTHED_PART / 2;
    let around = |bin: usize| (bins + bin - reach..=bins + bin + reach).map(|near| density[near % bins]).collect();
    (0..bins).map(|bin| median(around(bin))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use fdsense_dsp::{Band, Gaussian, StreamKey};

    fn filter_of(samples: &[Complex32]) -> ReceiveFilter {
        let mut spectrum = Spectrum::new(256);
        spectrum.add(samples, Complex32::ZERO);
        ReceiveFilter::behind(&spectrum)
    }

    #[test]
    fn white_noise_is_flat_at_any_length_and_with_a_spur() {
        for seed in 0..200 {
            let mut samples = vec![Complex32::ZERO; 1024 << (seed % 7)];
            Gaussian::new(StreamKey::new(seed, 0, 0)).fill(&mut samples, 1.0);
            assert!(filter_of(&samples).is_flat(), "seed {seed}");
            for (index, sample) in samples.iter_mut().enumerate() {
                *sample += Complex32::from_polar(1.0, (index % 44) as f32);
            }
            assert!(filter_of(&samples).is_flat(), "seed {seed}, with a spur");
        }
    }

    #[test]
    fn a_passband_narrower_than_half_the_band_is_found() {
        let mut samples = vec![Complex32::ZERO; 1 << 18];
        Band::noise(0.3, StreamKey::new(1, 0, 0)).add(&mut samples, 1.0);
        let passed = filter_of(&samples).gains.iter().filter(|&&gain| gain > 0.5).count();
        assert!((75..=79).contains(&passed), "{passed}");
    }
}
