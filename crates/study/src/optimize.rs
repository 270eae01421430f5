//! `optimize`: the setting with the most throughput.

use fdsense_model::optimize::{Freedom, Optimizer, Optimum, Protocol, critical_power};
use fdsense_model::{Decibels, Prediction, Probability, Scenario, caveats, predict};
use fdsense_pipeline::{Levels, Outcome, Settings, emulate, levels, settings};
use fdsense_support::{Doubt, Result, Warning};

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
    /// Whether T may change, up to the evacuation time.
    pub free_data_time: bool,
    /// Whether p may change.
    pub free_access_probability: bool,
    /// How to search.
    pub algorithm: Algorithm,
    /// Whether to measure the optimum in software loopback.
    pub verify: bool,
}

impl Default for Optimize {
    fn default() -> Self {
        Self {
            max_false_alarm: Probability(1.0),
            free_data_time: false,
            free_access_probability: false,
            algorithm: Algorithm::Global,
            verify: false,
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
    /// What it is compared with.
    pub alternatives: Vec<Alternative>,
    /// Its measurement, if one was asked for.
    pub verified: Option<Outcome>,
    /// What a reader should know, beside the measurement's own warnings.
    pub warnings: Vec<Warning>,
}

/// The best setting of another protocol, or by another search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alternative {
    /// Its name in JSON.
    pub key: &'static str,
    /// Its name for people.
    pub name: &'static str,
    /// The setting.
    pub scenario: Scenario,
    /// What theory expects of it.
    pub predicted: Prediction,
}

impl Alternative {
    fn new(key: &'static str, name: &'static str, Optimum { scenario, .. }: Optimum) -> Self {
        Self { key, name, predicted: predict(&scenario), scenario }
    }
}

pub fn optimize(how: &Optimize, asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Optimized> {
    if !how.verify {
        settings::require_energy_detector(settings, "pass --verify to measure it at the best setting for energy")?;
    }
    let freedom = Freedom {
        max_false_alarm: how.max_false_alarm,
        data_time: how.free_data_time,
        access_probability: how.free_access_probability,
    };
    let optimizer = Optimizer::new(&levels::modelled(asked, &levels), freedom)?;
    let baseline = |protocol: Protocol| Alternative::new(protocol.key(), protocol.name(), optimizer.best(protocol));
    let mut alternatives = Vec::from(Protocol::BASELINES.map(baseline));
    let global = optimizer.best(Protocol::TwoStage);
    let scenario = match how.algorithm {
        Algorithm::Global => global.scenario,
        Algorithm::Paper => {
            alternatives.push(Alternative::new("global", "global search", global));
            optimizer.algorithm_1().scenario
        }
    };
    let verified = if how.verify { Some(emulate(&scenario, levels, settings)?) } else { None };

    let is_corner = scenario.sensing_time >= scenario.data_time;
    let mut warnings = if verified.is_some() { Vec::new() } else { caveats(&scenario) };
    if is_corner {
        let message = "the optimum is the corner T_S = T, where sensing decides nothing: the SU sends for the whole data \
                       phase whatever it hears, and the PU is not protected. `fdsense mac --compare` shows the harm";
        warnings.push(Warning::new(Doubt::Corner, message));
    }
    warnings.extend(chosen_for_energy(settings));
    Ok(Optimized {
        predicted: predict(&scenario),
        critical_power: critical_power(&scenario),
        scenario,
        is_corner,
        alternatives,
        verified,
        warnings,
    })
}

/// The optimiser knows one detector, whichever is then measured.
pub(crate) fn chosen_for_energy(settings: &Settings) -> Option<Warning> {
    let name = settings::other_detector(settings)?;
    let message = format!("the setting is the best for the energy detector, so `{name}` may pass --max-pf there");
    Some(Warning::new(Doubt::OtherDetector, message))
}
