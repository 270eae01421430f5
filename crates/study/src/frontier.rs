//! The most throughput that each protocol can have, for each PU collision ratio.

use crate::best_setting::{Alternative, LISTEN_AND_TALK, best_listen_and_talk, best_of};
use fdsense_model::optimize::{Optimizer, Protocol};
use fdsense_model::{Prediction, Probability};
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_support::Result;
use fdsense_support::parallel::in_order;
use std::fmt::Debug;

const LIMITS: [f64; 9] = [0.001, 0.003, 0.006, 0.012, 0.02, 0.035, 0.06, 0.1, 0.2];

/// One protocol's best settings, under limits on the PU collision ratio that rise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier {
    /// The protocol's name for people.
    pub name: &'static str,
    /// What theory expects of each.
    pub settings: Vec<Prediction>,
}

/// `also` is one more limit to draw.
pub(crate) fn frontiers(
    optimizer: &Optimizer,
    also: Option<Probability>,
    settings: &Settings,
) -> Result<Vec<Frontier>> {
    let mut limits = Vec::from_iter(LIMITS.into_iter().chain(also.map(|limit| limit.0)));
    limits.sort_by(f64::total_cmp);
    let names = Protocol::ALL.map(Protocol::name).into_iter().chain([LISTEN_AND_TALK.name]);
    let mut frontiers = Vec::from_iter(names.map(|name| Frontier { name, settings: Vec::new() }));
    let under_limit = |index: u64| -> Result<Vec<Option<Alternative>>> {
        let limited = optimizer.within_overlap(Probability(limits[index as usize]))?;
        let listening_first = Protocol::ALL.map(|protocol| best_of(protocol, &limited));
        Ok(listening_first.into_iter().chain([best_listen_and_talk(&limited)]).collect())
    };
    let mut done = 0.0;
    in_order(limits.len() as u64, settings::thread_count(settings), &settings.stop, under_limit, |bests| {
        for (frontier, best) in frontiers.iter_mut().zip(bests?) {
            frontier.settings.extend(best.map(|best| best.predicted));
        }
        done += 1.0;
        settings.progress.set(done / limits.len() as f64);
        Ok(true)
    })?;
    settings.stop.check()?;
    Ok(frontiers)
}
