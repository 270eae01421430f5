//! A measurement in software loopback. Threads take chunks of rounds, each with a chain of its own.

use crate::chain::{Chain, ChainStart};
use crate::detect::Bank;
use crate::estimate::{Stability, estimate_in_loopback};
use crate::frame::{Consecutive, Part, TrialPlan};
use crate::inject::Origins;
use crate::measure::require_enough_trials;
use crate::random::{NUMBERS_IN_ROUND, NumbersFrom};
use crate::setup::{Experiment, Levels, Resolved, ResolvedScenario, Settings, levels, settings};
use crate::sink::{ErrorRates, Outcome, ProcessedBlock, Sink, Spectra, WindowList};
use crate::source::Emulator;
use crate::testbed::{LiveStream, OpenTestbed, StreamUser, TestbedKind};
use crate::threshold::{Threshold, WINDOWS_TO_SETTLE};
use fdsense_dsp::{Complex32, Spectrum};
use fdsense_model::{ChosenKeys, Scenario};
use fdsense_support::{Result, parallel};
use serde_json::{Value, json};
use std::ops::Range;

/// A thread takes about this many samples of each role at a time.
const CHUNK_SAMPLES: u64 = 1 << 19;
const MOST_ROUNDS_IN_CHUNK: u64 = 2048;
/// A tracker or a canceller meets a drift at its real speed, so it needs this many starts to see the whole period.
const FEWEST_CHUNKS_UNDER_DRIFT: u64 = 16;
const SPECTRUM_BINS: usize = 128;
const SPECTRUM_SAMPLES: u64 = 1 << 20;

