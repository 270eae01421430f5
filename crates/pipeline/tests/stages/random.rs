use fdsense_pipeline::random::NumbersFrom::*;
use fdsense_pipeline::random::*;
use fdsense_pipeline::setup::MAX_TRIALS;
use std::collections::BTreeSet;

#[test]
fn windows_for_different_purposes_never_share_a_number() {
    let purposes =
        [TrackerLeadIn, DetectorTraining, ResidualMeasurement, WarmUp, CancellerTraining, CarrierSense, SplicedTail];
    for count in [0, NUMBERS_IN_ROUND * MAX_TRIALS] {
        let mut numbers = BTreeSet::from([count]);
        for purpose in purposes {
            assert!(numbers.insert(purpose.number(count)));
            assert_eq!(ordinal(purpose.number(count)), count);
        }
    }
}

#[test]
fn derived_seeds_differ_from_the_user_s_and_from_each_other() {
    let runs = [SeedFor::TrainingSet, SeedFor::CountWithBursts, SeedFor::Point(0), SeedFor::Point(999_999)];
    let mut seeds = BTreeSet::from([1, 2, 3]);
    for seed in 1..=3 {
        assert!(runs.iter().all(|run| seeds.insert(run.derived_from(seed))));
    }
}
