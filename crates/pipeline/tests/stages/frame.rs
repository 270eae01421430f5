use crate::fixtures::*;
use crate::ramp::{Ramp, index_of, ramps};
use fdsense_pipeline::frame::*;
use fdsense_pipeline::inject::Origin;
use fdsense_pipeline::source::State;
use proptest::prelude::*;
use std::collections::BTreeSet;

/// A finished window or part, and the indices of the samples that went into it.
struct Cut {
    window: Window,
    indices: Vec<u64>,
}

fn cut(ramp: &Ramp, schedule: &mut dyn WindowSchedule) -> Vec<Cut> {
    let (mut framer, mut stream) = (Framer::default(), ramp.stream());
    let (mut open, mut finished) = ([Vec::new(), Vec::new()], Vec::new());
    while let Some(piece) = framer.next(&mut stream, schedule).unwrap() {
        let Some(&window) = piece.window else { continue };
        let indices = &mut open[usize::from(window.part.kind == PartKind::Tail)];
        if piece.is_first {
            indices.clear();
        }
        indices.extend(piece.samples.iter().map(|&sample| index_of(sample)));
        if window.is_full() {
            finished.push(Cut { window, indices: indices.clone() });
        }
    }
    finished
}

fn plan(length: u64) -> TrialPlan {
    TrialPlan::new(&scenario(length, ""), 1, CalibrationWindows::H1)
}

fn back_to_back(length: u64) -> impl WindowSchedule {
    Consecutive::new((0..).map(move |number| Part::h0(number, length, None)))
}

fn timing(origin: i64, slot: u64) -> SlotTiming {
    SlotTiming { origin, slot, dc: [0.0; 2], noise: 1.0, to_the_end: false }
}

/// Those that keep to the labels.
fn schedules(length: u64) -> [Box<dyn WindowSchedule>; 3] {
    let shuffled = |primary| Box::new(Shuffled::new(plan(length), u64::MAX, primary, None));
    [Box::new(back_to_back(length)), shuffled(Origin::Injected), shuffled(Origin::Real)]
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn no_sample_is_used_twice(ramp in ramps(), length in 1..400u64) {
        for mut schedule in schedules(length) {
            let mut used = BTreeSet::new();
            for Cut { window, indices } in cut(&ramp, &mut *schedule) {
                prop_assert_eq!(indices.len() as u64, window.part.length);
                prop_assert!(indices.into_iter().all(|index| used.insert(index)));
            }
        }
    }

    #[test]
    fn no_window_spans_a_gap_or_leaves_its_label(ramp in ramps(), length in 1..400u64) {
        for mut schedule in schedules(length) {
            for Cut { window, indices } in cut(&ramp, &mut *schedule) {
                let (Some(&first), Some(&last)) = (indices.first(), indices.last()) else { continue };
                prop_assert!(ramp.is_unbroken(first, last));
                prop_assert_eq!((window.start, window.end), (first, last + 1));
                // Only a tail may go on in the PU's next burst.
                let is_tail = window.part.kind == PartKind::Tail;
                prop_assert!(is_tail || indices.iter().copied().eq(first..=last));
                let state = if is_tail { State::Busy } else { State::Idle };
                prop_assert!(indices.iter().all(|&index| ramp.state_of(index) == state));
            }
        }
    }

    #[test]
    fn block_sizes_do_not_matter(ramp in ramps(), length in 1..400u64, other_size in 1..1500usize) {
        let mut other = ramp.clone();
        other.read_sizes = vec![other_size];
        let trials = |ramp: &Ramp| {
            schedules(length).map(|mut schedule| {
                let cuts = cut(ramp, &mut *schedule).into_iter();
                (Vec::from_iter(cuts.map(|cut| (cut.window.part.trial.number, cut.indices))), schedule.discarded())
            })
        };
        prop_assert_eq!(trials(&ramp), trials(&other));
    }

    #[test]
    fn consecutive_windows_waste_only_the_end_of_each_idle_run(ramp in ramps(), length in 1..400u64) {
        let idle = Vec::from_iter(ramp.valid_indices().filter(|&index| ramp.state_of(index) == State::Idle));
        let runs = idle.chunk_by(|&index, &next| next == index + 1 && ramp.is_unbroken(index, next));
        let expected = runs.flat_map(|run| run.chunks_exact(length as usize));
        let cuts = cut(&ramp, &mut back_to_back(length));
        prop_assert!(cuts.iter().map(|cut| &cut.indices[..]).eq(expected));
        // A window that was cut short is tried again, so no number is left out.
        prop_assert!(cuts.iter().zip(0..).all(|(cut, number)| cut.window.part.trial.number == number));
    }

    #[test]
    fn a_radio_s_windows_stay_in_their_slots_across_gaps(
        ramp in ramps(), length in 1..300u64, guard in 0..50u64, origin in -500..500i64,
    ) {
        let slot = length + guard;
        let slot_at = |index: u64| {
            let since = u64::try_from(ramp.clock_of(index) as i64 - origin).ok()?;
            since.is_multiple_of(slot).then_some(since / slot)
        };
        let whole = ramp.valid_indices().filter(|&first| first + length <= ramp.length);
        let expected = whole
            .filter_map(|first| Some((first, slot_at(first)?)))
            .filter(|&(first, _)| ramp.is_unbroken(first, first + length - 1));
        let plan = plan(length);
        let expected = Vec::from_iter(expected.map(|(first, slot)| (first, plan.trial_in(slot).number)));
        let cuts = cut(&ramp, &mut Slotted::new(timing(origin, slot), plan));
        prop_assert_eq!(Vec::from_iter(cuts.iter().map(|cut| (cut.indices[0], cut.window.part.trial.number))), expected);
    }
}

#[test]
fn each_round_has_one_trial_of_each_role_in_an_order_that_favours_none() {
    let (plan, rounds) = (plan(100), 6000);
    let mut first = PerRole::<f64>::default();
    for round in 0..rounds {
        let roles = [0, 1, 2].map(|place| plan.role_in(3 * round + place));
        assert!(plan.roles.iter().all(|role| roles.contains(role)), "{roles:?}");
        first[roles[0]] += 1.0 / rounds as f64;
    }
    for &role in plan.roles {
        assert_near(first[role], 1.0 / 3.0, binomial_error(1.0 / 3.0, rounds));
    }
}

#[test]
fn the_pu_arrives_after_an_exponential_time_given_that_it_arrives_in_the_window() {
    let (length, trials) = (1000, 20_000);
    let plan = TrialPlan::new(&scenario(length, "mean-idle=1ms"), 1, CalibrationWindows::None);
    let early = (0..trials).filter(|&round| plan.trial(round, Role::Arrival).onset.unwrap() < length / 2).count();
    let expected = (1.0 - f64::exp(-0.5)) / (1.0 - f64::exp(-1.0));
    assert_near(early as f64 / trials as f64, expected, binomial_error(expected, trials));
    assert_eq!(plan.trial(0, Role::Idle).onset, None);
}
