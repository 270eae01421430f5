//! Software loopback: the front end is a noise generator, and the sensor adds the rest.

use crate::outcome::StreamCounts;
use crate::pipeline::{Injection, Observation, Plan, Rule, Sensor, Signal, Tally, from_onset, with_measured_residual};
use crate::watch::{Start, Watcher};
use crate::{Origin, Outcome, Prediction, Settings, Threshold, parallel, predict};
use fdsense_dsp::{BLOCK, Band, Block, Complex32, Gaussian, Spectrum};
use fdsense_model::Scenario;
use fdsense_model::impairments::Cancel;
use fdsense_support::{Result, bad_input, interrupt};
use std::convert::Infallible;
use std::ops::Range;

const NAME: &str = "Software loopback";
/// A thread takes about this many samples of each role at a time.
const CHUNK_SAMPLES: u64 = 1 << 19;
const MOST_ROUNDS_IN_CHUNK: u64 = 2048;

/// Measures a scenario in software loopback.
pub fn emulate(scenario: &Scenario, settings: &Settings) -> Result<Outcome> {
    settings.validate()?;
    scenario.validate()?;
    let scenario = &with_measured_residual(scenario, settings.seed)?;
    let predicted = predict(scenario)?;
    let rule = rule_for(scenario, &predicted, settings);
    let (trials, fewest) = (settings.trials, rule.fewest_windows());
    if trials < fewest {
        return Err(bad_input!(
            "{trials} trials are too few to calibrate a threshold",
            "pass --trials {fewest} or more"
        ));
    }
    let plan = Plan::new(&scenario.critically_sampled(), settings.seed, rule);
    let emulator = Emulator::new(&scenario.critically_sampled(), settings.seed)?;
    let rounds_in_chunk = match emulator.sensor.warm_up_length() {
        0 => (CHUNK_SAMPLES / plan.window).clamp(1, MOST_ROUNDS_IN_CHUNK),
        // Each chunk starts cold, so it must be long beside its warm-up.
        warm_up => (CHUNK_SAMPLES.max(16 * warm_up) / plan.window).clamp(1, 16 * MOST_ROUNDS_IN_CHUNK),
    };
    let sense_chunk = |chunk: u64| {
        let mut emulator = emulator.clone();
        emulator.sensor.warm_up(3 * chunk * rounds_in_chunk);
        let rounds = chunk * rounds_in_chunk..trials.min((chunk + 1) * rounds_in_chunk);
        let mut observations: Vec<Observation> = Vec::with_capacity(plan.roles.len() * rounds_in_chunk as usize);
        for trial in rounds.flat_map(|round| plan.roles.iter().map(move |&role| (round, role))) {
            let trial = plan.trial(trial.0, trial.1);
            observations.push(
                trial.observed(emulator.sense(trial.number, from_onset(trial.onset)), trial.number * plan.window),
            );
        }
        observations
    };

    let mut tally = Tally::new(rule, settings, is_ideal(scenario) && rule.kind() != Threshold::Tracking);
    parallel::in_order(trials.div_ceil(rounds_in_chunk), settings.thread_count(), sense_chunk, |observations| {
        for observation in observations {
            tally.push(observation);
        }
        settings.progress.set(tally.rounds() as f64 / trials as f64);
        Ok(true)
    })?;
    if !tally.has_enough() {
        interrupt::check()?;
    }
    Ok(tally.finish(NAME.to_owned(), scenario, predicted, settings))
}

pub(crate) fn rule_for(scenario: &Scenario, predicted: &Prediction, settings: &Settings) -> Rule {
    match settings.threshold.or(is_ideal(scenario).then_some(Threshold::Theory)) {
        Some(Threshold::Theory) => Rule::Known(predicted.threshold),
        other => Rule::for_real_samples(other, scenario, predicted),
    }
}

/// Whether the windows are independent, and their floor is known exactly.
pub(crate) fn is_ideal(scenario: &Scenario) -> bool {
    !scenario.impairments.break_the_laws() && scenario.cancel == Cancel::Off
}

