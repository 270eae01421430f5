//! `sensitivity`: the weakest PU or the shortest time, from theory and by measurement.

use crate::search::{Search, Sought};
use fdsense_model::impairments::Impairments;
use fdsense_model::sensitivity::{arrival_wall, snr_wall, with_sensing_time};
use fdsense_model::{ChosenKeys, Decibels, Estimate, Probability, Scenario, Seconds, caveats, fusion_caveat};
use fdsense_pipeline::OpenTestbed;
use fdsense_pipeline::estimate::Stability;
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_pipeline::sink::Outcome;
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::fmt::Debug;

/// What limit to find.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The PU's level, or the time.
    pub sought: Sought,
    /// The highest P_f to accept. A scenario's `target_pf` takes its place, and the threshold is then set for that.
    pub max_false_alarm: Probability,
    /// Further sensing times at which to find the weakest PU.
    pub times: Vec<Seconds>,
    /// The noise power in the band, to give levels in dBm too.
    pub noise_dbm: Option<Decibels>,
}

impl Default for Sensitivity {
    fn default() -> Self {
        Self { sought: Sought::WeakestPrimary, max_false_alarm: Probability(0.1), times: Vec::new(), noise_dbm: None }
    }
}

/// A level in dB, or a time in seconds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limit {
    /// `None` where nothing will do in theory.
    pub predicted: Option<f64>,
    /// `None` where nothing did, or nothing was measured.
    pub measured: Option<Estimate>,
}

/// The weakest PU at one sensing time.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LimitAt {
    /// The time.
    pub sensing_time: Seconds,
    /// The PU's level.
    pub limit: Limit,
}

/// The limit that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sensed {
    /// What was sought.
    pub asked: Sensitivity,
    /// The scenario that it holds for.
    pub scenario: Scenario,
    /// False for theory alone.
    pub was_measured: bool,
    /// The measured detector's name, unless it is the energy detector.
    pub other_detector: Option<String>,
    /// The limit.
    pub limit: Limit,
    /// The measured limit if the loud stretches that were left out are noise. Set where that may be another.
    pub with_bursts: Option<Limit>,
    /// One of the measurements, for its levels and what became of the samples.
    pub sample: Option<Outcome>,
    /// One for each of the further times.
    pub curve: Vec<LimitAt>,
    /// The SNR wall: under noise uncertainty, the level below which the energy detector finds a PU in no sensing time.
    pub snr_wall: Option<Decibels>,
    /// The same for a PU that arrives mid-window.
    pub arrival_wall: Option<Decibels>,
    /// Of a capture's or a radio's noise floor.
    pub stability: Option<Stability>,
    /// The level of the intervals.
    pub confidence: f64,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

impl Sensed {
    /// The measured limit if there was a measurement, and else theory's.
    pub fn answer(&self) -> Option<f64> {
        if self.was_measured { self.limit.measured.map(|measured| measured.value) } else { self.limit.predicted }
    }

    /// The power at the connector, in dBm, of a PU that has this `snr` at the detector. `None` with no noise power in dBm.
    pub fn primary_dbm(&self, snr: Decibels) -> Option<Decibels> {
        let loss = self.sample.as_ref().map_or(0.0, |sample| sample.levels.passband_loss.0);
        self.asked.noise_dbm.map(|noise| Decibels(snr.0 + noise.0 + loss))
    }
}

