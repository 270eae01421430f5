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

/// Leakage of `sent` that slips and steps half-way, with noise and another signal.
fn any_reception(sent: &[Complex32], random: &mut Uniform) -> Vec<Complex32> {
    let radiated = each(sent, |_, x| x / (1.0 + 0.1 * x.norm_sqr()));
    let mut received = leakage(&radiated, random.below(1200));
    if random.below(2) == 0 {
        let later = leakage(&radiated, random.below(1200));
        let gain = 2.0 * random.draw() as f32;
        let from = random.below(sent.len());
        received = each(&received, |index, sample| if index < from { sample } else { later[index] * gain });
    }
    let noise = [0.0, 1.0, 1.0, 1000.0][random.below(4)];
    let noise = each(&white(sent.len(), 5000), |_, sample| sample * noise);
    sum(&sum(&received, &noise), &any_signal(sent.len(), random))
}

#[test]
fn it_never_leaves_more_than_came_in() {
    for seed in 0..60 {
        let random = &mut Uniform::new(StreamKey::new(seed, 0, 7));
        let sent = any_signal(100_000, random);
        let received = any_reception(&sent, random);
        let mut canceller = canceller([1, 7, 32, 64][random.below(4)], seed % 2 == 0);
        canceller.look_ahead(&sent[..LOOKAHEAD]);
        let mut came = 0.0;
        let mut left = 0.0;
        let mut start = 0;
        while start + LOOKAHEAD + 1024 < sent.len() {
            let count = 1 + random.below(1024);
            let mut block = received[start..][..count].to_vec();
            came += energy(&block);
            canceller.process(&sent[start + LOOKAHEAD..][..count], &mut block);
            left += energy(&block);
            // The slack is the rounding of sums in single precision.
            assert!(left <= came * (1.0 + 1e-5), "seed {seed}, sample {start}: {left} of {came}");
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
    let sent = white(60_000, 1);
    let received = sum(&leakage(&sent, DELAY), &white(sent.len(), 2));
    let whole = cancelled(&mut canceller(32, true), &sent, &received);
    for from in [1000, 4097, 20_001, 50_033] {
        let changed = each(&received, |index, sample| if index < from { sample } else { -3.0 * sample });
        assert_eq!(cancelled(&mut canceller(32, true), &sent, &changed)[..from], whole[..from]);
    }
}

#[test]
fn the_pieces_that_samples_come_in_change_nothing() {
    let sent = white(200_000, 1);
    let received = sum(&leakage(&sent, DELAY), &white(sent.len(), 2));
    let in_blocks = cancelled(&mut canceller(32, true), &sent, &received);
    let mut in_pieces = received[..in_blocks.len()].to_vec();
    let mut canceller = canceller(32, true);
    canceller.look_ahead(&sent[..LOOKAHEAD]);
    for (sent, received) in sent[LOOKAHEAD..].chunks(363).zip(in_pieces.chunks_mut(363)) {
        canceller.process(sent, received);
    }
    assert!(in_pieces == in_blocks);
}

#[test]
fn samples_that_are_no_numbers_spoil_nothing_after_them() {
    let mut sent = white(120_000, 1);
    let noise = white(sent.len(), 2);
    let mut received = sum(&leakage(&sent, DELAY), &noise);
    received[30_000].re = f32::NAN;
    received[45_000].im = f32::INFINITY;
    sent[60_000].re = f32::NAN;
    let left = cancelled(&mut canceller(32, true), &sent, &received);
    assert!(decibels_over(&noise, &left, 80_000..120_000) < 0.05);
}
