//! `optimize`: the setting with the most throughput.

use crate::best_setting::{Alternative, best_listen_and_talk, best_of, nothing_meets_the_limit};
use crate::frontier::{Frontier, frontiers};
use fdsense_model::optimize::{Optimizer, Protocol, SearchSpace, critical_power};
use fdsense_model::sensitivity::with_sensing_time;
use fdsense_model::{Decibels, Estimate, Prediction, Probability, Scenario, Seconds, caveats};
use fdsense_pipeline::emulate;
use fdsense_pipeline::estimate::residual_curve;
use fdsense_pipeline::setup::{Levels, ResolvedScenario, Settings, settings};
use fdsense_pipeline::sink::{Outcome, Rate};
use fdsense_protocol::{PrimaryPeriods, Simulated};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::fmt::Debug;

/// The keys that the optimiser chooses.
pub const OPTIMISED_KEYS: [&str; 2] = ["sensing-time", "sensing-power"];

/// How to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Every peak of a scan is refined.
    #[default]
    Global,
    /// The paper's algorithm 1, which can miss the optimum.
    Paper,
}

/// What to optimise, beside the sensing time and power.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimize {
    /// The highest P_f to accept. 1 means no limit.
    pub max_false_alarm: Probability,
    /// The highest PU collision ratio to accept. Where it is set, the throughput that counts is that of a timeline.
    pub max_overlap: Option<Probability>,
    /// Whether T may change, up to the evacuation time.
    pub free_data_time: bool,
    /// Whether p may change.
    pub free_access_probability: bool,
    /// How to search.
    pub algorithm: Algorithm,
    /// Whether to measure the optimum in software loopback.
    pub verify: bool,
    /// When the PU is on. Unless that is exponential, the setting is always simulated, and p is never lowered for the limit.
    pub periods: PrimaryPeriods,
}

impl Default for Optimize {
    fn default() -> Self {
        Self {
            max_false_alarm: Probability(1.0),
            max_overlap: None,
            free_data_time: false,
            free_access_probability: false,
            algorithm: Algorithm::Global,
            verify: false,
            periods: PrimaryPeriods::Exponential,
        }
    }
}

impl Optimize {
    pub(crate) fn search_space(&self) -> SearchSpace {
        SearchSpace {
            max_false_alarm: self.max_false_alarm,
            data_time: self.free_data_time,
            access_probability: self.free_access_probability,
        }
    }
}

/// The setting with the most throughput.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// The setting.
    pub scenario: Scenario,
    /// What theory expects of it.
    pub predicted: Prediction,
    /// The sensing power that carries as much as the FDTx stage does.
    pub critical_power: Decibels,
    /// Whether it senses for the whole data phase, so that sensing decides nothing.
    pub is_corner: bool,
    /// The limit that it was found under, if any.
    pub max_overlap: Option<Probability>,
    /// What it is compared with. A protocol that cannot meet the limit on the overlap is left out.
    pub alternatives: Vec<Alternative>,
    /// Throughput against overlap for each protocol, if [`Settings::pictures`] is set.
    pub frontiers: Vec<Frontier>,
    /// Its measurement, if one was asked for.
    pub verified: Option<Outcome>,
    /// Its simulation, where the periods are not exponential. The timeline's predictions are then for those periods.
    pub confirmed: Option<Confirmed>,
    /// What a reader should know, beside the measurement's own warnings.
    pub warnings: Vec<Warning>,
}

/// How a setting was found for a PU that the model does not describe, and what it then gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Confirmed {
    /// Its simulation on samples, against periods that the search did not see.
    pub simulated: Simulated,
    /// For a trace: how many of its periods the search had, and how many the simulation.
    pub trace_periods: Option<[usize; 2]>,
    /// The highest PU collision ratio that is predicted for those unseen periods with T off by up to 2%.
    pub overlap_if_mistimed: f64,
    /// The predicted PU collision ratio against T, if [`Settings::pictures`] is set.
    pub against_data_time: Vec<(Seconds, f64)>,
}

