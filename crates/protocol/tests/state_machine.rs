//! The MAC's state machine, with no simulator around it.

use fdsense_model::{Scenario, Seconds};
use fdsense_protocol::mac::MacAction::*;
use fdsense_protocol::mac::MacEvent::*;
use fdsense_protocol::mac::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A handshake of 1 s, a sensing stage of 2 s, and a data phase of 10 s.
fn in_seconds(listens_throughout: bool, reaction_time: f64) -> MacStateMachine {
    let mut slow = Scenario::default();
    (slow.sensing_time, slow.data_time) = (Seconds(2.0), Seconds(10.0));
    let timings = &mut slow.timings;
    [timings.sifs, timings.difs, timings.cts, timings.ack, timings.propagation_delay] = [Seconds(0.0); 5];
    timings.rts = Seconds(1.0);
    slow.reaction_time = Seconds(reaction_time);
    MacStateMachine::new(&slow, listens_throughout)
}

fn actions(mut mac: MacStateMachine, events: &[(f64, MacEvent)]) -> Vec<MacAction> {
    let opening = [(0.0, ChannelFree), (4.0, ContentionWon), (5.0, Timeout)];
    opening.iter().chain(events).map(|&(now, event)| mac.on(now, event)).skip(2).collect()
}

#[test]
fn listening_first_sends_on_only_after_a_decision_that_the_channel_is_free() {
    let after = |event| actions(in_seconds(false, 0.5), &[(7.0, event), (7.5, Timeout), (15.0, Timeout)]);
    let (sense, react) = (Sense { until: 7.0 }, React { until: 7.5 });
    assert_eq!(after(Decision { is_busy: false }), [sense, react, Transmit { until: 15.0 }, Defer]);
    assert_eq!(after(Decision { is_busy: true }), [sense, react, BeSilent { until: 15.0 }, Defer]);
    assert_eq!(after(Timeout)[..3], [sense, BeSilent { until: 15.0 }, Defer]);
}

#[test]
fn a_handshake_waits_for_the_carrier_sensing_to_take_effect() {
    let first_action = |reaction_time| {
        let mut mac = in_seconds(false, reaction_time).sensing_the_carrier_for(0.25);
        mac.on(0.0, ChannelFree);
        mac.on(0.0, ContentionWon)
    };
    assert_eq!([0.5, 2.0].map(first_action), [Handshake { until: 1.0 }, Handshake { until: 2.25 }]);
}

#[test]
fn listen_and_talk_falls_silent_a_reaction_time_after_its_alarm_or_at_the_end() {
    let alarm = Decision { is_busy: true };
    let early = actions(in_seconds(true, 0.5), &[(8.0, alarm), (8.5, Timeout)]);
    assert_eq!(early, [Sense { until: 15.0 }, React { until: 8.5 }, BeSilent { until: 15.0 }]);
    assert_eq!(actions(in_seconds(true, 0.5), &[(14.8, alarm)])[1], React { until: 15.0 });
}

#[test]
fn a_pu_during_the_handshake_aborts_the_attempt() {
    let mut mac = in_seconds(false, 0.0);
    let events = [ChannelFree, ContentionWon, ChannelBusy, Timeout];
    assert_eq!(events.map(|event| mac.on(0.0, event)), [Contend, Handshake { until: 1.0 }, Defer, Defer]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_order_of_events_sends_at_full_power_unasked_or_past_the_data_phase(
        events in prop::collection::vec((0.0..3.0, 0..6usize), 0..200),
        listens_throughout: bool,
        reaction_time in 0.0..20.0,
    ) {
        let all = [ChannelFree, ChannelBusy, ContentionWon, Timeout, Decision { is_busy: true }, Decision { is_busy: false }];
        let (mut mac, mut now, mut phase_start) = (in_seconds(listens_throughout, reaction_time), 0.0, f64::NEG_INFINITY);
        let mut decision = None;
        for (wait, event) in events {
            now += wait;
            let (before, after) = (mac.action(), mac.on(now, all[event]));
            match (before, after) {
                (Handshake { .. }, Sense { .. }) => phase_start = now,
                (_, Sense { .. }) => prop_assert_eq!(before, after),
                (Sense { .. }, React { .. }) => decision = Some(all[event]),
                (React { .. }, Transmit { .. }) => prop_assert_eq!((decision, listens_throughout), (Some(Decision { is_busy: false }), false)),
                (_, Transmit { .. }) => prop_assert_eq!(before, after),
                _ => {}
            }
            if let Sense { until } | React { until } | Transmit { until } = after {
                prop_assert!(until <= phase_start + 10.0);
            }
        }
    }
}
