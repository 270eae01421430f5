//! `mac --compare`: each protocol at its best setting, against the same PU.

use crate::best_setting::{Alternative, LISTEN_AND_TALK, best_listen_and_talk, best_of, nothing_meets_the_limit};
use crate::optimize::{chosen_for_energy, optimizer_for, past_the_collision_limit, past_the_limit, require_protection};
use fdsense_model::optimize::{Protocol, SearchSpace};
use fdsense_model::timeline::ListenAndTalk;
use fdsense_model::{Probability, Scenario, Statistic};
use fdsense_pipeline::setup::{Levels, Settings, settings};
use fdsense_pipeline::threshold::Threshold;
use fdsense_protocol::{Accounting, Rules, Simulated, simulate};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::fmt::Debug;

/// FDC-MAC, alone or beside other protocols.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulations {
    /// FDC-MAC's run.
    pub simulated: Simulated,
    /// The protocols that it is compared with, if any.
    pub others: Vec<Compared>,
    /// The limit on the PU collision ratio that their settings were chosen under, if any.
    pub max_overlap: Option<Probability>,
}

/// Another protocol's run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compared {
    /// Its name in JSON.
    pub key: &'static str,
    /// Its name for people.
    pub name: &'static str,
    /// What it gave.
    pub simulated: Simulated,
}

pub fn simulate_alone(rules: Rules<'_>, asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Simulations> {
    Ok(Simulations { simulated: simulate(rules, asked, levels, settings)?, others: Vec::new(), max_overlap: None })
}

/// What the protocols' settings are chosen within.
#[derive(Clone, Copy)]
pub struct ComparisonLimits {
    pub max_false_alarm: Probability,
    pub max_overlap: Option<Probability>,
    pub frees_data_time: bool,
}

/// Only FDC-MAC's events go to the trace.
pub fn compare(
    rules: Rules<'_>,
    limits: ComparisonLimits,
    asked: &Scenario,
    levels: Levels,
    settings: &Settings,
) -> Result<Simulations> {
    let ComparisonLimits { max_false_alarm, max_overlap, .. } = limits;
    if max_overlap.is_some() && rules.accounting == Accounting::Paper {
        return Err(bad_input!("a limit on the overlap is for a timeline", "use [key:accounting=timeline]"));
    }
    require_protection(asked, max_overlap)?;
    let freedom = SearchSpace { max_false_alarm, data_time: limits.frees_data_time, ..SearchSpace::default() };
    let unlimited = optimizer_for(asked, &levels, freedom, settings)?;
    let optimizer = max_overlap.map_or(Ok(unlimited.clone()), |limit| unlimited.within_overlap(limit))?;
    let run = |rules: Rules<'_>, best: &Alternative| -> Result<Simulated> {
        let mut simulated = match best.false_alarm_interval {
            None => simulate(Rules { listen_and_talk: None, ..rules }, &best.scenario, levels, settings)?,
            Some(false_alarm_interval) => {
                let listen_and_talk = Some(ListenAndTalk { false_alarm_interval });
                let scenario = best.scenario.with(|plain| plain.detector.statistic = Statistic::Energy);
                let mut settings = settings::without_own_detector(settings);
                settings.threshold = Some(Threshold::Calibrated);
                simulate(Rules { listen_and_talk, ..rules }, &scenario, levels, &settings)?
            }
        };
        simulated.warnings.extend(past_the_limit(simulated.measured.false_alarm, max_false_alarm));
        simulated
            .warnings
            .extend(max_overlap.and_then(|limit| past_the_collision_limit(simulated.harm.overlap, limit)));
        Ok(simulated)
    };

    let first = best_of(Protocol::TwoStage, &optimizer).ok_or_else(nothing_meets_the_limit)?;
    let mut bests = Vec::from(Protocol::BASELINES.map(|protocol| (protocol.name(), best_of(protocol, &optimizer))));
    if max_overlap.is_some() {
        bests.push((LISTEN_AND_TALK.name, best_listen_and_talk(&optimizer)));
    }
    settings.stop.check()?;
    let mut simulations = Simulations { simulated: run(rules, &first)?, others: Vec::new(), max_overlap };
    let known = &mut simulations.simulated.warnings;
    for (name, best) in bests {
        let Some(best) = best else {
            let reason = match name == LISTEN_AND_TALK.name && !ListenAndTalk::is_modelled(asked) {
                true => "its model has one sensor and no fading",
                false => "no setting meets the limit",
            };
            known.push(Warning::new(Doubt::NoResult, format!("{name}: {reason}, so it is left out")));
            continue;
        };
        let simulated = run(Rules { trace: None, ..rules }, &best)?;
        for warning in &simulated.warnings {
            if warning.doubt == Doubt::LimitExceeded || known.iter().all(|known| known.doubt != warning.doubt) {
                known.push(Warning::new(warning.doubt, format!("{name}: {}", warning.message)));
            }
        }
        simulations.others.push(Compared { key: best.key, name, simulated });
    }
    known.extend(chosen_for_energy(asked, settings));
    Ok(simulations)
}
