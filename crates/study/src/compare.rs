//! `mac --compare`: each protocol at its best setting, against the same PU.

use crate::optimize::chosen_for_energy;
use fdsense_model::optimize::{Freedom, Optimizer, Protocol};
use fdsense_model::{Probability, Scenario};
use fdsense_pipeline::{Levels, Settings, levels};
use fdsense_protocol::{Rules, Simulated, simulate};
use fdsense_support::Result;

/// FDC-MAC, alone or beside other protocols.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulations {
    /// FDC-MAC's run.
    pub simulated: Simulated,
    /// The protocols that it is compared with, if any.
    pub others: Vec<Compared>,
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
    Ok(Simulations { simulated: simulate(rules, asked, levels, settings)?, others: Vec::new() })
}

/// Only FDC-MAC's events go to the trace.
pub fn compare(
    rules: Rules<'_>,
    max_false_alarm: Probability,
    asked: &Scenario,
    levels: Levels,
    settings: &Settings,
) -> Result<Simulations> {
    let optimizer =
        Optimizer::new(&levels::modelled(asked, &levels), Freedom { max_false_alarm, ..Freedom::default() })?;
    let mut simulations = simulate_alone(rules, &optimizer.best(Protocol::TwoStage).scenario, levels, settings)?;
    for protocol in Protocol::BASELINES {
        let simulated = simulate(Rules { trace: None, ..rules }, &optimizer.best(protocol).scenario, levels, settings)?;
        simulations.others.push(Compared { key: protocol.key(), name: protocol.name(), simulated });
    }
    simulations.simulated.warnings.extend(chosen_for_energy(settings));
    Ok(simulations)
}