pub fn optimize(how: &Optimize, asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Optimized> {
    if !how.verify {
        settings::require_energy_detector(
            asked,
            settings,
            "pass [key:verify] to measure it at the best setting for energy",
        )?;
    }
    if how.algorithm == Algorithm::Paper && how.max_overlap.is_some() {
        return Err(bad_input!("the paper's algorithm knows no limit on the overlap", "leave out [key:algorithm]"));
    }
    require_protection(asked, how.max_overlap)?;
    let unlimited = optimizer_for(asked, &levels, how.search_space(), settings)?;
    let optimizer = how.max_overlap.map_or(Ok(unlimited.clone()), |limit| unlimited.within_overlap(limit))?;
    let global = best_of(Protocol::TwoStage, &optimizer).ok_or_else(nothing_meets_the_limit)?;
    let mut alternatives =
        Vec::from_iter(Protocol::BASELINES.into_iter().filter_map(|other| best_of(other, &optimizer)));
    alternatives.extend(best_listen_and_talk(&optimizer));
    let scenario = match how.algorithm {
        Algorithm::Global => global.scenario,
        Algorithm::Paper => {
            alternatives.push(Alternative { key: "global", name: "global search", ..global });
            optimizer.algorithm_1().scenario
        }
    };
    settings.stop.check()?;
    let verified = if how.verify { Some(emulate(&scenario, levels, settings)?) } else { None };

    let is_corner = scenario.time_at_sensing_power(scenario.data_time.0) >= scenario.data_time.0;
    let mut warnings = if verified.is_some() { Vec::new() } else { caveats(&scenario) };
    if is_corner && how.max_overlap.is_none() {
        let message = "the optimum is the corner T_S = T, where sensing decides nothing: the SU sends for the whole data \
                       phase whatever it hears, and the PU is not protected. Limit the PU collision ratio with --max-overlap, as in 0.03";
        warnings.push(Warning::new(Doubt::Corner, message));
    }
    warnings.extend(chosen_for_energy(asked, settings));
    warnings.extend(alternatives.iter().filter_map(Alternative::caveat));
    warnings.extend(
        verified.as_ref().and_then(|outcome| past_the_limit(outcome.measured.false_alarm, how.max_false_alarm)),
    );
    if let Some((outcome, limit)) = verified.as_ref().zip(how.max_overlap) {
        warnings.extend(past_the_collision_limit(outcome.primary_overlap(), limit));
    }
    Ok(Optimized {
        predicted: optimizer.predict(&scenario),
        critical_power: critical_power(&scenario),
        scenario,
        is_corner,
        max_overlap: how.max_overlap,
        alternatives,
        frontiers: if settings.pictures { frontiers(&unlimited, how.max_overlap, settings)? } else { Vec::new() },
        verified,
        confirmed: None,
        warnings,
    })
}

/// At a fixed P_f, the most throughput comes from missing the PU.
pub(crate) fn require_protection(asked: &Scenario, max_overlap: Option<Probability>) -> Result<()> {
    if asked.target_pf.is_some() && max_overlap.is_none() {
        return Err(bad_input!(
            "at a fixed P_f nothing protects the PU, and the best setting would be not to sense",
            "add [key:max-overlap], as in 0.03; or use [key:target-pd] with [key:max-pf]"
        ));
    }
    Ok(())
}

/// With what a canceller leaves at each power, measured in the emulator.
pub(crate) fn optimizer_for(
    asked: &Scenario,
    levels: &Levels,
    freedom: SearchSpace,
    settings: &Settings,
) -> Result<Optimizer> {
    settings::validate(settings)?;
    let scenario = ResolvedScenario::new(asked, levels);
    let at_max_power =
        with_sensing_time(&scenario, scenario.data_time).with(|loud| loud.sensing_power = Some(loud.max_power));
    at_max_power.validate()?;
    Ok(Optimizer::new(&scenario, freedom, residual_curve(&at_max_power, settings)?)?.until(&settings.stop))
}

/// The optimiser goes by the model, which knows few impairments and no real noise.
pub(crate) fn past_the_limit(false_alarm: Rate, limit: Probability) -> Option<Warning> {
    let Estimate { value, low, .. } = false_alarm.estimate;
    // A setting lies right at the limit, so it must be passed by far more than chance.
    let is_past = value - 2.0 * (value - low) > limit.0;
    let message = format!(
        "the setting was chosen for P_f {} at most, and gives {value:.3}: the model does not describe these signals; find \
         the best by measurement, with `fdsense sweep`",
        limit.0
    );
    is_past.then(|| Warning::new(Doubt::LimitExceeded, message))
}

pub(crate) fn past_the_collision_limit(Estimate { value, low, .. }: Estimate, limit: Probability) -> Option<Warning> {
    // The model is good to 3%.
    let is_past = value - 2.0 * (value - low) > 1.03 * limit.0;
    let message = format!(
        "the setting was chosen for a PU collision ratio of {} at most, and gives {value:.4}: the model is for ideal \
         signals, an exponential PU and perfect carrier sensing",
        limit.0
    );
    is_past.then(|| Warning::new(Doubt::LimitExceeded, message))
}

/// The optimiser knows one detector, whichever is then measured.
pub(crate) fn chosen_for_energy(scenario: &Scenario, settings: &Settings) -> Option<Warning> {
    let name = settings::other_detector(scenario, settings)?;
    let message = format!("the setting is the best for the energy detector, so `{name}` may pass --max-pf there");
    Some(Warning::new(Doubt::OtherDetector, message))
}
