//! Properties that hold for any input.

use crate::*;
use fdsense_dsp::Uniform;

/// Stretches of silence, noise, OFDM, a tone, DC or impulses, each at a level of its own.
fn any_signal(length: usize, random: &mut Uniform) -> Vec<Complex32> {
    let mut samples = Vec::new();
    while samples.len() < length {
        let count = 1 + random.below(30_000);
        let seed = random.below(1000) as u64;
        let step = 6.0 * random.draw() as f32;
        let stretch = match random.below(7) {
            0 => vec![Complex32::ZERO; count],
            1 => ofdm(count, 0.02 + 0.5 * random.draw(), seed),
            2 => Vec::from_iter((0..count).map(|index| Complex32::cis(step * index as f32))),
            3 => vec![Complex32::ONE; count],
            4 => each(&white(count, seed), |index, sample| sample * f32::from(index % 997 == 0)),
            _ => white(count, seed),
        };
        let level = 10f32.powf(3.0 * random.draw() as f32 - 2.5);
        samples.extend(stretch.iter().map(|sample| sample * level));
    }
    samples.truncate(length);
    samples
}

/// SI of `reference` whose delay and gain may step part-way, with noise and another signal.
fn any_reception(reference: &[Complex32], random: &mut Uniform) -> Vec<Complex32> {
    let radiated = each(reference, |_, x| x / (1.0 + 0.1 * x.norm_sqr()));
    let mut received = self_interference(&radiated, random.below(1200));
    if random.below(2) == 0 {
        let later = self_interference(&radiated, random.below(1200));
        let gain = 2.0 * random.draw() as f32;
        let from = random.below(reference.len());
        received = each(&received, |index, sample| if index < from { sample } else { later[index] * gain });
    }
    let noise = [0.0, 1.0, 1.0, 1000.0][random.below(4)];
    let noise = each(&white(reference.len(), 5000), |_, sample| sample * noise);
    sum(&sum(&received, &noise), &any_signal(reference.len(), random))
}

#[test]
fn it_never_leaves_more_than_came_in() {
    for seed in 0..60 {
        let random = &mut Uniform::new(StreamKey::new(seed, 0, 7));
        let reference = any_signal(100_000, random);
        let received = any_reception(&reference, random);
        let mut canceller = canceller([1, 7, 32, 64][random.below(4)], seed % 2 == 0);
        canceller.look_ahead(&reference[..LOOKAHEAD]);
        let mut input_energy = 0.0;
        let mut residual = 0.0;
        let mut start = 0;
        while start + LOOKAHEAD + 1024 < reference.len() {
            let count = 1 + random.below(1024);
            let mut block = received[start..][..count].to_vec();
            input_energy += energy(&block);
            canceller.process(&reference[start + LOOKAHEAD..][..count], &mut block);
            residual += energy(&block);
            // The slack is the rounding of sums in single precision.
            assert!(
                residual <= input_energy * (1.0 + 1e-5),
                "seed {seed}, sample {start}: {residual} of {input_energy}"
            );
            start += count;
            match random.below(80) {
                0 => canceller.note_gap(),
                1 => canceller.note_fault(),
                2 => {}
                _ => continue,
            }
            start += random.below(3000);
        }
    }
}

#[test]
fn later_samples_change_no_earlier_output() {
    let reference = white(60_000, 1);
    let received = sum(&self_interference(&reference, DELAY), &white(reference.len(), 2));
    let whole = cancelled(&mut canceller(32, true), &reference, &received);
    for from in [1000, 4097, 20_001, 50_033] {
        let changed = each(&received, |index, sample| if index < from { sample } else { -3.0 * sample });
        assert_eq!(cancelled(&mut canceller(32, true), &reference, &changed)[..from], whole[..from]);
    }
}

#[test]
fn the_pieces_that_samples_come_in_change_nothing() {
    let reference = white(200_000, 1);
    let received = sum(&self_interference(&reference, DELAY), &white(reference.len(), 2));
    let in_blocks = cancelled(&mut canceller(32, true), &reference, &received);
    let mut in_pieces = received[..in_blocks.len()].to_vec();
    let mut canceller = canceller(32, true);
    canceller.look_ahead(&reference[..LOOKAHEAD]);
    for (reference, received) in reference[LOOKAHEAD..].chunks(363).zip(in_pieces.chunks_mut(363)) {
        canceller.process(reference, received);
    }
    assert!(in_pieces == in_blocks);
}

#[test]
fn samples_that_are_no_numbers_spoil_nothing_after_them() {
    let mut reference = white(120_000, 1);
    let noise = white(reference.len(), 2);
    let mut received = sum(&self_interference(&reference, DELAY), &noise);
    received[30_000].re = f32::NAN;
    received[45_000].im = f32::INFINITY;
    reference[60_000].re = f32::NAN;
    let residual = cancelled(&mut canceller(32, true), &reference, &received);
    assert!(decibels_over(&noise, &residual, 80_000..120_000) < 0.05);
}
