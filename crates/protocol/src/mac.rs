//! An SU's MAC protocol as a state machine: events go in, and actions come out. It has no clock and does no I/O.
//!
//! Whoever drives it, in the simulator or on a radio, carries out each action and reports what then happens.

use fdsense_model::Scenario;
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
    /// Still sends at the sensing power, since a decision takes time to act.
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

/// When an SU sends in one data phase, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SendingTimes {
    pub start: f64,
    /// Up to here it sends at the sensing power.
    pub sensing_end: f64,
    pub end: f64,
    /// Whether the transmission stage follows, or silence.
    pub transmits: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct MacStateMachine {
    handshake_time: f64,
    /// T_S, T and R.
    sensing_time: f64,
    data_time: f64,
    reaction_time: f64,
    listens_throughout: bool,
    action: MacAction,
    data_phase: (f64, f64),
    /// Whether this data phase's decision was "free".
    is_free: bool,
}

impl MacStateMachine {
    /// Unless it `listens_throughout`, it listens first, as in the paper.
    pub fn new(scenario: &Scenario, listens_throughout: bool) -> Self {
        Self {
            handshake_time: scenario.timings.reservation().0,
            sensing_time: if listens_throughout { scenario.data_time.0 } else { scenario.sensing_time.0 },
            data_time: scenario.data_time.0,
            reaction_time: scenario.reaction_time.0,
            listens_throughout,
            action: MacAction::Defer,
            data_phase: (0.0, 0.0),
            is_free: false,
        }
    }

    /// For an SU that senses the carrier for the first `time` of its handshake. That decision too takes time to act.
    pub fn sensing_the_carrier_for(self, time: f64) -> Self {
        Self { handshake_time: self.handshake_time.max(time + self.reaction_time), ..self }
    }

    pub fn action(&self) -> MacAction {
        self.action
    }

    /// Takes an `event` that happens `now`. One that means nothing in the present state changes nothing.
    pub fn on(&mut self, now: f64, event: MacEvent) -> MacAction {
        use {MacAction::*, MacEvent::*};
        let (_, end) = self.data_phase;
        self.action = match (self.action, event) {
            (Defer, ChannelFree) => Contend,
            (Contend | Handshake { .. }, ChannelBusy) => Defer,
            (Contend, ContentionWon) => Handshake { until: now + self.handshake_time },
            (Handshake { .. }, Timeout) => {
                (self.data_phase, self.is_free) = ((now, now + self.data_time), false);
                Sense { until: now + self.sensing_time }
            }
            (Sense { .. }, Decision { is_busy }) if is_busy || !self.listens_throughout => {
                self.is_free = !is_busy;
                React { until: (now + self.reaction_time).min(end) }
            }
            (React { .. }, Timeout) if self.is_free => Transmit { until: end },
            // With no decision that the channel is free, it sends no more.
            (Sense { .. } | React { .. }, Timeout) => BeSilent { until: end },
            (Transmit { .. } | BeSilent { .. }, Timeout) => Defer,
            _ => self.action,
        };
        self.action
    }

    /// Takes an SU that is sensing to the end of its data phase. `decision` is when it decides, and whether for "busy".
    pub fn play_out(&mut self, decision: Option<(f64, bool)>) -> SendingTimes {
        let (start, end) = self.data_phase;
        let mut times = SendingTimes { start, sensing_end: start, end, transmits: false };
        if let Some((at, is_busy)) = decision {
            self.on(at, MacEvent::Decision { is_busy });
        }
        loop {
            let until = match self.action {
                MacAction::Sense { until } | MacAction::React { until } => {
                    times.sensing_end = until;
                    until
                }
                MacAction::Transmit { until } => {
                    times.transmits = true;
                    until
                }
                MacAction::BeSilent { until } => until,
                _ => return times,
            };
            self.on(until, MacEvent::Timeout);
        }
    }

    /// What an SU that is sensing will send at the least, if its next decision comes `at` that time.
    pub fn committed(mut self, at: f64) -> SendingTimes {
        self.play_out(Some((at, true)))
    }
}
