//! `mac --compare`: each protocol at its best setting, against the same PU.

use crate::optimize::{chosen_for_energy, optimizer_for, past_the_limit};
use fdsense_model::optimize::{Freedom, Protocol};
use fdsense_model::{Probability, Scenario};
use fdsense_pipeline::{Levels, Settings};
use fdsense_protocol::{Rules, Simulated, simulate};
use fdsense_support::{Result, Warning};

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
    let optimizer = optimizer_for(asked, &levels, Freedom { max_false_alarm, ..Freedom::default() }, settings)?;
    let at_its_best = |rules: Rules<'_>, protocol: Protocol| -> Result<Simulated> {
        let mut simulated = simulate(rules, &optimizer.best(protocol).scenario, levels, settings)?;
        simulated.warnings.extend(past_the_limit(simulated.measured.false_alarm, max_false_alarm));
        Ok(simulated)
    };
    let mut simulations = Simulations { simulated: at_its_best(rules, Protocol::TwoStage)?, others: Vec::new() };
    for protocol in Protocol::BASELINES {
        let simulated = at_its_best(Rules { trace: None, ..rules }, protocol)?;
        let known = &mut simulations.simulated.warnings;
        for warning in &simulated.warnings {
            if known.iter().all(|known| known.doubt != warning.doubt) {
                known.push(Warning::new(warning.doubt, format!("for the {}: {}", protocol.name(), warning.message)));
            }
        }
        simulations.others.push(Compared { key: protocol.key(), name: protocol.name(), simulated });
    }
    simulations.simulated.warnings.extend(chosen_for_energy(asked, settings));
    Ok(simulations)
}
