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

#[cfg(test)]
mod tests {
    use super::MacAction::*;
    use super::MacEvent::*;
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// A handshake of 1 s, a sensing stage of 2 s, and a data phase of 10 s.
    fn in_seconds(reaction_time: Option<f64>) -> MacStateMachine {
        let scenario =
            Scenario::default().with(|slow| (slow.sensing_time, slow.data_time) = (Seconds(2.0), Seconds(10.0)));
        MacStateMachine { handshake_time: 1.0, ..MacStateMachine::new(&scenario, reaction_time.map(Seconds)) }
    }

    fn actions(mut mac: MacStateMachine, events: &[(f64, MacEvent)]) -> Vec<MacAction> {
        let opening = [(0.0, ChannelFree), (4.0, ContentionWon), (5.0, Timeout)];
        opening.iter().chain(events).map(|&(now, event)| mac.on(now, event)).skip(2).collect()
    }

    #[test]
    fn listening_first_sends_on_only_after_a_decision_that_the_channel_is_free() {
        let after = |event| actions(in_seconds(None), &[(7.0, event), (15.0, Timeout)]);
        assert_eq!(after(Decision { is_busy: false }), [Sense { until: 7.0 }, Transmit { until: 15.0 }, Defer]);
        assert_eq!(after(Decision { is_busy: true }), [Sense { until: 7.0 }, BeSilent { until: 15.0 }, Defer]);
        assert_eq!(after(Timeout), [Sense { until: 7.0 }, BeSilent { until: 15.0 }, Defer]);
    }

    #[test]
    fn listen_and_talk_falls_silent_a_reaction_time_after_its_alarm_or_at_the_end() {
        let alarm = Decision { is_busy: true };
        let early = actions(in_seconds(Some(0.5)), &[(8.0, alarm), (8.5, Timeout)]);
        assert_eq!(early, [Sense { until: 15.0 }, React { until: 8.5 }, BeSilent { until: 15.0 }]);
        assert_eq!(actions(in_seconds(Some(0.5)), &[(14.8, alarm)])[1], React { until: 15.0 });
    }

    #[test]
    fn a_pu_during_the_handshake_aborts_the_attempt() {
        let mut mac = in_seconds(None);
        let events = [ChannelFree, ContentionWon, ChannelBusy, Timeout];
        assert_eq!(events.map(|event| mac.on(0.0, event)), [Contend, Handshake { until: 1.0 }, Defer, Defer]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_order_of_events_sends_at_full_power_unasked_or_past_the_data_phase(
            events in prop::collection::vec((0.0..3.0, 0..6usize), 0..200),
            reaction_time in prop::option::of(0.0..20.0),
        ) {
            let all = [ChannelFree, ChannelBusy, ContentionWon, Timeout, Decision { is_busy: true }, Decision { is_busy: false }];
            let (mut mac, mut now, mut phase_start) = (in_seconds(reaction_time), 0.0, f64::NEG_INFINITY);
            for (wait, event) in events {
                now += wait;
                let (before, after) = (mac.action(), mac.on(now, all[event]));
                match (before, after) {
                    (Handshake { .. }, Sense { .. }) => phase_start = now,
                    (_, Sense { .. }) => prop_assert_eq!(before, after),
                    (Sense { .. }, Transmit { .. }) => prop_assert_eq!((all[event], reaction_time), (Decision { is_busy: false }, None)),
                    (_, Transmit { .. }) => prop_assert_eq!(before, after),
                    _ => {}
                }
                if let Sense { until } | React { until } | Transmit { until } = after {
                    prop_assert!(until <= phase_start + 10.0);
                }
            }
        }
    }
}