/// Emulates one window after another, for as long as the monitor wants.
pub(crate) fn emulate_for_monitor(scenario: &Scenario, settings: &Settings) -> Result<()> {
    let scenario = &with_measured_residual(scenario, settings.seed)?;
    let (Some(watch), predicted, sampled) = (&settings.watch, predict(scenario)?, scenario.critically_sampled()) else {
        return Ok(());
    };
    let (rule, name, origins) = (rule_for(scenario, &predicted, settings), NAME.to_owned(), [Origin::Injected; 2]);
    let start = Start {
        number: 0,
        name,
        scenario: scenario.clone(),
        predicted,
        rule,
        origins,
        noise: 1.0,
        dc: Complex32::ZERO,
    };
    let mut watcher = Watcher::begin(watch, start, sampled.sample_rate);
    let (plan, mut emulator, mut samples) =
        (Plan::new(&sampled, settings.seed, rule), Emulator::new(&sampled, settings.seed)?, 0);
    emulator.sensor.warm_up(0);
    for (round, role) in (0..).map(|slot| plan.slot(slot)) {
        let (trial, position) = (plan.trial(round, role), samples);
        let watched = emulator.emulate(trial.number, from_onset(trial.onset), plan.window, |block, _| {
            samples += block.len() as u64;
            if watcher.see(block, samples, StreamCounts { samples, ..StreamCounts::default() }) {
                Ok(true)
            } else {
                Err(())
            }
        });
        if watched.is_err() {
            break;
        }
        watcher.observe(trial.observed(emulator.energy(), position));
    }
    Ok(())
}

/// The spectrum of what the detector is given, with the PU idle and with it on.
pub fn emulated_spectra(scenario: &Scenario, seed: u64) -> [Vec<f64>; 2] {
    [(0, None), (1, Some(0))].map(|(number, onset)| {
        let mut spectrum = Spectrum::new(128);
        if let Ok(mut emulator) = Emulator::new(scenario, seed) {
            emulator.sensor.warm_up(number);
            let Ok(()) = emulator.emulate::<Infallible>(number, from_onset(onset), 1 << 20, |block, _| {
                spectrum.add(block, Complex32::ZERO);
                Ok(true)
            });
        }
        spectrum.density()
    })
}

/// Makes and senses one window at a time.
#[derive(Clone)]
pub(crate) struct Emulator {
    seed: u64,
    window: u64,
    pub sensor: Sensor,
    noise: Gaussian,
    /// Set where the noise is filtered.
    filtered_noise: Option<Band>,
    block: Box<Block>,
}

impl Emulator {
    pub fn new(scenario: &Scenario, seed: u64) -> Result<Self> {
        let (sensor, share) = (Sensor::new(scenario, seed, Injection::ALL)?, scenario.impairments.noise_bandwidth);
        let filtered_noise = (share < 1.0).then(|| Band::noise(share, Signal::Noise.key(seed, 0)));
        Ok(Self {
            seed,
            window: scenario.samples_per_window(),
            sensor,
            noise: Gaussian::new(Signal::Noise.key(seed, 0)),
            filtered_noise,
            block: Block::boxed(),
        })
    }

    /// E of trial `number`, whose PU is on in the given samples.
    pub fn sense(&mut self, number: u64, primary_on: impl Iterator<Item = Range<u64>>) -> f64 {
        let Ok(()) = self.emulate::<Infallible>(number, primary_on, self.window, |_, _| Ok(true));
        self.energy()
    }

    /// E of the window that was made last.
    fn energy(&self) -> f64 {
        self.sensor.sum() / self.window as f64
    }

    /// Makes `length` samples of trial `number`, and shows each block to `look` until that returns false.
    #[inline]
    pub fn emulate<E>(
        &mut self,
        number: u64,
        primary_on: impl Iterator<Item = Range<u64>>,
        length: u64,
        mut look: impl FnMut(&mut [Complex32], &Sensor) -> std::result::Result<bool, E>,
    ) -> std::result::Result<(), E> {
        let key = Signal::Noise.key(self.seed, number);
        self.noise.restart(key);
        self.filtered_noise.iter_mut().for_each(|band| band.rekey(key));
        self.sensor.begin_spans(number, primary_on);
        for first in (0..length).step_by(BLOCK) {
            let count = (length - first).min(BLOCK as u64) as usize;
            match &mut self.filtered_noise {
                Some(band) => {
                    self.block.0.fill(Complex32::ZERO);
                    band.add(&mut self.block.0[..count], 1.0);
                }
                None => self.noise.fill(&mut self.block.0[..Gaussian::padded(count)], 1.0),
            }
            let block = &mut self.block.0[..count];
            self.sensor.feed(block);
            if !look(block, &self.sensor)? {
                break;
            }
        }
        Ok(())
    }
}
