use crate::fixtures::*;
use fdsense_dsp::Complex32;
use fdsense_model::DetectorChoice;
use fdsense_pipeline::Chain;
use fdsense_pipeline::detect::*;
use fdsense_pipeline::frame::TakesSamples;
use fdsense_pipeline::inject::ReceiveFilter;
use proptest::prelude::*;

const LENGTH: u64 = 2048;
const NARROW_PU: &str = "pu-bandwidth=0.1 pu-snr=0dB";
const DETECTORS: [&str; 6] = ["energy", "arrival", "band", "cav", "mme", "met"];

fn choice(detector: &str) -> DetectorChoice {
    scenario(LENGTH, &format!("detector={detector}")).detector
}

fn bank(detectors: &[&str]) -> Bank {
    let first = scenario(LENGTH, &format!("{NARROW_PU} detector={}", detectors[0]));
    let others = Vec::from_iter(detectors[1..].iter().map(|other| choice(other)));
    let bank = Bank::new(&first, &ReceiveFilter::default(), None, &others).unwrap();
    let resolved = in_loopback(&first, &settings(100));
    Chain::with_bank(&resolved, bank, &mut resolved.emulator()).unwrap().banks().first.clone()
}

fn statistics(bank: &mut Bank, window: &[Complex32], block_size: usize) -> Vec<f64> {
    bank.begin(window.len() as u64);
    window.chunks(block_size).for_each(|block| bank.take(block));
    let mut statistics = Vec::new();
    bank.finish(&mut statistics).unwrap();
    statistics
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_energy_is_the_mean_power(length in 1..5000usize, block_size in 1..1024usize, power in 1e-3..1e3) {
        let window = noise(0, length, power);
        let found = statistics(&mut Bank::energy(), &window, block_size)[0];
        prop_assert!((found / mean_power(&window) - 1.0).abs() < 1e-5);
    }

    #[test]
    fn neither_block_sizes_nor_an_unfinished_window_matter(number: u64, block_size in 1..1024usize, cut in 1..1024usize) {
        let (mut bank, window) = (bank(&DETECTORS), noise(number, LENGTH as usize, 1.0));
        let expected = statistics(&mut bank.clone(), &window, 1024);
        bank.begin(LENGTH);
        bank.take(&noise(0, cut, 100.0));
        for (found, expected) in statistics(&mut bank, &window, block_size).into_iter().zip(expected) {
            prop_assert!((found - expected).abs() < 1e-3 * expected.abs().max(1.0), "{} {}", found, expected);
        }
    }
}

#[test]
fn a_detector_gives_the_same_in_a_bank_as_alone() {
    let window = noise(0, LENGTH as usize, 1.0);
    let alone = DETECTORS.map(|detector| statistics(&mut bank(&[detector]), &window, 1024)[0]);
    assert_eq!(statistics(&mut bank(&DETECTORS), &window, 1024), alone);
}

#[test]
fn every_statistic_rises_with_a_pu_and_those_that_are_ratios_ignore_the_noise_power() {
    let mut bank = bank(&DETECTORS);
    let mut window = noise(0, LENGTH as usize, 1.0);
    let quiet = statistics(&mut bank, &window, 1024);
    let louder = statistics(&mut bank, &noise(0, LENGTH as usize, 4.0), 1024);
    add_tone(&mut window, 0.01, 1.0);
    let busy = statistics(&mut bank, &window, 1024);
    for (place, detector) in DETECTORS.into_iter().enumerate() {
        assert!(busy[place] > quiet[place], "{detector}");
        let is_unmoved = (louder[place] - quiet[place]).abs() < 1e-4 * quiet[place].abs();
        assert_eq!(is_unmoved, !["energy", "arrival"].contains(&detector), "{detector}");
    }
}

#[test]
fn a_statistic_that_is_not_finite_is_an_error_that_names_the_detector() {
    #[derive(Clone)]
    struct Broken;

    impl Detector for Broken {
        fn name(&self) -> &str {
            "broken"
        }
        fn begin(&mut self, _length: u64) {}
        fn take(&mut self, _block: &[Complex32]) {}
        fn statistic(&mut self) -> f64 {
            f64::NAN
        }
    }

    let own = OwnDetector::Streaming(Box::new(Broken));
    let mut bank = Bank::new(&scenario(LENGTH, ""), &ReceiveFilter::default(), Some(&own), &[]).unwrap();
    assert!(bank.finish(&mut Vec::new()).unwrap_err().to_string().contains("`broken` gave NaN"));
}

#[test]
fn the_cusum_answers_soon_after_a_step_however_its_blocks_are_grouped() {
    // A block at twice the power adds 64 (1 − ln 2) = 19.6 to the sum, so the third passes 50.
    let powers = [vec![1.0; 500], vec![2.0; 500]].concat();
    for group in [1, 7, 1000] {
        let mut cusum = CusumDetector::new(1.0, 1.0, 64.0, 64e-6);
        cusum.begin(0.0);
        assert_eq!(powers.chunks(group).find_map(|powers| cusum.take(powers, 50.0)), Some(502), "{group}");
    }
}

#[test]
fn the_cusum_follows_noise_that_rises_slowly() {
    // Over 13 s the power doubles, which as a step would raise the alarm at once.
    let powers = Vec::from_iter((0..200_000).map(|block| 1.0 + block as f32 / 200_000.0));
    let mut cusum = CusumDetector::new(1.0, 1.0, 64.0, 64e-6);
    cusum.begin(0.0);
    assert_eq!(cusum.take(&powers, 50.0), None);
}
