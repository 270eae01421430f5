//! Setting up a real PU: when it arrives, and how hard to drive it.

use super::ladder::Ladder;
use super::program::Levels;
use super::rig::{Floor, HIGHEST_TX_LEVEL, LONGEST_DELAY, PrimaryRoute, Rig};
use crate::settings::Progress;
use crate::{Decibels, Estimate, Power, Scenario, Warning};
use fdsense_model::interval;
use fdsense_support::{Error, Result};

/// A weak PU is measured at this share of the floor, and then scaled down.
const PROBE_SHARE: f64 = 0.1;
/// How far apart two radios' clocks may be when they have only been compared through their queues.
const CLOCK_DOUBT_SECONDS: f64 = 0.3;
/// Below this a 12-bit converter rounds the signal badly.
const LOWEST_LEVEL: Decibels = Decibels(-60.0);

pub(crate) struct RealPrimary {
    /// Its digital power.
    pub level: f64,
    /// Samples from its sending to its arrival.
    pub delay: i64,
    /// The SNR that this level gives, in dB.
    pub snr_db: Estimate,
    pub warning: Option<Warning>,
    /// A level at which it can be located.
    marker: f64,
}

impl Rig {
    /// `secondary` is the digital power of the SU, which stays on beside a summed PU: their path need not be linear.
    pub(crate) fn set_up_primary(
        &mut self,
        scenario: &Scenario,
        secondary: f64,
        floor: &Floor,
        confidence: f64,
    ) -> Result<RealPrimary> {
        let on_second_radio = matches!(self.bench.primary, Some(PrimaryRoute::SecondRadio(_)));
        let shares_channel = self.bench.primary == Some(PrimaryRoute::Summed);
        let secondary = if shares_channel { secondary } else { 0.0 };
        let highest = HIGHEST_TX_LEVEL.to_power().0 - secondary;
        let gain_flag = if shares_channel { "--tx-gain" } else { "--primary-gain" };
        let too_weak = || {
            Error::failed(
                "the PU cannot be made strong enough at the receiver",
                format!("check its cable, or raise {gain_flag}"),
            )
        };

        let reach =
            if on_second_radio { self.samples(CLOCK_DOUBT_SECONDS).max(16 * LONGEST_DELAY) } else { LONGEST_DELAY };
        let mut located = None;
        for level in [1e-3, 1e-2, 0.25].map(|share| share * highest) {
            located = self
                .locate(Levels { secondary: 0.0, primary: level }, 1, reach, floor.dc())?
                .map(|found| (level, found));
            if located.is_some() {
                break;
            }
        }
        let (marker, (mut delay, found)) = located.ok_or_else(too_weak)?;
        if on_second_radio {
            self.move_second_radio(std::mem::take(&mut delay));
        }

        let noise = floor.moments.ac_power();
        let wanted = scenario.pu_snr.to_power().0;
        let probe = wanted.max(
            PROBE_SHARE * if secondary > 0.0 { 1.0 + scenario.raw_leakage(scenario.sensing_level()).0 } else { 1.0 },
        );
        let mut level = (marker * probe * (1.0 - found.share) / found.share).min(highest);
        for seconds in [0.2, 0.2, 0.2, 0.2, 1.5] {
            let steps = [0.0, level].map(|primary| Levels { secondary, primary });
            let ladder = Ladder::climb(self, &steps, seconds, delay, None, &Progress::default())?;
            let (snr, error) = ladder.jackknife(|left_out| ladder.rise(left_out, 1, floor.moments.mean) / noise);
            if seconds < 1.0 {
                level = (level * probe / snr.max(3.0 * error)).min(highest);
                continue;
            }
            level *= wanted / snr;
            if snr < 5.0 * error || level > highest {
                break;
            }
            let spread = interval::student(1.0, error / snr, ladder.freedom(), confidence);
            let [low, high] = [spread.low, spread.high].map(|ratio| Power(wanted * ratio).to_decibels().0);
            let digital = Power(level).to_decibels();
            let message = format!(
                "the PU is sent at {:.0} dBFS, where a converter rounds badly; lower {gain_flag} or add attenuation",
                digital.0
            );
            let bent = "the PU shares a leakage path that is not linear, so its level in the trials is in doubt; give it its own channel";
            let warning = (digital < LOWEST_LEVEL).then(|| Warning::new("primary_too_quiet", message));
            let warning =
                warning.or((shares_channel && (scenario.xi - 1.0).abs() > 0.1).then(|| Warning::new("pu_level", bent)));
            return Ok(RealPrimary {
                level,
                delay,
                snr_db: interval::spanning(scenario.pu_snr.0, low, high),
                warning,
                marker: 4.0 * marker,
            });
        }
        Err(too_weak())
    }

    /// After a run: warns if a second radio's clock has slid against the bench radio's.
    pub(crate) fn check_second_clock(&mut self, primary: &RealPrimary, floor: &Floor) -> Option<Warning> {
        let PrimaryRoute::SecondRadio(_) = self.bench.primary.as_ref()? else { return None };
        let found =
            self.locate(Levels { secondary: 0.0, primary: primary.marker }, 1, LONGEST_DELAY, floor.dc()).ok()?;
        let message = "the two radios' clocks slid apart, so the PU did not arrive when it should and P_d is not to be \
                       trusted; feed both one 10 MHz reference, and pass --clock-source external";
        found.is_none_or(|(slip, _)| slip.abs() > 2).then(|| Warning::new("clocks_slid", message))
    }
}
