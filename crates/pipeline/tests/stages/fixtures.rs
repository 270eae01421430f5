//! Scenarios, signals and bounds that the tests of several stages share.

use fdsense_dsp::{Complex32, Gaussian, Reading, StreamKey};
use fdsense_model::{Hertz, Scenario};
use fdsense_pipeline::estimate::estimate_in_loopback;
use fdsense_pipeline::setup::{Experiment, Resolved, Settings, levels};
use fdsense_pipeline::source::{FrontEnd, MultiChannel, ReceivedStream};
use fdsense_support::{Result, Stop};
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeMap;

/// A seeded test may lie this many standard errors from its expectation: a chance of 6e-7 for a new seed.
const STANDARD_ERRORS: f64 = 5.0;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// At 1 MS/s, so that a window of `length` samples lasts as many microseconds. `keys` are `KEY=VALUE` words.
pub fn scenario(length: u64, keys: &str) -> Scenario {
    let mut scenario = Scenario::default();
    for word in format!("sample-rate=1MHz sensing-time={length}us {keys}").split_whitespace() {
        let (key, value) = word.split_once('=').unwrap();
        scenario.set(key, value).unwrap();
    }
    scenario
}

pub fn settings(trials: u64) -> Settings {
    let mut settings = Settings::default();
    (settings.trials, settings.threads) = (trials, Some(1));
    settings
}

pub fn experiment(scenario: &Scenario, settings: &Settings) -> Experiment {
    Experiment::new(scenario, levels::stated_in(scenario), settings)
}

pub fn in_loopback(scenario: &Scenario, settings: &Settings) -> Resolved {
    let experiment = experiment(scenario, settings);
    Resolved::new(&experiment, estimate_in_loopback(&experiment).unwrap()).unwrap()
}

/// White CSCG samples, from streams that the pipeline never draws on.
pub fn noise(number: u64, length: usize, power: f64) -> Vec<Complex32> {
    let mut samples = vec![Complex32::ZERO; Gaussian::padded(length)];
    Gaussian::new(StreamKey::new(u64::MAX, number, 99)).fill(&mut samples, power.sqrt() as f32);
    samples.truncate(length);
    samples
}

/// `frequency` is in cycles for each sample.
pub fn add_tone(samples: &mut [Complex32], frequency: f64, power: f64) {
    for (index, sample) in samples.iter_mut().enumerate() {
        let phase = std::f64::consts::TAU * (frequency * index as f64).fract();
        *sample += Complex32::from_polar(power.sqrt() as f32, phase as f32);
    }
}

pub fn mean_power(samples: &[Complex32]) -> f64 {
    samples.iter().map(|sample| f64::from(sample.norm_sqr())).sum::<f64>() / samples.len() as f64
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, standard_error: f64) {
    let bound = STANDARD_ERRORS * standard_error;
    assert!((found - expected).abs() <= bound, "{found} is not within {bound} of {expected}");
}

/// The mean power of `count` CSCG samples has a relative standard error of 1/√count.
#[track_caller]
pub fn assert_power(found: f64, expected: f64, count: usize) {
    assert_near(found, expected, expected / (count as f64).sqrt());
}

pub fn binomial_error(share: f64, trials: u64) -> f64 {
    (share * (1.0 - share) / trials as f64).sqrt()
}

/// A front end that plays samples from memory.
#[derive(Clone, Debug)]
pub struct Playback {
    pub samples: Vec<Complex32>,
    /// The samples that are lost just before each of these indices.
    pub gaps: BTreeMap<usize, u64>,
    /// The most that each read gives, in turn.
    pub read_sizes: Vec<usize>,
    pub is_repeatable: bool,
    /// A second channel, if it is not empty.
    pub second_channel: Vec<Complex32>,
    last_of_second: Vec<Vec<Complex32>>,
    next: usize,
    reads: usize,
    has_told_of_gap: bool,
}

impl Playback {
    pub fn of(samples: Vec<Complex32>) -> Self {
        Self {
            samples,
            gaps: BTreeMap::new(),
            read_sizes: vec![usize::MAX],
            is_repeatable: true,
            second_channel: Vec::new(),
            last_of_second: Vec::new(),
            next: 0,
            reads: 0,
            has_told_of_gap: false,
        }
    }

    pub fn stream(self) -> ReceivedStream<'static> {
        ReceivedStream::new(self, None, &Stop::default())
    }
}

impl FrontEnd for Playback {
    fn sample_rate(&self) -> Hertz {
        Hertz(1e6)
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        if self.next == self.samples.len() {
            return Ok(Reading::End);
        }
        if let (Some(&lost), false) = (self.gaps.get(&self.next), self.has_told_of_gap) {
            self.has_told_of_gap = true;
            return Ok(Reading::Gap(lost));
        }
        let end = self.gaps.range(self.next + 1..).next().map_or(usize::MAX, |(&index, _)| index);
        let most = self.read_sizes[self.reads % self.read_sizes.len()].min(buffer.len());
        let range = self.next..(self.next + most).min(end).min(self.samples.len());
        buffer[..range.len()].copy_from_slice(&self.samples[range.clone()]);
        self.last_of_second = Vec::from_iter(self.second_channel.get(range.clone()).map(<[_]>::to_vec));
        (self.next, self.reads, self.has_told_of_gap) = (range.end, self.reads + 1, false);
        Ok(Reading::Samples(range.len()))
    }

    fn is_repeatable(&self) -> bool {
        self.is_repeatable
    }

    fn read_from_the_start(&mut self) -> Result<()> {
        assert!(self.is_repeatable, "a pipe was rewound");
        (self.next, self.has_told_of_gap) = (0, false);
        Ok(())
    }

    fn clipping_level(&self) -> f32 {
        f32::INFINITY
    }
}

impl MultiChannel for Playback {
    fn other_channels(&self) -> &[Vec<Complex32>] {
        &self.last_of_second
    }
}
