use fdsense_dsp::{Gaussian, StreamKey};
use fdsense_engine::{Complex32, FrontEnd, Hertz, Reading, Result, Threshold, measure};

use crate::common::{assert_coverage, scenario, settings};

/// Noise at −20 dBFS over a DC offset, in reads of 1000 samples whose amplitude `level` scales.
struct Noise<F> {
    source: Gaussian,
    position: usize,
    length: usize,
    level: F,
}

fn noise<F: Fn(usize) -> Option<f32>>(seed: u64, length: usize, level: F) -> Noise<F> {
    Noise { source: Gaussian::new(StreamKey::new(seed, 0, 99)), position: 0, length, level }
}

impl<F: Fn(usize) -> Option<f32>> FrontEnd for Noise<F> {
    fn sample_rate(&self) -> Hertz {
        Hertz(1e6)
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        if self.position >= self.length {
            return Ok(Reading::End);
        }
        let Some(level) = (self.level)(self.position / 1000) else {
            self.position += 1000;
            return Ok(Reading::Gap(1000));
        };
        let count = buffer.len().min(1000 - self.position % 1000);
        buffer[..count].fill(Complex32::new(0.2, -0.1));
        self.source.add(&mut buffer[..count], 0.1 * level);
        self.position += count;
        Ok(Reading::Samples(count))
    }
}

const SHORT: &str = "sensing-time=100us pu-snr=-3dB";

#[test]
fn white_noise_with_bursts_and_gaps_gives_the_prediction() {
    let level = |read: usize| match read % 100 {
        10..=39 => Some(2.0),
        70 => None,
        _ => Some(1.0),
    };
    for rule in [Threshold::Theory, Threshold::Calibrated] {
        let mut settings = settings(20_000, 1);
        settings.threshold = Some(rule);
        let outcome = measure(&mut noise(1, 6_000_000, level), &scenario(SHORT), &settings).unwrap();
        let real = outcome.real.as_ref().unwrap();
        let doubts: Vec<&str> = outcome.warnings.iter().map(|warning| warning.code.as_str()).collect();
        assert!(outcome.agrees_with_model() && doubts == ["bursts_left_out"], "{doubts:?}");
        assert!((real.noise_dbfs.0 + 20.0).abs() < 0.03);
        assert_eq!((real.stream.samples, real.stream.lost_samples), (5_940_000, 60_000));
        assert!((1_800_000..1_900_000).contains(&real.stream.left_out_samples) && real.stream.discarded_windows > 60);
    }
}

#[test]
fn no_stretch_of_noise_is_counted_twice() {
    let outcome = measure(&mut noise(1, 300_000, |_| Some(1.0)), &scenario(SHORT), &settings(20_000, 1)).unwrap();
    let scored = outcome.measured.false_alarm.trials + outcome.measured.detection.trials;
    assert_eq!((scored, outcome.reference_windows), (2000, 1000));
}

#[test]
fn intervals_hold_on_a_floor_that_wanders() {
    let run = |seed: u64, length| {
        let level = |read: usize| {
            let mut level = [Complex32::ZERO];
            Gaussian::new(StreamKey::new(seed, read as u64 / 6, 98)).fill(&mut level, 0.05);
            Some(1.0 + level[0].re)
        };
        measure(&mut noise(seed, length, level), &scenario(SHORT), &settings(1_000_000, seed)).unwrap()
    };
    let truth = run(1000, 30_000_000);
    assert!(truth.warnings.iter().any(|warning| warning.code == "noise_not_white"));
    let covers = |seed: &u64| {
        run(*seed, 300_000).measured.false_alarm.estimate.covers(truth.measured.false_alarm.estimate.value)
    };
    assert_coverage((0..300).filter(covers).count() as u64, 300, 0.95, 1.0, "P_f");
}
