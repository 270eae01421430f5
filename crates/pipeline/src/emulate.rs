//! A measurement in software loopback, on every core.

use crate::cancel::InjectAndCancel;
use crate::chain::Pipeline;
use crate::detect::{AnyDetector, Energy, detector_for};
use crate::estimate::{Stability, with_measured_residual};
use crate::frame::{
    Batcher, FaultCheck, InOrder, NUMBERS_IN_ROUND, Observation, Request, Shuffled, TrialPlan, Window, WindowSchedule,
    Windows, taught,
};
use crate::inject::{DriftSampling, ReceiveFilter};
use crate::parallel;
use crate::setup::{
    Expectation, Levels, LiveStream, OpenTestbed, Origin, Origins, Settings, TestbedKind, Threshold, levels, settings,
};
use crate::sink::{Outcome, Rivals, Spectra, Tally};
use crate::source::Emulator;
use crate::threshold::{WINDOWS_TO_SETTLE, is_ideal};
use fdsense_dsp::{Complex32, Spectrum};
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_support::{Result, bad_input};
use serde_json::{Value, json};
use std::ops::Range;

/// A thread takes about this many samples of each role at a time.
const CHUNK_SAMPLES: u64 = 1 << 19;
const MOST_ROUNDS_IN_CHUNK: u64 = 2048;
/// Whatever has a memory meets a drift at its real speed, so it needs this many starts to see the whole period.
const FEWEST_CHUNKS_UNDER_DRIFT: u64 = 16;
/// The random streams of the windows that only teach a tracker.
const LEAD_IN_NUMBERS: u64 = 1 << 49;
const SPECTRUM_BINS: usize = 128;
const SPECTRUM_SAMPLES: u64 = 1 << 20;