/// With no `testbed`, from theory alone.
pub fn sensitivity(
    asked: &Sensitivity,
    testbed: Option<&mut (dyn OpenTestbed + '_)>,
    keys: &ChosenKeys,
    settings: &Settings,
) -> Result<Sensed> {
    let chosen = keys.over(Scenario::default())?;
    let mut scenario = with_sensing_time(&chosen, chosen.sensing_time);
    let asked = &Sensitivity { max_false_alarm: scenario.target_pf.unwrap_or(asked.max_false_alarm), ..asked.clone() };
    validate(asked, &scenario)?;
    if testbed.is_none() {
        settings::require_energy_detector(&scenario, settings, "pass [key:measure]")?;
        settings::require_own_floor(settings)?;
    }
    let searches = 1 + asked.times.len();
    let mut search =
        testbed.map(|bed| Search::new(bed, keys, settings, asked.max_false_alarm, &scenario, searches)).transpose()?;
    if let Some(search) = &mut search {
        let resolved = search.resolve(&scenario)?;
        scenario = with_sensing_time(&resolved, scenario.sensing_time);
    }

    let mut find = |sought: Sought, scenario: &Scenario| -> Result<Limit> {
        scenario.validate()?;
        let measured = match &mut search {
            Some(search) => search.find(sought, scenario)?,
            None => None,
        };
        Ok(Limit { predicted: sought.predict(scenario, asked.max_false_alarm), measured })
    };
    let limit = find(asked.sought, &scenario)?;
    let mut curve = Vec::new();
    for &sensing_time in &asked.times {
        let limit = find(Sought::WeakestPrimary, &with_sensing_time(&scenario, sensing_time))?;
        curve.push(LimitAt { sensing_time, limit });
    }

    let other_detector = settings::other_detector(&scenario, settings);
    let mut sensed = Sensed {
        asked: asked.clone(),
        was_measured: search.is_some(),
        limit,
        with_bursts: None,
        sample: None,
        curve,
        snr_wall: if other_detector.is_none() { snr_wall(&scenario, asked.max_false_alarm) } else { None },
        arrival_wall: if other_detector.is_none() { arrival_wall(&scenario, asked.max_false_alarm) } else { None },
        other_detector,
        stability: None,
        confidence: settings.confidence,
        warnings: Vec::new(),
        scenario,
    };
    if let Some(mut search) = search {
        sensed.sample = search.last.take();
        let levels = sensed.sample.as_ref().map(|sample| sample.levels).filter(|levels| !levels.is_floor_unknown());
        let measured_dbm = levels.and_then(|levels| Some(levels.full_scale?.to_dbm(levels.noise?.value)));
        sensed.asked.noise_dbm = asked.noise_dbm.or(measured_dbm);
        if let Some((given, measured)) =
            asked.noise_dbm.zip(measured_dbm).filter(|(one, other)| (one.0 - other.0).abs() > 0.1)
        {
            let message = format!(
                "the limit in dBm is over --noise-power, {:.2} dBm, but the full scale puts the noise floor at {:.2} dBm; leave \
                 out the one that is wrong",
                given.0, measured.0
            );
            search.warnings.push(Warning::new(Doubt::FlagIgnored, message));
        }
        if search.warnings.iter().any(|warning| warning.doubt == Doubt::BurstsLeftOut) {
            search.counts_bursts = true;
            sensed.with_bursts = Some(Limit { measured: search.find(asked.sought, &sensed.scenario)?, ..limit });
        }
        sensed.stability = search.stability()?;
        sensed.warnings = search.warnings;
    }
    let at_the_limit = match (asked.sought, limit.predicted) {
        (Sought::ShortestTime, Some(time)) => with_sensing_time(&sensed.scenario, Seconds(time)),
        _ => sensed.scenario.clone(),
    };
    let at_the_limit = at_the_limit.with(|fixed| fixed.target_pf = Some(asked.max_false_alarm));
    sensed.warnings.extend(doubts_of_theory(&sensed.scenario, &at_the_limit, sensed.was_measured));
    Ok(sensed)
}

fn validate(asked: &Sensitivity, scenario: &Scenario) -> Result<()> {
    scenario.validate()?;
    if let Some(Decibels(noise)) = asked.noise_dbm.filter(|noise| !noise.0.is_finite()) {
        return Err(bad_input!("a noise power of {noise} dBm is out of range", "pass a finite [key:noise-power]"));
    }
    let limit = asked.max_false_alarm.0;
    let target = scenario.target_pd.0;
    if !(1e-12..target).contains(&limit) {
        let key = scenario.target().fixed("target-pf", "max-pf");
        return Err(bad_input!(
            "a limit of {limit} on P_f is out of range",
            "pass [key:{key}] from 1e-12 to below [key:target-pd] ({target})"
        ));
    }
    Ok(())
}

fn doubts_of_theory(scenario: &Scenario, at_the_limit: &Scenario, was_measured: bool) -> Vec<Warning> {
    let mut warnings =
        Vec::from_iter(caveats(scenario).into_iter().filter(|caveat| caveat.doubt == Doubt::PerfectCanceller));
    warnings.extend(fusion_caveat(at_the_limit));
    let unknown_to_theory = Impairments { noise_uncertainty: Decibels(0.0), ..scenario.impairments.clone() };
    if unknown_to_theory.break_the_laws() {
        let measuring = if was_measured { "the measurement" } else { "--measure" };
        let message = format!(
            "of the impairments, theory knows only fading and the noise uncertainty; {measuring} includes them all"
        );
        warnings.push(Warning::new(Doubt::LawsDoNotHold, message));
    }
    warnings
}
