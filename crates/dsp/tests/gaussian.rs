//! The generator's statistics. Every bound is five standard errors of its own sample size.

use fdsense_dsp::{BLOCK, Complex32, Complex64, Gaussian, StreamKey, energy};

const SIGMAS: f64 = 5.0;

fn draw(seed: u64, trial: u64, signal: u64, length: usize) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; length];
    Gaussian::new(StreamKey::new(seed, trial, signal)).fill(&mut samples, 1.0);
    samples
}

fn blocks(seed: u64, count: u64, mut each: impl FnMut(&[Complex32])) -> f64 {
    let mut block = [Complex32::ZERO; BLOCK];
    // Short trials, as the emulator uses: the first outputs after seeding count in full.
    for trial in 0..count / 8 {
        let mut source = Gaussian::new(StreamKey::new(seed, trial, 0));
        for _ in 0..8 {
            source.fill(&mut block, 1.0);
            each(&block);
        }
    }
    (count * BLOCK as u64) as f64
}

/// Asserts that terms of the given variance average to zero.
fn assert_zero_mean(terms: impl Iterator<Item = Complex32>, variance: f64, what: &str) {
    let (sum, n) =
        terms.fold((Complex64::ZERO, 0.0), |(s, n), t| (s + Complex64::new(t.re.into(), t.im.into()), n + 1.0));
    assert!(sum.norm() < SIGMAS * (variance * n).sqrt(), "{what}: {}", sum / n);
}

fn assert_independent(a: &[Complex32], b: &[Complex32], what: &str) {
    let pairs = || a.iter().zip(b);
    assert_zero_mean(pairs().map(|(a, b)| a * b.conj()), 1.0, what);
    assert_zero_mean(pairs().map(|(a, b)| a * b), 1.0, what);
    assert_zero_mean(pairs().map(|(a, b)| ((a.norm_sqr() - 1.0) * (b.norm_sqr() - 1.0)).into()), 1.0, what);
}

#[test]
fn mean_power_is_right_to_one_part_in_ten_thousand() {
    let mut sum = 0.0;
    let n = blocks(1, 2_500_000, |block| sum += energy(block));
    assert!(SIGMAS / n.sqrt() < 1e-4);
    assert!((sum / n - 1.0).abs() < SIGMAS / n.sqrt(), "{}", sum / n);
}

#[test]
fn power_is_exponential_out_to_fifteen_times_its_mean() {
    let mut above = [0u64; 16];
    let n = blocks(2, 1_000_000, |block| block.iter().for_each(|s| above[(s.norm_sqr() as usize).min(15)] += 1));
    for level in 1..16 {
        let count = above[level..].iter().sum::<u64>() as f64;
        let p = (-(level as f64)).exp();
        assert!((count - n * p).abs() < SIGMAS * (n * p * (1.0 - p)).sqrt(), "{count} above {level}");
    }
}

#[test]
fn samples_are_circular() {
    let samples = draw(3, 0, 0, 1 << 23);
    for (order, variance) in [(1, 1.0), (2, 2.0), (3, 6.0), (4, 24.0)] {
        assert_zero_mean(samples.iter().map(|s| s.powi(order)), variance, "moment");
    }
    let mut sectors = [0.0f64; 64];
    for s in samples.iter() {
        sectors[((s.arg() / std::f32::consts::TAU + 0.5) * 64.0) as usize % 64] += 1.0;
    }
    let expected = samples.len() as f64 / 64.0;
    assert!(sectors.iter().all(|count| (count - expected).abs() < SIGMAS * expected.sqrt()));
}

#[test]
fn samples_are_white_across_lanes_and_steps() {
    let samples = draw(4, 0, 0, 1 << 21);
    for lag in (1..=49).chain([64, 256, 1024]) {
        assert_independent(&samples, &samples[lag..], &format!("lag {lag}"));
    }
}

#[test]
fn each_pair_of_lanes_is_independent_from_the_first_step() {
    let starts: Vec<_> = (0..100_000).map(|trial| draw(5, trial, 0, 16)).collect();
    let positions: Vec<Vec<_>> = (0..16).map(|at| starts.iter().map(|start| start[at]).collect()).collect();
    for (at, samples) in positions.iter().enumerate() {
        assert_zero_mean(samples.iter().map(|s| (s.norm_sqr() - 1.0).into()), 1.0, "first power");
        for other in positions[..at].iter() {
            assert_independent(samples, other, "lanes");
        }
    }
}

#[test]
fn neighbouring_seeds_trials_and_signals_are_independent() {
    let starts =
        |seed, step: u64, signal| (0..20_000).flat_map(|t| draw(seed, 3 * t + step, signal, 48)).collect::<Vec<_>>();
    let base = starts(1, 0, 0);
    for (seed, step, signal) in [(2, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 2, 0), (1, 0, 1), (1, 0, 2)] {
        assert_independent(&base, &starts(seed, step, signal), &format!("{seed} {step} {signal}"));
    }
}
