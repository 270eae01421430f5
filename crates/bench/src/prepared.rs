//! A bench that is calibrated, and set for one scenario.

use crate::applying;
use crate::calibration::Calibration;
use crate::options::Bench;
use crate::path::SignalPath;
use crate::primary::RealPrimary;
use crate::rig::{NoiseMeasurement, Rig};
use crate::test_signal::TxPowers;
use fdsense_model::impairments::Cancel;
use fdsense_model::keys::{self, Key};
use fdsense_model::{ChosenKeys, Decibels, Estimate, Scenario, Seconds, interval};
use fdsense_pipeline::estimate::{AllanVariance, Stability, converter_warning, refer_primary_to_detector};
use fdsense_pipeline::inject::{Origin, ReceiveFilter};
use fdsense_pipeline::setup::{FullScale, Level, Levels, Passband, ResolvedScenario, Settings, levels, settings};
use fdsense_pipeline::source::one_channel_only;
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::path::Path;

const STABILITY_RUN: Seconds = Seconds(10.0);
const OWN_CALIBRATION: Seconds = Seconds(4.0);
/// An external PU has to stay off for the whole set-up, so that is kept short.
const BEFORE_A_CLOSED_LOOP: Seconds = Seconds(2.0);
const FLOOR_SECONDS: f64 = 0.5;
/// They give the share of independent samples to about half a percent.
const COLOUR_SAMPLES: i64 = 1 << 17;

