//! The built-in detectors by themselves, for windows that are in memory.

use super::arrival::Arrival;
use super::band::BandDetector;
use super::blind::Blind;
use super::build::fewest_samples;
use super::detector::CloneDetector;
use super::energy::Energy;
use super::primary_spectrum::PrimarySpectrum;
use crate::inject::ReceiveFilter;
use fdsense_dsp::{BLOCK, Complex32, energy};
use fdsense_model::{Decibels, Power, Scenario, Seconds, Statistic};
use fdsense_support::{Result, bad_input};

/// Below this mean power, the kernels' single precision underflows, and a ratio of powers means nothing.
const LEAST_POWER: f64 = 1e-30;

/// A built-in detector's test statistic, for windows of your own. It has no conditioning and no threshold.
#[derive(Clone)]
pub struct BuiltInDetector {
    scenario: Box<Scenario>,
    /// The mean power of an H0 window.
    h0_power: f64,
    /// Once `band` is fitted, with the length of its windows.
    fitted: Option<(usize, BandDetector)>,
}

impl BuiltInDetector {
    fn of(statistic: Statistic) -> Self {
        let scenario =
            Scenario::default().with(|usual| (usual.detector.statistic, usual.sensing_power) = (statistic, None));
        Self { scenario: Box::new(scenario), h0_power: 1.0, fitted: None }
    }

    /// The mean of |y|² over the window.
    pub fn energy() -> Self {
        Self::of(Statistic::Energy)
    }

    /// The log-likelihood ratio for a PU that comes on at an unknown moment, with a power of `pu_snr` over 1. Without the
    /// PU, a window has the mean power `h0_power`.
    pub fn arrival(pu_snr: Decibels, h0_power: Power) -> Result<Self> {
        if !(h0_power.0.is_finite() && h0_power.0 > 0.0) {
            return Err(bad_input!(
                "the power of an H0 window must be above 0",
                "give the noise plus any self-interference"
            ));
        }
        let mut detector = Self { h0_power: h0_power.0, ..Self::of(Statistic::Arrival) };
        detector.scenario.set("pu-snr", &pu_snr.to_string())?;
        Ok(detector)
    }

    /// The power in the PU's part of the band, over that in the rest. Its `bandwidth`, and its `offset` from the centre,
    /// are shares of the sample rate. The noise is taken to be white until [`BuiltInDetector::fit`] is called.
    pub fn band(bandwidth: f64, offset: f64) -> Result<Self> {
        let mut detector = Self::of(Statistic::Band);
        detector.scenario.set("pu-bandwidth", &bandwidth.to_string())?;
        detector.scenario.set("pu-offset", &offset.to_string())?;
        Ok(detector)
    }

    /// The covariance absolute value (CAV).
    pub fn cav() -> Self {
        Self::of(Statistic::Cav)
    }

    /// The ratio of the covariance matrix's maximum eigenvalue to its minimum (MME).
    pub fn mme() -> Self {
        Self::of(Statistic::Mme)
    }

    /// The ratio of its maximum eigenvalue to its trace (MET).
    pub fn met() -> Self {
        Self::of(Statistic::Met)
    }

    /// Gives `band` the noise's spectrum, from H0 `windows` of `length` samples. The others learn nothing.
    pub fn fit(&mut self, windows: &[Complex32], length: usize) -> Result<()> {
        let scenario = self.scenario_for(windows, length)?;
        if scenario.detector.statistic == Statistic::Band {
            if !windows.chunks(BLOCK).map(energy).sum::<f64>().is_normal() {
                return Err(bad_input!(
                    "those windows have no noise, or are not finite",
                    "give windows of the noise alone"
                ));
            }
            self.fitted = Some((length, band(&scenario)?.trained_on(windows.chunks(length))));
        }
        Ok(())
    }

    /// One statistic for each window of `length` samples, which lie one after another in `windows`. It is higher where
    /// the PU is on, and NaN where a sample is not finite.
    pub fn statistics(&self, windows: &[Complex32], length: usize) -> Result<Vec<f64>> {
        let scenario = self.scenario_for(windows, length)?;
        let statistic = scenario.detector.statistic;
        let mut detector: Box<dyn CloneDetector> = match (statistic, &self.fitted) {
            (Statistic::Energy, _) => Box::new(Energy::default()),
            (Statistic::Arrival, _) => Box::new(Arrival::new(&scenario, self.h0_power)),
            (Statistic::Band, None) => Box::new(band(&scenario)?.in_white_noise()),
            (Statistic::Band, Some((own, fitted))) if *own == length => Box::new(fitted.clone()),
            (Statistic::Band, Some((own, _))) => {
                return Err(bad_input!(
                    "it was fitted on windows of {own} samples, and these have {length}",
                    "fit it again"
                ));
            }
            (blind, _) => Box::new(Blind::new(blind, length as u64, false)),
        };
        // The energy detector saturates there, and so needs no second pass to find such a window.
        let overflow = f64::from(f32::MAX) / length as f64;
        let of_window = |window: &[Complex32]| {
            detector.begin(length as u64);
            let mut total = 0.0;
            for block in window.chunks(BLOCK) {
                total += if statistic == Statistic::Energy { 0.0 } else { energy(block) };
                if !total.is_finite() {
                    return f64::NAN;
                }
                detector.take(block);
            }
            match (statistic, detector.statistic()) {
                (Statistic::Energy, value) if value >= overflow => f64::NAN,
                (Statistic::Energy | Statistic::Arrival, value) => value,
                _ if total < LEAST_POWER * length as f64 => f64::NAN,
                (_, value) => value,
            }
        };
        Ok(windows.chunks(length).map(of_window).collect())
    }

    fn scenario_for(&self, windows: &[Complex32], length: usize) -> Result<Scenario> {
        let (choice, samples) = (self.scenario.detector, windows.len());
        let fewest = fewest_samples(choice);
        if (length as u64) < fewest {
            return Err(bad_input!(
                "`{choice}` needs windows of {fewest} samples or more, and these have {length}",
                "use longer ones"
            ));
        }
        if !samples.is_multiple_of(length) {
            return Err(bad_input!("{samples} samples are not whole windows of {length}", "leave out the last few"));
        }
        Ok(self.scenario.with(|own| own.sensing_time = Seconds(length as f64 / own.sample_rate.0)))
    }
}

fn band(scenario: &Scenario) -> Result<BandDetector> {
    BandDetector::new(scenario.samples_per_window(), &PrimarySpectrum::new(scenario, &ReceiveFilter::default())?)
}
