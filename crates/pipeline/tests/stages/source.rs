use crate::fixtures::*;
use crate::ramp::{index_of, ramps};
use fdsense_dsp::{Complex32, Complex64};
use fdsense_pipeline::source::*;
use proptest::prelude::*;

/// Each sample of the rest of the pass, with its state and its place on the clock.
fn read_all(stream: &mut ReceivedStream<'_>) -> Vec<(Complex32, State, u64)> {
    let mut all = Vec::new();
    while let Some((position, samples)) = stream.next_stretch().unwrap() {
        all.extend(samples.iter().enumerate().map(|(ahead, &sample)| (sample, position.state, position.clock(ahead))));
    }
    all
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn each_valid_sample_comes_once_with_its_label_and_its_time(ramp in ramps()) {
        let found = read_all(&mut ramp.stream()).into_iter().map(|(sample, state, at)| (index_of(sample), state, at));
        let expected = ramp.valid_indices().map(|index| (index, ramp.state_of(index), ramp.clock_of(index)));
        prop_assert!(found.eq(expected));
    }

    #[test]
    fn the_last_pass_starts_again_wherever_the_first_stopped(ramp in ramps(), stretches in 0..12usize) {
        let mut stream = ramp.stream();
        for _ in 0..stretches {
            stream.next_stretch().unwrap();
        }
        stream.begin_pass(Pass { is_last: true, ..Pass::default() }).unwrap();
        prop_assert_eq!(read_all(&mut stream), read_all(&mut ramp.stream()));

        let counts = stream.counts(0);
        let gaps = || ramp.gaps.range(..ramp.length as usize);
        prop_assert_eq!((counts.samples, counts.gaps), (ramp.length, gaps().count() as u64));
        prop_assert_eq!(counts.lost_samples, gaps().map(|(_, lost)| lost).sum::<u64>());
    }
}

#[test]
fn the_gate_marks_a_burst_and_two_blocks_on_each_side() {
    let mut samples = noise(0, 40 * NOISE_BLOCK, 1.0);
    add_tone(&mut samples[20 * NOISE_BLOCK..23 * NOISE_BLOCK], 0.1, 10.0);
    let mut stream = Playback::of(samples).stream();
    stream.begin_pass(Pass { gate: Some(BurstGate::new(Complex64::ZERO, 2.0)), ..Pass::default() }).unwrap();

    let marked = read_all(&mut stream).into_iter().filter(|(_, state, _)| *state == State::Burst).map(|(.., at)| at);
    assert!(marked.eq(18 * NOISE_BLOCK as u64..25 * NOISE_BLOCK as u64));
    assert_eq!(stream.counts(0).left_out_samples, 7 * NOISE_BLOCK as u64);
}

#[test]
fn normalisation_removes_dc_and_brings_the_noise_floor_to_one() {
    let dc = Complex32::new(0.5, -0.25);
    let mut stream = Playback::of(vec![dc + 0.25, dc - Complex32::I]).stream();
    stream.follows_dc = false;
    stream.begin_pass(Pass { normalisation: Some(Normalisation { dc, noise: 0.0625 }), ..Pass::default() }).unwrap();
    let found = Vec::from_iter(read_all(&mut stream).into_iter().map(|(sample, ..)| sample));
    assert_eq!(found, [Complex32::ONE, -4.0 * Complex32::I]);
}

#[test]
fn the_emulator_s_noise_depends_on_the_seed_and_the_window_alone() {
    let window = |emulator: &mut Emulator, number| {
        emulator.begin_window(number);
        emulator.take(1000).to_vec()
    };
    let mut used = Emulator::white(1);
    let (fifth, sixth) = (window(&mut used, 5), window(&mut used, 6));
    assert_eq!(sixth, window(&mut Emulator::white(1), 6));
    assert_ne!(sixth, fifth);
    assert_ne!(sixth, window(&mut Emulator::white(2), 6));
    assert_power(mean_power(&[fifth, sixth].concat()), 1.0, 2000);
}