pub fn emulate(asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Outcome> {
    let expectation = expect(asked, levels, settings)?;
    let trials = settings.trials;
    let fewest = expectation.rule.fewest_windows();
    if trials < fewest {
        return Err(bad_input!(
            "{trials} trials are too few to calibrate a threshold",
            "pass [key:trials={fewest}] or more"
        ));
    }
    let mut stages = Stages::new(&expectation, settings)?;
    if !stages.tracks_the_floor {
        stages.sensor.place_drift(DriftSampling::ByRound);
    }
    let mut tally = if is_ideal(asked) {
        Tally::of_independent_windows(expectation.rule, settings.confidence)
    } else {
        Tally::new(expectation.rule, settings.confidence)
    };

    let rival_count = expectation.rivals.len();
    let mut rivals = Rivals::like(&tally, rival_count);

    let rounds_in_chunk = stages.rounds_in_chunk(trials);
    let sense_chunk =
        |chunk: u64| stages.sense(chunk, chunk * rounds_in_chunk..trials.min((chunk + 1) * rounds_in_chunk));
    let count_chunk = |chunk: Result<Chunk>| {
        let Chunk { lead_in, observations, of_rivals } = chunk?;
        if !lead_in.is_empty() {
            tally.restart_tracking(&lead_in);
        }
        for (&observation, statistics) in observations.iter().zip(of_rivals.chunks(rival_count.max(1))) {
            rivals.push(observation, statistics);
        }
        for observation in observations {
            tally.push(observation);
        }
        settings.progress.set(tally.rounds() as f64 / trials as f64);
        Ok(true)
    };
    let chunks = trials.div_ceil(rounds_in_chunk);
    parallel::in_order(chunks, settings::thread_count(settings), &settings.stop, sense_chunk, count_chunk)?;
    if !tally.has_enough() {
        settings.stop.check()?;
    }

    let mut outcome = expectation.outcome(&tally, settings);
    outcome.rivals = expectation.rivals_from(rivals, settings);
    if settings.pictures {
        outcome.pictures.windows = tally.into_kept();
        outcome.pictures.spectra = Some(spectra(&expectation.modelled, settings)?);
    }
    Ok(outcome)
}

fn expect(asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Expectation> {
    settings::validate(settings)?;
    settings::require_own_floor(settings)?;
    asked.validate()?;
    Expectation::in_the_emulator(asked, with_measured_residual(asked, levels, settings)?, settings)
}

/// What each thread starts from.
struct Stages {
    emulator: Emulator,
    plan: TrialPlan,
    sensor: InjectAndCancel,
    detector: AnyDetector,
    tracks_the_floor: bool,
    /// Whether a tracker or a canceller has to follow a drift.
    follows_drift: bool,
    round_seconds: f64,
}

/// Consecutive rounds.
struct Chunk {
    /// The energies of the idle windows just before them, if they do not follow the last chunk in time.
    lead_in: Vec<f64>,
    observations: Vec<Observation>,
    /// The statistics of all rivals, window after window.
    of_rivals: Vec<f64>,
}

impl Stages {
    fn new(expectation: &Expectation, settings: &Settings) -> Result<Self> {
        let scenario = expectation.modelled.critically_sampled();
        let emulator = Emulator::new(&scenario, settings.seed);
        let plan = TrialPlan::new(&scenario, settings.seed, expectation.rule.references());
        let sensor = InjectAndCancel::new(&scenario, Origins::INJECTED, settings)?;
        let untaught = detector_for(&scenario, &ReceiveFilter::default(), &expectation.rivals, settings)?;
        let detector = taught(untaught, &mut emulator.clone(), &sensor, plan.window, &settings.stop)?;
        let tracks_the_floor = expectation.rule.kind() == Threshold::Tracking;
        let has_memory = tracks_the_floor || scenario.cancels_injected_leakage();
        Ok(Self {
            emulator,
            plan,
            sensor,
            detector,
            tracks_the_floor,
            follows_drift: has_memory && scenario.impairments.gain_drift.0 != 0.0,
            round_seconds: NUMBERS_IN_ROUND as f64 * scenario.sensing_time.0,
        })
    }

    fn rounds_in_chunk(&self, trials: u64) -> u64 {
        let usual = match self.sensor.warm_up_length() {
            0 => (CHUNK_SAMPLES / self.plan.window).clamp(1, MOST_ROUNDS_IN_CHUNK),
            // Each chunk starts cold, so it must be long beside its warm-up.
            warm_up => (CHUNK_SAMPLES.max(16 * warm_up) / self.plan.window).clamp(1, 16 * MOST_ROUNDS_IN_CHUNK),
        };
        if self.follows_drift {
            usual.max(8 * WINDOWS_TO_SETTLE).min(trials.div_ceil(FEWEST_CHUNKS_UNDER_DRIFT))
        } else {
            usual
        }
    }

    fn sense(&self, chunk: u64, rounds: Range<u64>) -> Result<Chunk> {
        let start = rounds.start as f64 * self.round_seconds;
        let mut sensor = self.sensor.clone();
        let mut lead_in = Vec::new();
        if self.follows_drift {
            sensor.restart_drift(chunk, start);
            if self.tracks_the_floor {
                lead_in = self.lead_in(chunk, start, &sensor)?;
            }
        }
        let mut observations = Vec::with_capacity(self.plan.roles.len() * (rounds.end - rounds.start) as usize);
        let mut emulator = self.emulator.clone();
        let sensor = sensor.warmed_up(NUMBERS_IN_ROUND * rounds.start);
        let dealer = Box::new(InOrder::new(self.plan.clone(), rounds));
        let mut windows = Windows::new(dealer, sensor, self.detector.clone(), FaultCheck::NotNeeded);
        let mut of_rivals = Vec::new();
        let mut keep = |window: Window, ()| {
            observations.push(window.observation);
            of_rivals.extend_from_slice(&window.rivals);
            Ok(())
        };
        let mut batcher = Batcher::of(&mut windows);
        while let Some(window) = windows.next(&mut emulator)? {
            batcher.push(window, (), &mut windows, &mut keep)?;
        }
        batcher.flush(&mut windows, keep)?;
        Ok(Chunk { lead_in, observations, of_rivals })
    }

    /// The energy of one idle window in each of the rounds before `start`.
    fn lead_in(&self, chunk: u64, start: f64, sensor: &InjectAndCancel) -> Result<Vec<f64>> {
        let first = LEAD_IN_NUMBERS + chunk * WINDOWS_TO_SETTLE;
        let time = |count: u64| Some(start - (WINDOWS_TO_SETTLE - count) as f64 * self.round_seconds);
        let mut windows = Windows::on_request(sensor.warmed_up_at(first, time(0)), self.detector.clone());
        let mut emulator = self.emulator.clone();
        let mut energies = Vec::new();
        for count in 0..WINDOWS_TO_SETTLE {
            let request =
                Request { number: first + count, length: self.plan.window, primary_on: Vec::new(), time: time(count) };
            energies.extend(windows.listen(&mut emulator, request)?);
        }
        Ok(energies)
    }
}

fn spectra(scenario: &Scenario, settings: &Settings) -> Result<Spectra> {
    let sensor = InjectAndCancel::new(scenario, Origins::INJECTED, settings)?;
    let of_window = |number: u64, primary_on: Option<Range<u64>>| -> Result<Vec<f64>> {
        let mut emulator = Emulator::new(scenario, settings.seed);
        let mut windows = Windows::on_request(sensor.warmed_up(number), AnyDetector::new(Energy::default()));
        let mut spectrum = Spectrum::new(SPECTRUM_BINS);
        windows.ask(Request { number, length: SPECTRUM_SAMPLES, primary_on: Vec::from_iter(primary_on), time: None });
        while let Some(step) = windows.step(&mut emulator)? {
            spectrum.add(step.samples, Complex32::ZERO);
        }
        Ok(spectrum.density())
    };
    Ok(Spectra { idle: of_window(0, None)?, busy: of_window(1, Some(0..u64::MAX))? })
}

pub struct EmulatedTestbed;

impl OpenTestbed for EmulatedTestbed {
    fn kind(&self) -> TestbedKind {
        TestbedKind::Emulator
    }

    fn identity(&self, _keys: &ChosenKeys, _settings: &Settings) -> Result<Value> {
        Ok(json!("emulator"))
    }

    fn modelled(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Scenario> {
        let asked = keys.scenario()?;
        let levels = with_measured_residual(&asked, levels::chosen_in(&asked, keys), settings)?;
        Ok(levels::modelled(&asked, &levels))
    }

    fn measure(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Outcome> {
        let asked = keys.scenario()?;
        emulate(&asked, levels::chosen_in(&asked, keys), settings)
    }

    fn stability(&mut self, _keys: &ChosenKeys, _settings: &Settings) -> Result<Option<Stability>> {
        Ok(None)
    }

    fn lend(
        &mut self,
        keys: &ChosenKeys,
        changed: Option<&Scenario>,
        settings: &Settings,
        pull: &mut dyn FnMut(LiveStream<'_>) -> Result<()>,
    ) -> Result<()> {
        let asked = changed.cloned().map_or_else(|| keys.scenario(), Ok)?;
        let expectation = expect(&asked, levels::stated_in(&asked), settings)?;
        let clock_rate = expectation.modelled.critically_sampled().sample_rate;
        let Stages { mut emulator, plan, sensor, detector, .. } = Stages::new(&expectation, settings)?;
        let dealer: Box<dyn WindowSchedule> = Box::new(Shuffled::new(plan, settings.trials, Origin::Injected, None));
        let windows = Windows::new(dealer, sensor.warmed_up(0), detector, FaultCheck::NotNeeded);
        let pipeline = Pipeline {
            expectation,
            windows,
            with_bursts: None,
            filter: ReceiveFilter::default(),
            causes: Vec::new(),
            warnings: Vec::new(),
        };
        pull(LiveStream { pipeline, stream: &mut emulator, clock_rate, keeps_time: false, recorded: Origins::INJECTED })
    }
}
