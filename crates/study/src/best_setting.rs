//! Each protocol's best setting.

use fdsense_model::optimize::{Optimizer, Optimum, Protocol};
use fdsense_model::timeline::ListenAndTalk;
use fdsense_model::{Prediction, Scenario, Seconds};
use fdsense_support::{Error, Warning, bad_input};
use std::fmt::Debug;

pub(crate) struct ProtocolNames {
    pub key: &'static str,
    pub name: &'static str,
}

pub(crate) const LISTEN_AND_TALK: ProtocolNames = ProtocolNames { key: "throughout", name: "listen-and-talk" };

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
    /// Set for listen-and-talk.
    pub false_alarm_interval: Option<Seconds>,
    /// What theory expects of it.
    pub predicted: Prediction,
}

impl Alternative {
    pub(crate) fn caveat(&self) -> Option<Warning> {
        ListenAndTalk { false_alarm_interval: self.false_alarm_interval? }.caveat(&self.scenario)
    }
}

/// `None` if it cannot send anything within the limit on the overlap.
pub(crate) fn best_of(protocol: Protocol, optimizer: &Optimizer) -> Option<Alternative> {
    let Optimum { scenario, throughput } = optimizer.best(protocol);
    (throughput > 0.0 || !optimizer.limits_overlap()).then(|| Alternative {
        key: protocol.key(),
        name: protocol.name(),
        predicted: optimizer.predict(&scenario),
        false_alarm_interval: None,
        scenario,
    })
}

pub(crate) fn best_listen_and_talk(optimizer: &Optimizer) -> Option<Alternative> {
    let (Optimum { scenario, .. }, how) = optimizer.best_listen_and_talk()?;
    Some(Alternative {
        key: LISTEN_AND_TALK.key,
        name: LISTEN_AND_TALK.name,
        predicted: how.predict(&optimizer.as_sensed(&scenario)),
        false_alarm_interval: Some(how.false_alarm_interval),
        scenario,
    })
}

pub(crate) fn nothing_meets_the_limit() -> Error {
    bad_input!(
        "no setting that sends anything keeps the PU collision ratio within the limit: the PU can come at any moment",
        "raise [key:max-overlap], or the target P_d or P_f"
    )
}
