//! The statistics, against figures from elsewhere.

use super::{WMBUS, white_noise};
use crate::harness::*;
use fdsense_dsp::detect::*;
use fdsense_dsp::{Complex32, Gaussian, StreamKey, Uniform, add_scaled, energy};
use std::f64::consts::TAU;

fn power(samples: &[Complex32]) -> f64 {
    energy(samples) / samples.len() as f64
}

/// Each statistic of `window`, which is taken in pieces.
fn all_statistics(window: &[Complex32], idle: &[Complex32], piece: usize) -> [f64; 8] {
    let bins = frame_length(window.len() as u64);
    let mut spectrum = H0Spectrum::new(bins);
    spectrum.take(idle);
    spectrum.keep();
    let density = spectrum.density();
    let inside = Vec::from_iter((0..bins).map(|bin| frequency_of(bin, bins).abs() < 0.061));
    let ratio = LogLikelihoodRatio::new(power(idle), 0.25, 1.0);

    let mut exciser = Exciser::default();
    let mut weigher = EckartFilter::new(&density, &vec![1.0; bins]);
    let mut band = BandRatio::new(&density, &inside, &Vec::from_iter(inside.iter().map(|is_inside| !is_inside)));
    let mut arrival = ArrivalTest::new(ratio, 8);
    let mut runs = BlockPowers::new(8);
    let mut correlations = Correlations::default();
    let (mut excised, mut weighed, mut powers) = (Vec::new(), Vec::new(), Vec::new());
    arrival.begin();
    for piece in window.chunks(piece) {
        exciser.take(piece, |out| excised.extend_from_slice(out));
        weigher.take(Some(piece), |out| weighed.extend_from_slice(out));
        band.take(piece);
        arrival.take(piece);
        runs.push(piece, &mut powers);
        correlations.take(piece);
    }
    exciser.finish(|out| excised.extend_from_slice(out));
    weigher.take(None, |out| weighed.extend_from_slice(out));
    assert_eq!([excised.len(), weighed.len()], [window.len(); 2]);
    let mut cusum = Cusum::default();
    let greatest = powers.iter().map(|&power| cusum.add(ratio.of(power, 8))).fold(0.0, f64::max);
    let matrix = correlations.matrix();
    [
        power(&excised),
        power(&weighed),
        band.finish(),
        arrival.finish(),
        greatest,
        matrix.cav(),
        matrix.mme(),
        matrix.met(),
    ]
}

#[test]
fn the_test_vector_of_the_reference_is_met() {
    let Some(file) = real_capture(WMBUS) else { return };
    let value = |byte: u8| (f32::from(byte) - 127.5) / 128.0;
    let bytes = std::fs::read(file).unwrap();
    let samples =
        Vec::from_iter(bytes[..2 * 40_400].chunks(2).map(|pair| Complex32::new(value(pair[0]), value(pair[1]))));
    let expected = [0.005123901, 0.01189603, 1.263897, 25.54399, 37.47549, 1.789264, 2.917107, 0.1493535];
    for (found, expected) in all_statistics(&samples[..400], &samples[400..], 400).into_iter().zip(expected) {
        assert!((found / expected - 1.0).abs() < 1e-5, "{found} for {expected}");
    }
}

#[test]
fn no_statistic_depends_on_how_its_window_is_cut() {
    let mut samples = white_noise(1 << 17, 1.0);
    samples.iter_mut().step_by(97).for_each(|sample| *sample *= 9.0);
    for length in [24, 37, 403, 2048, 5003] {
        let whole = all_statistics(&samples[..length], &samples[length..], length);
        for piece in [1, 7, 9, 64, 1024] {
            for (found, expected) in
                all_statistics(&samples[..length], &samples[length..], piece).into_iter().zip(whole)
            {
                assert!(
                    (found - expected).abs() < 1e-4 * (1.0 + expected.abs()),
                    "{length} by {piece}: {found} for {expected}"
                );
            }
        }
    }
}

/// Tomaž Šolc's simulation of a wireless microphone, from avian2/spectrum-sensing-methods: real samples at 1 MHz.
#[test]
fn the_lowest_snr_is_that_of_solc_s_table() {
    const TRIALS: usize = 4000;
    const LENGTH: usize = 25_000;
    let published = [-16.41, -18.03, -17.94, -18.27];
    let levels = [-19.0, -18.5, -18.0, -17.5, -17.0, -16.5, -16.0];
    let phases =
        Vec::from_iter((0..LENGTH).map(|n| {
            Complex32::cis((TAU * 0.25 * (n % 4) as f64 + 15.0 / 3.9 * (TAU * 3.9e-3 * n as f64).cos()) as f32)
        }));
    // The tests are not optimised, so the library's kernel adds the carrier.
    let in_quadrature = Vec::from_iter(phases.iter().map(|phase| phase * Complex32::I));
    let mut noise = Gaussian::new(StreamKey::new(1, 0, 0));
    let mut random = Uniform::new(StreamKey::new(1, 0, 1));
    let mut window = vec![Complex32::ZERO; LENGTH];
    let mut statistics_at = |snr: f64| {
        let trial = |_| {
            let carrier = Complex32::from_polar((2.0 * snr).sqrt() as f32, (TAU * random.draw()) as f32);
            noise.fill(&mut window, 2f32.sqrt());
            add_scaled(&mut window, &phases, carrier.re);
            add_scaled(&mut window, &in_quadrature, carrier.im);
            for sample in &mut window {
                sample.im = 0.0;
            }
            let mut correlations = Correlations::default();
            correlations.take(&window);
            let matrix = correlations.matrix();
            [power(&window), matrix.cav(), matrix.mme(), matrix.met()]
        };
        Vec::from_iter((0..TRIALS).map(trial))
    };
    let decile = |trials: &[[f64; 4]], detector: usize, tenths: usize| {
        let mut values = Vec::from_iter(trials.iter().map(|trial| trial[detector]));
        *values.select_nth_unstable_by(TRIALS * tenths / 10, f64::total_cmp).1
    };
    let idle = statistics_at(0.0);
    let busy = levels.map(|level| statistics_at(10f64.powf(level / 10.0)));
    for (detector, published) in published.into_iter().enumerate() {
        // P_d is 0.9 at P_f 0.1 where this passes 0.
        let margins = busy.each_ref().map(|busy| decile(busy, detector, 1) - decile(&idle, detector, 9));
        let above = margins.iter().position(|&margin| margin > 0.0).unwrap();
        let lowest = levels[above] - 0.5 * margins[above] / (margins[above] - margins[above - 1]);
        println!("detector {detector}: {lowest:.2} dB for {published}");
        assert!((lowest - published).abs() < 0.3, "detector {detector}: {lowest} for {published}");
    }
}
