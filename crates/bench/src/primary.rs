//! Setting up a real PU: when it arrives, and how hard to drive it.

use crate::options::highest_tx_level;
use crate::path::PathGain;
use crate::power_sweep::Jackknifed;
use crate::rig::{NoiseMeasurement, Rig};
use crate::run_sweep::run_power_sweep;
use crate::test_signal::TxPowers;
use fdsense_model::{Decibels, Estimate, Power, Scenario, interval};
use fdsense_support::{Doubt, Error, Progress, Result, Warning};

/// The PU is searched for at these fractions of the highest power in turn, so that a strong path does not clip.
const SEARCH_SHARES: [f64; 3] = [1e-3, 1e-2, 0.25];
/// A weak PU is measured at this fraction of noise plus SI, and then scaled down.
const PROBE_SHARE: f64 = 0.1;
const ROUGH_ROUNDS: usize = 4;
const ROUGH_SECONDS: f64 = 0.2;
const FINE_SECONDS: f64 = 1.5;
/// A summed PU may raise the total power to this many times the highest level, which an SU at full power reaches alone.
const SUMMED_ALLOWANCE: f64 = 1.125;
/// Below this a 12-bit converter quantises the signal coarsely.
const LOWEST_LEVEL: Decibels = Decibels(-60.0);

pub(crate) struct RealPrimary {
    /// Its digital power.
    pub power: f64,
    /// A digital power at which it is about as strong as noise plus residual SI, if the radio can send that.
    pub probe_power: f64,
    /// The SNR that this gives, in dB.
    pub snr_db: Estimate,
    /// The SNR's relative standard error.
    pub relative_error: f64,
    pub warning: Option<Warning>,
}

/// A PU's SNR, as a sweep of two levels measured it.
struct MeasuredSnr {
    value: f64,
    error: f64,
    freedom: f64,
}

impl Rig {
    /// `secondary` is the digital power of the SU, which stays on beside a summed PU: their path need not be linear.
    pub(crate) fn set_up_primary(
        &mut self,
        scenario: &Scenario,
        secondary: f64,
        floor: &NoiseMeasurement,
        confidence: f64,
    ) -> Result<RealPrimary> {
        let secondary = if self.bench.sums_primary() { secondary } else { 0.0 };
        let ceiling = highest_tx_level(&self.radios.sender(self.primary_path()).description.quirks).to_power().0;
        let highest = ceiling.min(SUMMED_ALLOWANCE * ceiling - secondary);
        let measured = self.find_primary(ceiling)?;

        let wanted = scenario.pu_snr.to_power().0;
        let noise_plus_si = if secondary > 0.0 { 1.0 + scenario.raw_leakage(scenario.sensing_level()).0 } else { 1.0 };
        let probe = wanted.max(PROBE_SHARE * noise_plus_si);
        let mut power = (probe * self.noise / measured.gain).min(highest);
        for _ in 0..ROUGH_ROUNDS {
            let snr = self.measure_snr(TxPowers { secondary, primary: power }, ROUGH_SECONDS, floor)?;
            power = (power * probe / snr.value.max(3.0 * snr.error)).min(highest);
        }
        let snr = self.measure_snr(TxPowers { secondary, primary: power }, FINE_SECONDS, floor)?;
        power *= wanted / snr.value;
        if snr.value < 5.0 * snr.error || power > highest {
            return Err(self.primary_too_weak());
        }

        let ratio_interval = interval::student(1.0, snr.error / snr.value, snr.freedom, confidence);
        let [low, high] = [ratio_interval.low, ratio_interval.high].map(|ratio| Power(wanted * ratio).to_decibels().0);
        let snr_db = interval::spanning(scenario.pu_snr.0, low, high);
        Ok(RealPrimary {
            power,
            probe_power: (power * (scenario.floor().0 / wanted).max(1.0)).min(highest),
            snr_db,
            relative_error: snr.error / snr.value,
            warning: self.primary_warning(power, scenario),
        })
    }

    /// Aligns the PU's path, and finds a level for its markers.
    fn find_primary(&mut self, ceiling: f64) -> Result<PathGain> {
        let path = self.primary_path();
        // A summed PU's path is known if the SU's signal was found.
        if let Some(measured) = self.alignments[path].measured {
            return Ok(measured);
        }
        for share in SEARCH_SHARES {
            let is_last = Some(&share) == SEARCH_SHARES.last();
            let search = if is_last { Self::search_with_restart } else { Self::search };
            let Some(measured) = search(self, path, share * ceiling)? else { continue };
            // At the power of the noise, a marker is short and nothing clips.
            let stronger = (self.noise / measured.gain).min(ceiling);
            let measured_stronger =
                if stronger > 4.0 * measured.power { self.measure_gain_at(path, stronger)? } else { None };
            return Ok(measured_stronger.unwrap_or(measured));
        }
        Err(self.primary_too_weak())
    }

    fn measure_snr(&mut self, powers: TxPowers, seconds: f64, floor: &NoiseMeasurement) -> Result<MeasuredSnr> {
        let steps = [TxPowers { primary: 0.0, ..powers }, powers];
        let sweep = run_power_sweep(self, &steps, seconds, None, &Progress::default())?;
        let Jackknifed { value, error } =
            sweep.jackknife(|left_out| sweep.rise(left_out, 1, floor.moments.mean) / self.noise);
        Ok(MeasuredSnr { value, error, freedom: sweep.freedom() })
    }

    fn primary_gain_flag(&self) -> &'static str {
        if self.bench.sums_primary() { "[key:tx-gain]" } else { "[key:primary-gain]" }
    }

    fn primary_too_weak(&self) -> Error {
        Error::failed(
            "the PU cannot be made strong enough at the receiver",
            format!("check its cable, or raise {}", self.primary_gain_flag()),
        )
    }

    fn primary_warning(&self, power: f64, scenario: &Scenario) -> Option<Warning> {
        let level = Power(power).to_decibels();
        if level < LOWEST_LEVEL {
            let message = format!(
                "the PU is sent at {:.0} dBFS, where a converter quantises coarsely; lower {} or add attenuation",
                level.0,
                self.primary_gain_flag()
            );
            return Some(Warning::new(Doubt::PrimaryTooQuiet, message));
        }
        let message = "the PU shares a leakage path that is not linear, so its level in the trials is in doubt; give \
                       it its own channel";
        (self.bench.sums_primary() && (scenario.xi - 1.0).abs() > 0.1).then(|| Warning::new(Doubt::PuLevel, message))
    }
}
