use crate::fixtures::*;
use fdsense_dsp::Complex32;
use fdsense_model::Decibels;
use fdsense_pipeline::estimate::*;
use fdsense_pipeline::inject::Origin;
use fdsense_pipeline::setup::{Estimation, Experiment, Resolved, StatedNoiseFloor, levels};
use fdsense_pipeline::source::Labels;
use fdsense_support::Doubt;

const LENGTH: usize = 1 << 18;
/// N₀ at −40 dBFS.
const FLOOR: f64 = 1e-4;

fn of_noise(keys: &str) -> Experiment {
    experiment(&scenario(1000, keys), &settings(100))
}

fn floor_of(estimation: &Estimation) -> f64 {
    estimation.levels.noise.unwrap().value.to_power().0
}

#[test]
fn the_noise_estimate_leaves_out_dc_and_bursts() {
    let dc = Complex32::new(0.02, -0.01);
    let mut samples = Vec::from_iter(noise(0, LENGTH, FLOOR).into_iter().map(|sample| sample + dc));
    for period in samples.chunks_mut(LENGTH / 8) {
        add_tone(&mut period[LENGTH / 16..][..LENGTH / 32], 0.1, 30.0 * FLOOR);
    }
    let found = NoiseEstimate::of(&mut Playback::of(samples).stream(), SampleBudget::idle(u64::MAX)).unwrap();
    let idle = 3 * LENGTH / 4;
    assert_power(found.power(), FLOOR, idle);
    assert_near(f64::from((found.dc() - dc).norm()), 0.0, (FLOOR / idle as f64).sqrt());
    assert!((found.idle_share - 0.75).abs() < 0.01, "{}", found.idle_share);
}

#[test]
fn estimation_leaves_the_stream_at_its_start_with_the_noise_at_a_power_of_one() {
    for is_repeatable in [true, false] {
        let mut playback = Playback::of(noise(0, LENGTH, FLOOR));
        playback.is_repeatable = is_repeatable;
        let mut stream = playback.stream();
        let estimation = estimate(&mut stream, &of_noise("")).unwrap();
        assert_power(floor_of(&estimation), FLOOR, LENGTH);
        assert!(estimation.filter.is_flat() && estimation.warnings.is_empty() && estimation.causes.is_empty());

        let mut samples = Vec::new();
        while let Some((_, stretch)) = stream.next_stretch().unwrap() {
            samples.extend_from_slice(stretch);
        }
        assert_eq!(samples.len(), LENGTH);
        assert_power(mean_power(&samples), 1.0, LENGTH);
    }
}

#[test]
fn real_si_is_measured_over_a_stated_noise_floor_and_is_in_doubt_without_one() {
    let mut experiment = of_noise("zeta=0.08");
    experiment.origins.leakage = Origin::Real;
    let with_si = || Playback::of(noise(0, LENGTH, 4.0 * FLOOR)).stream();
    let doubts = estimate(&mut with_si(), &experiment).unwrap().warnings;
    assert_eq!(Vec::from_iter(doubts.iter().map(|warning| warning.doubt)), [Doubt::FloorUnknown]);

    experiment.floor = StatedNoiseFloor::At(levels::given(Decibels(-40.0)));
    let resolved = Resolved::new(&experiment, estimate(&mut with_si(), &experiment).unwrap()).unwrap();
    assert_power(resolved.scenario.floor().0, 4.0, LENGTH);
    assert_eq!(experiment.scenario.zeta, 0.08);
}

#[test]
fn a_recorded_pu_s_snr_comes_from_the_samples_that_are_labelled_busy() {
    let mut stream = Playback::of([noise(0, LENGTH, FLOOR), noise(1, LENGTH, 1.5 * FLOOR)].concat()).stream();
    stream.labels = Labels::new(None, Vec::from_iter(Some(LENGTH as u64..u64::MAX)));
    let mut experiment = experiment(&scenario(1000, "pu-snr=-20dB"), &settings(1000));
    experiment.origins.primary = Origin::Real;
    let snr = estimate(&mut stream, &experiment).unwrap().levels.primary.value.to_power().0;
    assert_power(1.0 + snr, 1.5, LENGTH / 2);
}

#[test]
fn noise_that_is_constant_or_too_short_has_no_floor() {
    let error_of = |samples| estimate(&mut Playback::of(samples).stream(), &of_noise("")).err().unwrap().to_string();
    assert!(error_of(noise(0, 500, FLOOR)).contains("too short"));
    let squelched = [noise(0, 5000, FLOOR), vec![Complex32::ZERO; 5000]].concat();
    assert!(error_of(squelched).contains("exactly zero"));
}
