//! The MAC's state machine, with no simulator around it.

use fdsense_model::{Scenario, Seconds};
use fdsense_protocol::mac::MacAction::*;
use fdsense_protocol::mac::MacEvent::*;
use fdsense_protocol::mac::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A handshake of 1 s, a sensing stage of 2 s, and a data phase of 10 s.
fn in_seconds(reaction_time: Option<f64>) -> MacStateMachine {
    let mut slow = Scenario::default();
    (slow.sensing_time, slow.data_time) = (Seconds(2.0), Seconds(10.0));
    let timings = &mut slow.timings;
    [timings.sifs, timings.difs, timings.cts, timings.ack, timings.propagation_delay] = [Seconds(0.0); 5];
    timings.rts = Seconds(1.0);
    MacStateMachine::new(&slow, reaction_time.map(Seconds))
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
