//! An SU's MAC protocol as a state machine: events go in, and actions come out. It has no clock and does no I/O.
//!
//! Whoever drives it, such as the simulator, carries out each action and reports what then happens.

use fdsense_model::{Scenario, Seconds};
use std::fmt::Debug;

/// What can happen to an SU.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MacEvent {
    /// Carrier sensing finds the channel free.
    ChannelFree,
    /// Carrier sensing hears the PU.
    ChannelBusy,
    ContentionWon,
    /// The detector has decided. When listening first it does so at the end of the sensing stage. In listen-and-talk it
    /// only ever says "busy", at any time.
    Decision {
        is_busy: bool,
    },
    /// The time that the last action named has come.
    Timeout,
}

/// What an SU does until its next event. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MacAction {
    /// Waits for the channel to be free.
    Defer,
    Contend,
    /// RTS, CTS and the rest of the fixed overhead.
    Handshake {
        until: f64,
    },
    /// Sends at the sensing power, and runs the detector.
    Sense {
        until: f64,
    },
    /// Still sends at the sensing power, since an alarm takes time to act.
    React {
        until: f64,
    },
    /// Sends at full power.
    Transmit {
        until: f64,
    },
    /// Sits out the rest of the data phase.
    BeSilent {
        until: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct MacStateMachine {
    handshake_time: f64,
    /// T_S and T.
    sensing_time: f64,
    data_time: f64,
    /// Set for listen-and-talk: the time from an alarm to silence.
    reaction_time: Option<f64>,
    action: MacAction,
    data_phase_end: f64,
}

impl MacStateMachine {
    /// With a `reaction_time` it listens for as long as it sends. Otherwise it listens first, as in the paper.
    pub fn new(scenario: &Scenario, reaction_time: Option<Seconds>) -> Self {
        Self {
            handshake_time: scenario.timings.reservation().0,
            sensing_time: if reaction_time.is_some() { scenario.data_time.0 } else { scenario.sensing_time.0 },
            data_time: scenario.data_time.0,
            reaction_time: reaction_time.map(|time| time.0),
            action: MacAction::Defer,
            data_phase_end: 0.0,
        }
    }

    pub fn action(&self) -> MacAction {
        self.action
    }

    /// Takes an `event` that happens `now`. One that means nothing in the present state changes nothing.
    pub fn on(&mut self, now: f64, event: MacEvent) -> MacAction {
        use {MacAction::*, MacEvent::*};
        let end = self.data_phase_end;
        self.action = match (self.action, event) {
            (Defer, ChannelFree) => Contend,
            (Contend | Handshake { .. }, ChannelBusy) => Defer,
            (Contend, ContentionWon) => Handshake { until: now + self.handshake_time },
            (Handshake { .. }, Timeout) => {
                self.data_phase_end = now + self.data_time;
                Sense { until: now + self.sensing_time }
            }
            (Sense { .. }, Decision { is_busy }) => match (self.reaction_time, is_busy) {
                (None, false) => Transmit { until: end },
                (None, true) => BeSilent { until: end },
                (Some(reaction_time), true) => React { until: (now + reaction_time).min(end) },
                (Some(_), false) => self.action,
            },
            // With no decision that the channel is free, it sends no more.
            (Sense { .. } | React { .. }, Timeout) => BeSilent { until: end },
            (Transmit { .. } | BeSilent { .. }, Timeout) => Defer,
            _ => self.action,
        };
        self.action
    }
}