pub fn emulate(asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Outcome> {
    let resolved = resolve_in_loopback(asked, levels, settings)?;
    require_enough_trials(&resolved)?;
    let chain = Chain::new(&resolved, &mut resolved.emulator().until(&settings.stop))?;
    let mut rates = ErrorRates::new(&resolved);
    ChunkedRun::new(&resolved, &chain).run(&mut rates)?;

    if !rates.tally().has_enough() {
        settings.stop.check()?;
    }
    let mut outcome = rates.outcome();
    if settings.pictures {
        outcome.pictures.spectra = Some(spectra(&resolved)?);
    }
    Ok(outcome)
}

fn resolve_in_loopback(asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Resolved> {
    settings::validate(settings)?;
    settings::require_own_floor(settings)?;
    asked.validate()?;
    let experiment = Experiment::new(asked, levels, settings);
    Resolved::new(&experiment, estimate_in_loopback(&experiment)?)
}

struct ChunkedRun<'a> {
    resolved: &'a Resolved,
    chain: &'a Chain,
    plan: TrialPlan,
    emulator: Emulator,
    /// Whether a tracker or a canceller has to follow a drift.
    follows_drift: bool,
    round_seconds: f64,
}

impl<'a> ChunkedRun<'a> {
    fn new(resolved: &'a Resolved, chain: &'a Chain) -> Self {
        let scenario = &resolved.sampled;
        let has_memory = resolved.rule.kind() == Threshold::Tracking || scenario.cancels_injected_leakage();
        Self {
            resolved,
            chain,
            plan: resolved.plan(),
            emulator: resolved.emulator().until(&resolved.settings.stop),
            follows_drift: has_memory && scenario.impairments.gain_drift.0 != 0.0,
            round_seconds: NUMBERS_IN_ROUND as f64 * scenario.sensing_time.0,
        }
    }

    fn run(&self, rates: &mut ErrorRates) -> Result<()> {
        let settings = &self.resolved.settings;
        let length = self.rounds_in_chunk();
        let sense = |chunk: u64| self.sense(chunk, chunk * length..settings.trials.min((chunk + 1) * length));
        let others = self.resolved.further_detectors().len();
        let count = |chunk: Result<(Vec<f64>, WindowList)>| {
            let (lead_in, windows) = chunk?;
            if !lead_in.is_empty() {
                rates.restart_tracking(&lead_in);
            }
            for (index, &observation) in windows.observations.iter().enumerate() {
                rates.push(observation, &windows.other_statistics[index * others..][..others]);
            }
            rates.show_progress(0.0);
            Ok(true)
        };
        parallel::in_order(
            settings.trials.div_ceil(length),
            settings::thread_count(settings),
            &settings.stop,
            sense,
            count,
        )
    }

    fn rounds_in_chunk(&self) -> u64 {
        let usual = match self.chain.warm_up_length() {
            0 => (CHUNK_SAMPLES / self.plan.window).clamp(1, MOST_ROUNDS_IN_CHUNK),
            // Each chunk starts cold, so it must be long beside its warm-up.
            warm_up => (CHUNK_SAMPLES.max(16 * warm_up) / self.plan.window).clamp(1, 16 * MOST_ROUNDS_IN_CHUNK),
        };
        if self.follows_drift {
            usual.max(8 * WINDOWS_TO_SETTLE).min(self.resolved.settings.trials.div_ceil(FEWEST_CHUNKS_UNDER_DRIFT))
        } else {
            usual
        }
    }

    /// The windows of `rounds`. Where a tracker jumps in time to them, also the H0 energies that lead up to them.
    fn sense(&self, chunk: u64, rounds: Range<u64>) -> Result<(Vec<f64>, WindowList)> {
        let start = rounds.start as f64 * self.round_seconds;
        let drift_place = self.follows_drift.then_some((chunk, start));
        let mut lead_in = WindowList::of_all();
        if self.follows_drift && self.resolved.rule.kind() == Threshold::Tracking {
            let number = NumbersFrom::TrackerLeadIn.number(chunk * WINDOWS_TO_SETTLE);
            let time = |count: u64| Some(start - (WINDOWS_TO_SETTLE - count) as f64 * self.round_seconds);
            let windows = (0..WINDOWS_TO_SETTLE).map(|count| Part::h0(number + count, self.plan.window, time(count)));
            let mut chain = self.chain.starting_at(ChainStart { number, time: time(0), drift_place });
            chain.run(&mut self.emulator.clone(), &mut Consecutive::new(windows), &mut lead_in)?;
        }
        let mut windows = WindowList::of_all();
        windows.observations.reserve(self.plan.roles.len() * (rounds.end - rounds.start) as usize);
        let mut chain =
            self.chain.starting_at(ChainStart { number: NUMBERS_IN_ROUND * rounds.start, time: None, drift_place });
        chain.run(&mut self.emulator.clone(), &mut Consecutive::new(self.plan.windows_of(rounds)), &mut windows)?;
        Ok((lead_in.statistics().collect(), windows))
    }
}

impl Sink for Spectrum {
    fn block(&mut self, block: ProcessedBlock<'_>) -> Result<()> {
        self.add(block.samples, Complex32::ZERO);
        Ok(())
    }
}

fn spectra(resolved: &Resolved) -> Result<Spectra> {
    let chain = Chain::with_trained_bank(&resolved.in_real_time(), Bank::energy())?;
    let of_window = |number: u64, primary_on: Option<Range<u64>>| -> Result<Vec<f64>> {
        let mut spectrum = Spectrum::new(SPECTRUM_BINS);
        let mut window =
            Consecutive::new([Part::h0(number, SPECTRUM_SAMPLES, None)]).with_primary(primary_on.as_slice());
        chain.starting_at(ChainStart { number, ..Default::default() }).run(
            &mut resolved.emulator(),
            &mut window,
            &mut spectrum,
        )?;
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

    fn resolve(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<ResolvedScenario> {
        let asked = keys.scenario()?;
        let estimation = estimate_in_loopback(&Experiment::new(&asked, levels::chosen_in(&asked, keys), settings))?;
        Ok(ResolvedScenario::new(&asked, &estimation.levels))
    }

    fn measure(&mut self, keys: &ChosenKeys, settings: &Settings) -> Result<Outcome> {
        let asked = keys.scenario()?;
        emulate(&asked, levels::chosen_in(&asked, keys), settings)
    }

    fn stability(&mut self, _keys: &ChosenKeys, _settings: &Settings) -> Result<Option<Stability>> {
        Ok(None)
    }

    fn stream(
        &mut self,
        keys: &ChosenKeys,
        changed: Option<&Scenario>,
        settings: &Settings,
        run: StreamUser<'_>,
    ) -> Result<()> {
        let asked = changed.cloned().map_or_else(|| keys.scenario(), Ok)?;
        let resolved = resolve_in_loopback(&asked, levels::stated_in(&asked), settings)?;
        let (clock_rate, stream) = (resolved.sampled.sample_rate, &mut resolved.emulator());
        run(LiveStream { resolved, stream, clock_rate, keeps_time: false, recorded: Origins::INJECTED })
    }
}
