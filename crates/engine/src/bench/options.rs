//! What the user says of the bench.

use crate::{Decibels, Power, Scenario};
use fdsense_radio::{Arguments, Drivers, Habits, Request};
use fdsense_support::{Result, bad_input};
use std::path::{Path, PathBuf};

const LOWEST_TX_LEVEL: Decibels = Decibels(-80.0);
/// Above this, Gaussian samples would be clamped often enough to change their power.
const HIGHEST_TX_LEVEL: Decibels = Decibels(-9.0);

/// How a real PU reaches the receiver.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub enum PrimaryRoute {
    /// Added to the SU's own signal.
    #[default]
    Summed,
    SecondChannel,
    /// The radio that these device arguments name.
    SecondRadio(String),
}

#[derive(Clone, Debug, serde::Serialize)]
pub struct Bench {
    /// The rate and the TX gains are filled in from the scenario and the fields below.
    pub request: Request,
    pub transmit: bool,
    pub tx_gain: Option<Decibels>,
    /// The digital level, in dBFS, that stands for P_max.
    pub tx_level: Decibels,
    /// `None` injects the PU.
    pub primary: Option<PrimaryRoute>,
    pub primary_gain: Option<Decibels>,
    /// The program that gives the drivers a process of their own. `None` loads them into this one.
    #[serde(skip)]
    pub driver_host: Option<PathBuf>,
}

/// The radios that match the arguments `device`.
pub fn list_radios(device: &str, driver_host: Option<&Path>) -> Result<Vec<Arguments>> {
    fdsense_radio::load_drivers(driver_host)?.list(device)
}

/// In whole decibels, as users give it.
pub(super) fn highest_tx_level(habits: &Habits) -> Decibels {
    Decibels((HIGHEST_TX_LEVEL.0 + 20.0 * f64::from(habits.tx_full_scale).log10()).round())
}

impl Bench {
    /// The digital power that stands for `power`.
    pub(super) fn digital(&self, power: Power, scenario: &Scenario) -> f64 {
        self.tx_level.to_power().0 * power.0 / scenario.max_power.to_power().0
    }

    pub(super) fn sums_primary(&self) -> bool {
        self.primary == Some(PrimaryRoute::Summed)
    }

    /// Checks what can be checked without a radio first.
    pub(super) fn load_drivers(&self) -> Result<Box<dyn Drivers>> {
        fdsense_radio::require_support()?;
        if self.transmit && self.request.frequency.is_none() {
            return Err(bad_input!(
                "--transmit needs an explicit frequency",
                "pass --frequency, with one that you may use"
            ));
        }
        if self.primary.is_some() && !self.transmit {
            return Err(bad_input!(
                "a real PU has to be transmitted",
                "pass --transmit and --frequency, or --primary injected"
            ));
        }
        let level = self.tx_level;
        if !(LOWEST_TX_LEVEL..=HIGHEST_TX_LEVEL).contains(&level) {
            return Err(bad_input!(
                "a TX level of {level}FS is out of range",
                "pass --tx-level from {LOWEST_TX_LEVEL}FS to {HIGHEST_TX_LEVEL}FS"
            ));
        }
        if let Some(bandwidth) = self.request.bandwidth.filter(|bandwidth| bandwidth.0 <= 0.0) {
            return Err(bad_input!("a bandwidth of {bandwidth} is out of range", "pass --bandwidth above 0Hz"));
        }
        fdsense_radio::load_drivers(self.driver_host.as_deref())
    }

    pub(super) fn require_headroom(&self, habits: &Habits) -> Result<()> {
        let (level, highest) = (self.tx_level, highest_tx_level(habits));
        if self.transmit && level > highest {
            let full_scale = habits.tx_full_scale;
            return Err(bad_input!(
                "at this sample rate the radio clips what it sends at {full_scale} of full scale, so a TX level of \
                 {level}FS would bend the leakage's law",
                "pass --tx-level {highest}FS or lower and raise --tx-gain, or choose another --sample-rate"
            ));
        }
        Ok(())
    }
}