pub(crate) struct Prepared {
    /// What was asked.
    pub scenario: Scenario,
    /// What was found.
    pub levels: Levels,
    pub rig: Rig,
    pub floor: NoiseMeasurement,
    /// N₀, which is `floor` unless the user gave another.
    pub noise: Level<Decibels>,
    full_scale: Option<FullScale>,
    pub filter: ReceiveFilter,
    pub leakage: Origin,
    pub warnings: Vec<Warning>,
    pub calibration: Option<Calibration>,
    pub primary: Option<RealPrimary>,
    pub powers: TxPowers,
    /// The scenario keys that the bench's own calibration found.
    fitted: Vec<(&'static Key, String)>,
    /// Whether the user has given the share of independent samples.
    share_is_given: bool,
}

/// The calibration that a run goes by.
#[derive(Default)]
struct InUse {
    calibration: Option<Calibration>,
    fitted: Vec<(&'static Key, String)>,
    warnings: Vec<Warning>,
}

impl InUse {
    /// The `given` one if it will do, and else a new one if there is leakage to calibrate.
    fn settle(
        rig: &mut Rig,
        given: Option<&Calibration>,
        keys: &ChosenKeys,
        leakage: Origin,
        settings: &Settings,
    ) -> Result<Self> {
        let asked = keys.scenario()?;
        let mut in_use = Self { calibration: given.cloned(), ..Self::default() };
        if let Some(given) = given {
            in_use.warnings.extend(applying::radio_warning(given, rig.setup(), rig.bench.tx_level));
        }
        if leakage == Origin::Injected
            || given.is_some_and(|given| applying::knows_residual(given, &asked, rig.setup()))
        {
            return Ok(in_use);
        }
        if given.is_some() {
            let message = "the calibration was not made with this --cancel and --reference-channel, so the bench was calibrated afresh";
            in_use.warnings.push(Warning::new(Doubt::CalibrationMismatch, message));
        }
        let duration = if rig.bench.is_closed_loop { BEFORE_A_CLOSED_LOOP } else { OWN_CALIBRATION };
        let (own, found) = rig.calibrate(&asked, duration, settings)?;
        in_use.fitted = applying::keys_of(&own)?;
        // With nothing received there is no leakage to predict with.
        if own.leakage.is_none() {
            in_use.fitted.push((keys::find("zeta")?, "0".to_owned()));
        }
        if keys.has_flag("zeta") || keys.has_flag("xi") {
            let message = "--zeta and --xi change the prediction and both throughputs, not the radio's leakage";
            in_use.warnings.push(Warning::new(Doubt::CalibrationOverridden, message));
        }
        // The run itself shows whether its own levels clip.
        in_use.warnings.extend(found.into_iter().filter(|warning| warning.doubt != Doubt::Clipping));
        in_use.calibration = Some(own);
        Ok(in_use)
    }
}

impl Prepared {
    pub fn new(bench: &Bench, keys: &ChosenKeys, given: Option<&Calibration>, settings: &Settings) -> Result<Self> {
        let settings = &settings::with_full_scale(settings, keys.calibrated_full_scale)?;
        settings::validate(settings)?;
        if keys.primary_dbm.is_some() {
            settings::require_full_scale(settings)?;
        }
        let before_the_floor = keys.without_primary_in_dbm();
        let asked = before_the_floor.scenario()?;
        if asked.fusion.sensors > 1 {
            return Err(one_channel_only(asked.fusion.sensors));
        }
        let leakage = settings.leakage.unwrap_or(if bench.transmit { Origin::Real } else { Origin::Injected });
        if leakage == Origin::Real && !bench.transmit {
            return Err(bad_input!(
                "real leakage has to be transmitted",
                "pass [key:transmit] and [key:frequency], or [key:leakage=injected]"
            ));
        }
        if leakage == Origin::Injected && bench.transmit && bench.reference_channel.is_some() {
            return Err(bad_input!(
                "injected self-interference never reaches the reference channel",
                "leave out [key:leakage], or emulate the tap with [key:reference-snr] in place of [key:reference-channel]"
            ));
        }
        let mut rig = Rig::open(bench, asked.sample_rate, settings)?;
        let InUse { calibration, fitted, mut warnings } =
            InUse::settle(&mut rig, given, &before_the_floor, leakage, settings)?;
        warnings.extend(rig.rate_warning(asked.sample_rate));
        rig.start_transmitting()?;
        let floor = rig.measure_noise_floor(FLOOR_SECONDS)?;
        let read = |path: &Path| settings::captures(settings)?.noise_alone(path, rig.rate());
        let (chosen, alone) = settings::chosen_floor(settings, read)?;
        let shape = floor.shape();
        warnings.extend(shape.floor_warning(floor.moments.ac_power()).filter(|_| chosen.is_none()));
        // Real SI dithers the converter, as noise does.
        if bench.primary.is_none() && leakage == Origin::Injected {
            warnings.extend(converter_warning(floor.moments.ac_power(), floor.least_step));
        }
        let filter = match (settings.passband, alone) {
            (Passband::Flat, _) => ReceiveFilter::default(),
            (_, Some(alone)) => {
                warnings.extend(alone.warnings);
                alone.filter
            }
            (_, None) => {
                warnings.extend(shape.assumption().filter(|_| bench.primary.is_none()));
                shape.filter
            }
        };
        let mut prepared = Self {
            levels: levels::stated_in(&asked),
            scenario: asked,
            noise: chosen.unwrap_or(floor.level()),
            full_scale: settings.full_scale,
            floor,
            filter,
            rig,
            leakage,
            warnings,
            calibration,
            primary: None,
            powers: TxPowers::default(),
            fitted,
            share_is_given: false,
        };
        prepared.set_for_keys(keys, settings)?;
        Ok(prepared)
    }

    pub fn resolved(&self) -> ResolvedScenario {
        ResolvedScenario::new(&self.scenario, &self.levels)
    }

