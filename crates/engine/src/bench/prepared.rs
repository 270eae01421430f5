//! A bench that is calibrated, and set for one scenario.

use super::options::Bench;
use super::path::{Path, PerPath};
use super::primary::RealPrimary;
use super::program::Powers;
use super::rig::{Floor, Rig};
use crate::calibration::Calibration;
use crate::samples::{Allan, Stability};
use crate::{Origin, Scenario, Seconds, Settings, Warning};
use fdsense_model::Choices;
use fdsense_model::impairments::Cancel;
use fdsense_model::keys::{self, Key};
use fdsense_support::{Result, bad_input};

const STABILITY_RUN: Seconds = Seconds(10.0);
const OWN_CALIBRATION: Seconds = Seconds(4.0);
const FLOOR_SECONDS: f64 = 0.5;
/// They give the share of independent samples to about half a percent.
const COLOUR_SAMPLES: i64 = 1 << 17;

pub(crate) struct Prepared {
    pub scenario: Scenario,
    pub(super) rig: Rig,
    pub(super) floor: Floor,
    pub(super) leakage: Origin,
    pub(super) warnings: Vec<Warning>,
    pub(super) calibration: Option<Calibration>,
    pub(super) primary: Option<RealPrimary>,
    pub(super) powers: Powers,
    /// The scenario keys that the bench's own calibration set.
    fitted: Vec<(&'static Key, String)>,
    /// Whether the user has given the share of independent samples.
    share_is_given: bool,
}

impl Bench {
    pub(crate) fn prepare(
        &self,
        choices: &Choices,
        calibration: Option<&Calibration>,
        settings: &Settings,
    ) -> Result<Prepared> {
        settings.validate()?;
        let asked = choices.scenario()?;
        let leakage = settings.leakage.unwrap_or(if self.transmit { Origin::Real } else { Origin::Injected });
        if leakage == Origin::Real && !self.transmit {
            return Err(bad_input!(
                "real leakage has to be transmitted",
                "pass --transmit and --frequency, or --leakage injected"
            ));
        }
        let mut rig = Rig::open(self, asked.sample_rate, settings.seed)?;
        let mut warnings =
            Vec::from_iter(calibration.and_then(|given| given.radio_warning(rig.setup(), self.tx_level)));
        let mut calibration = calibration.cloned();
        let mut fitted = Vec::new();
        if leakage == Origin::Real && calibration.take_if(|given| !given.knows_residual_of(&asked)).is_some() {
            let message = "the calibration was not made with this --cancel, so the bench was calibrated afresh";
            warnings.push(Warning::new("calibration_mismatch", message));
        }
        if calibration.is_none() && leakage == Origin::Real {
            let (own, found) = rig.calibrate(&asked, OWN_CALIBRATION, settings)?;
            fitted = own.settings()?;
            // With nothing received there is no leakage to predict with.
            if own.leakage.is_none() {
                fitted.push((keys::find("zeta")?, "0".to_owned()));
            }
            if choices.has_flag("zeta") || choices.has_flag("xi") {
                let message = "--zeta and --xi change the prediction and both throughputs, not the radio's leakage";
                warnings.push(Warning::new("calibration_overridden", message));
            }
            // The run itself shows whether its own levels clip.
            warnings.extend(found.into_iter().filter(|warning| warning.code != "clipping"));
            calibration = Some(own);
        }
        warnings.extend(rig.rate_warning(asked.sample_rate));
        rig.start_transmitting()?;
        let mut prepared = Prepared {
            scenario: asked,
            floor: rig.floor(FLOOR_SECONDS)?,
            rig,
            leakage,
            warnings,
            calibration,
            primary: None,
            powers: Powers::default(),
            fitted,
            share_is_given: false,
        };
        let scenario = prepared.resolve(choices)?;
        prepared.set_for(scenario, settings)?;
        Ok(prepared)
    }
}

impl Prepared {
    /// The scenario of `choices` on this radio.
    pub fn resolve(&mut self, choices: &Choices) -> Result<Scenario> {
        let mut choices = choices.clone();
        choices.from_calibration.extend_from_slice(&self.fitted);
        // The colour is measured at the scenario's own power.
        choices.leakage_colour = None;
        self.share_is_given = choices.has_flag("independent-share");
        let mut scenario = choices.over(Scenario::default())?;
        scenario.sample_rate = self.rig.rate();
        if let Some(calibration) = self.calibration.as_ref().filter(|_| self.leakage == Origin::Real) {
            calibration.apply_cancellation(&mut scenario);
        }
        Ok(scenario)
    }

    /// Finds the levels and delays for `scenario`.
    pub fn set_for(&mut self, mut scenario: Scenario, settings: &Settings) -> Result<()> {
        scenario.validate()?;
        let rig = &mut self.rig;
        let PerPath { leakage, primary } = &mut rig.alignments;
        leakage.heard = None;
        primary.heard = None;
        let sends_secondary = self.leakage == Origin::Real;
        let secondary = if sends_secondary { rig.bench.digital(scenario.sensing_level(), &scenario) } else { 0.0 };
        let share = self.align_secondary(secondary, &scenario)?;
        if !self.share_is_given {
            scenario.independent_share = share;
        }
        self.primary = match self.rig.bench.primary {
            Some(_) => Some(self.rig.set_up_primary(&scenario, secondary, &self.floor, settings.confidence)?),
            None => None,
        };
        self.powers = Powers { secondary, primary: self.primary.as_ref().map_or(0.0, |primary| primary.power) };
        self.scenario = scenario;
        Ok(())
    }

    /// Locates the SU, which sends at digital `power`. Returns the share of idle samples that are independent.
    fn align_secondary(&mut self, power: f64, scenario: &Scenario) -> Result<f64> {
        let noise_share = self.floor.spectrum.independent_share();
        if self.leakage == Origin::Injected {
            // Injected leakage is white, and dilutes the receiver's colour.
            return Ok(1.0 / (1.0 + (1.0 / noise_share - 1.0) / scenario.floor().0.powi(2)));
        }
        if power == 0.0 {
            return Ok(noise_share);
        }
        if self.rig.search(Path::Leakage, power)?.is_none() {
            // It is too weak to colour anything, and needs markers at full power.
            self.rig.search_with_restart(Path::Leakage, self.rig.bench.tx_level.to_power().0)?;
            return Ok(noise_share);
        }
        if scenario.cancel != Cancel::Off {
            return Ok(noise_share);
        }
        // The signal is still on. It has passed the transmitter's filter, which the noise has not.
        Ok(self.rig.survey(i64::MIN, COLOUR_SAMPLES)?.spectrum.independent_share())
    }

    /// The steadiness of the floor while nothing is sent.
    pub fn stability(&mut self) -> Result<Stability> {
        let from = self.rig.fall_silent();
        let end = from + self.rig.samples(STABILITY_RUN.0);
        let mut allan = Allan::new(self.floor.dc());
        self.rig.listen(from, |at, samples| {
            allan.add(samples);
            at < end
        })?;
        Ok(allan.stability(self.rig.rate()))
    }
}
