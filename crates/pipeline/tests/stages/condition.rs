use crate::fixtures::*;
use fdsense_dsp::Complex32;
use fdsense_pipeline::condition::Conditioner;
use proptest::prelude::*;

const LENGTH: usize = 4096;
const BINS: usize = 64;

fn conditioned(conditioner: &mut Conditioner, window: &[Complex32], block_size: usize) -> Vec<Complex32> {
    let mut out = Vec::new();
    conditioner.begin();
    for block in window.chunks(block_size) {
        conditioner.take(block, |samples| out.extend_from_slice(samples));
    }
    conditioner.flush(|samples| out.extend_from_slice(samples));
    out
}

fn trained(mut conditioner: Conditioner, h0_window: impl Fn(u64) -> Vec<Complex32>) -> Conditioner {
    while conditioner.training_windows() > 0 {
        let window = h0_window(conditioner.training_windows());
        assert!(conditioned(&mut conditioner, &window, 1024).is_empty(), "a training window was passed on");
        conditioner.learn();
    }
    conditioner
}

fn with_spur(number: u64) -> Vec<Complex32> {
    let mut window = noise(number, LENGTH, 1.0);
    add_tone(&mut window, 0.25, 10.0);
    window
}

fn for_a_white_pu(excises: bool) -> Conditioner {
    trained(Conditioner::new(LENGTH as u64, excises, Some(vec![1.0; BINS]), true), with_spur)
}

#[test]
fn excision_takes_out_a_pulse_and_leaves_the_noise() {
    let mut window = noise(0, LENGTH, 1.0);
    add_tone(&mut window[2000..2020], 0.1, 1e4);
    assert!(mean_power(&window) > 40.0);
    let out = conditioned(&mut Conditioner::new(LENGTH as u64, true, None, false), &window, 1024);
    assert_power(mean_power(&out), 1.0, LENGTH);
}

#[test]
fn weighting_learns_to_reject_a_spur_and_passes_the_rest() {
    let mut conditioner = for_a_white_pu(false);
    let mut gain_at = |frequency| {
        let mut tone = vec![Complex32::ZERO; LENGTH];
        add_tone(&mut tone, frequency, 1.0);
        mean_power(&conditioned(&mut conditioner, &tone, 1024))
    };
    assert!(gain_at(0.25) < gain_at(-0.25) / 100.0);
}

#[test]
fn the_gain_is_the_share_of_the_h0_power_that_is_passed() {
    let mut conditioner = for_a_white_pu(false);
    let window = with_spur(1 << 40);
    let energy = |samples: &[Complex32]| mean_power(samples) * samples.len() as f64;
    let passed = energy(&conditioned(&mut conditioner, &window, 1024)) / energy(&window);
    assert_power(passed, conditioner.gain(), LENGTH / 2);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn neither_block_sizes_nor_an_unfinished_window_matter(excises: bool, block_size in 1..1024usize, cut in 0..LENGTH) {
        let mut conditioner = for_a_white_pu(excises);
        let expected = conditioned(&mut conditioner.clone(), &with_spur(0), 1024);
        conditioner.begin();
        noise(1, cut, 100.0).chunks(1024).for_each(|block| conditioner.take(block, |_| {}));
        let found = conditioned(&mut conditioner, &with_spur(0), block_size);
        prop_assert_eq!(found.len(), expected.len());
        prop_assert!(found.iter().zip(&expected).all(|(found, expected)| (found - expected).norm() < 1e-4));
    }
}