    pub fn set_for_keys(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<()> {
        // The colour is measured at the scenario's own power.
        let mut keys = ChosenKeys { leakage_colour: None, ..keys.clone() };
        keys.noise_dbm = self.full_scale.map(|scale| scale.to_dbm(self.noise.value));
        let asked = keys.over(Scenario::default())?;
        keys.from_calibration.extend_from_slice(&self.fitted);
        keys.leakage_error = self.calibration.as_ref().and_then(applying::leakage_error);
        let mut levels = levels::chosen_in(&keys.over(Scenario::default())?, &keys);
        levels.sample_rate = levels::given(self.rig.rate());
        if let Some(calibration) = self.calibration.as_ref().filter(|_| self.leakage == Origin::Real) {
            applying::apply_cancellation(calibration, &mut levels);
        }
        if self.leakage == Origin::Real {
            // The bench's own floor was the calibration's unit.
            let own_over_chosen = self.own_floor_over_noise().to_power().0;
            levels.leakage.value.zeta *= own_over_chosen;
            if let Some(residual) = &mut levels.residual {
                residual.value.zeta *= own_over_chosen;
            }
        }
        self.share_is_given = keys.has_flag("independent-share");
        self.set_for(asked, levels, settings)
    }

    fn own_floor_over_noise(&self) -> Decibels {
        Decibels(self.floor.level().value.0 - self.noise.value.0)
    }

    /// Finds the delays and the remaining levels for `asked`.
    pub fn set_for(&mut self, asked: Scenario, mut levels: Levels, settings: &Settings) -> Result<()> {
        let scenario = ResolvedScenario::new(&asked, &levels);
        scenario.validate()?;
        for path in SignalPath::BOTH {
            self.rig.alignments[path].measured = None;
        }
        let secondary = match self.leakage {
            Origin::Real => self.rig.bench.digital(scenario.sensing_level(), &scenario),
            _ => 0.0,
        };
        let share = self.align_secondary(secondary, &scenario)?;
        self.rig.measure_tap(secondary)?;
        if !self.share_is_given {
            levels.independent_share = levels::measured(share, None);
        }
        if self.rig.bench.primary.is_some() {
            let shift = self.own_floor_over_noise().0;
            let over_own_floor = scenario.with(|shifted| shifted.pu_snr.0 -= shift);
            let mut primary = self.rig.set_up_primary(&over_own_floor, secondary, &self.floor, settings.confidence)?;
            let Estimate { value, low, high, .. } = primary.snr_db;
            primary.snr_db = interval::spanning(value + shift, low + shift, high + shift);
            levels.primary = levels::measured(scenario.pu_snr, Some(primary.relative_error));
            let probe = TxPowers { secondary, primary: primary.probe_power };
            self.rig.measure_primary_change(&scenario, probe, self.floor.moments.mean)?;
            self.primary = Some(primary);
        } else {
            // Here and not later, so that a recording stores the SNR that is measured with.
            refer_primary_to_detector(&mut levels, &scenario, &self.filter, None, settings)?;
        }
        self.powers = TxPowers { secondary, primary: self.primary.as_ref().map_or(0.0, |primary| primary.power) };
        self.scenario = asked;
        levels.full_scale = self.full_scale;
        self.levels = levels;
        Ok(())
    }

    /// Locates the SU, which sends at digital `power`. Returns the share of idle samples that are independent.
    fn align_secondary(&mut self, power: f64, scenario: &Scenario) -> Result<f64> {
        let noise_share = self.floor.spectrum.independent_share();
        if self.leakage == Origin::Injected && self.filter.is_flat() {
            // Injected leakage is then white, and dilutes the receiver's colour.
            return Ok(1.0 / (1.0 + (1.0 / noise_share - 1.0) / scenario.floor().0.powi(2)));
        }
        if power == 0.0 {
            return Ok(noise_share);
        }
        if self.rig.search(SignalPath::Leakage, power)?.is_none() {
            // It is too weak to colour anything, and needs markers at full power.
            self.rig.search_with_restart(SignalPath::Leakage, self.rig.bench.tx_level.to_power().0)?;
            return Ok(noise_share);
        }
        if scenario.cancel != Cancel::Off {
            return Ok(noise_share);
        }
        // The signal is still on. It has passed the transmitter's filter, which the noise has not.
        Ok(self.rig.measure_spectrum(i64::MIN, COLOUR_SAMPLES)?.spectrum.independent_share())
    }

    /// The steadiness of the floor while nothing is sent.
    pub fn stability(&mut self) -> Result<Stability> {
        let from = self.rig.fall_silent();
        let end = from + self.rig.samples(STABILITY_RUN.0);
        let mut allan = AllanVariance::new(self.floor.dc());
        self.rig.listen(from, |at, samples| {
            allan.add(samples);
            at < end
        })?;
        Ok(allan.stability(self.rig.rate()))
    }
}
