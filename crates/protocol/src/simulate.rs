//! One run of the protocol, from its rules to its result.

use crate::medium::Medium;
use crate::rules::{Accounting, CarrierSense, Rules};
use crate::simulated::Simulated;
use crate::simulator::Simulator;
use fdsense_model::Scenario;
use fdsense_pipeline::BurstsAsNoise;
use fdsense_pipeline::estimate::{RecordedNoise, estimate_in_loopback};
use fdsense_pipeline::inject::{Origin, Periods};
use fdsense_pipeline::setup::{Estimation, Experiment, Levels, ResolvedScenario, Settings, settings};
use fdsense_pipeline::sink::stopped_early;
use fdsense_pipeline::source::Emulator;
use fdsense_support::{Doubt, Result, Warning, bad_input};

/// Each of the 16 or more batches behind an interval should hold several of the PU's periods.
const FEWEST_PERIODS: u64 = 160;
const FEWEST_CYCLES: u64 = 320;
/// Recorded noise is used over this many times the samples that sensing can take.
const SPARE_NOISE: f64 = 4.0;

pub fn simulate(rules: Rules<'_>, asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Simulated> {
    rules.validate(asked, settings)?;
    if rules.noise.is_none() {
        settings::require_own_floor(settings)?;
        if settings.leakage == Some(Origin::Real) {
            return Err(bad_input!(
                "emulated noise holds no real self-interference",
                "name a capture with [key:noise]"
            ));
        }
    }
    let asked = &rules.adapt(asked);
    let scenario = ResolvedScenario::new(asked, &levels);
    scenario.validate()?;
    let mut simulated = match rules.noise {
        Some(open) => {
            let most_windows = rules.duration.0 / scenario.data_time.0;
            let plenty = (SPARE_NOISE * most_windows * scenario.samples_per_window() as f64) as u64;
            on_recorded_noise(rules, open(asked, levels, plenty)?, settings)?
        }
        None => {
            let experiment = Experiment::new(asked, levels, settings);
            let estimation = estimate_in_loopback(&experiment)?;
            run(rules, &experiment, &estimation, &mut Emulator::new(asked, settings.seed).until(&settings.stop))?
        }
    };
    simulated.warnings.extend(warnings(&simulated, rules, settings));
    Ok(simulated)
}

/// The same on a `medium` of the caller's, such as a radio. `experiment` must have passed [`Rules::adapt`].
pub fn run_on(
    medium: &mut dyn Medium,
    rules: Rules<'_>,
    experiment: &Experiment,
    estimation: &Estimation,
) -> Result<Simulated> {
    let mut simulated = run(rules, experiment, estimation, medium)?;
    simulated.warnings.extend(warnings(&simulated, rules, &experiment.settings));
    Ok(simulated)
}

fn run(
    rules: Rules<'_>,
    experiment: &Experiment,
    estimation: &Estimation,
    noise: &mut dyn Medium,
) -> Result<Simulated> {
    let mut simulated = Simulator::new(rules, experiment, estimation, noise)?.run()?;
    if rules.accounting == Accounting::Paper {
        // Independent cycles have no "after", so the PU collision ratio comes from a timeline of the same length.
        let timeline = Rules { accounting: Accounting::Timeline, trace: None, ..rules };
        let Simulated { harm, measured, .. } = Simulator::new(timeline, experiment, estimation, noise)?.run()?;
        simulated.harm = harm;
        simulated.measured.primary_overlap = measured.primary_overlap;
        simulated.measured.timeline_throughput = measured.timeline_throughput;
    }
    Ok(simulated)
}

/// Where bursts were left out, a second run takes them for noise.
fn on_recorded_noise(rules: Rules<'_>, mut noise: RecordedNoise, settings: &Settings) -> Result<Simulated> {
    let (experiment, estimation) = (noise.experiment.clone(), noise.estimation.clone());
    let mut simulated = run(rules, &experiment, &estimation, &mut noise)?;
    simulated.stream = Some(noise.counts);
    let without = simulated.measured;
    let mut with = without;
    if noise.counts.left_out_samples > 0 && !settings.stop.is_requested() {
        noise.take_bursts_for_noise()?;
        with = Simulator::new(Rules { trace: None, ..rules }, &experiment, &estimation, &mut noise)?.run()?.measured;
    }
    if experiment.origins.leakage == Origin::Real && rules.carrier_sense == CarrierSense::Energy {
        let message = "an SU is silent while it senses the carrier, and the capture's self-interference is not";
        simulated.warnings.push(Warning::new(Doubt::LeakageMismatch, message));
    }
    let as_noise = BurstsAsNoise::from_two_counts(with, &without, settings.confidence);
    simulated.warnings.extend(as_noise.add_to(
        &mut simulated.measured,
        simulated.scenario.target(),
        settings.confidence,
    ));
    Ok(simulated)
}

fn warnings(simulated: &Simulated, rules: Rules<'_>, settings: &Settings) -> Vec<Warning> {
    let cycles = simulated.counts.cycles;
    let arrivals = simulated.harm.arrivals;
    let mut warnings = Vec::from_iter(stopped_early(&settings.stop));
    let Some(periods) = rules.periods else {
        let message =
            format!("{cycles} cycles are too few for honest intervals, which need {FEWEST_CYCLES}; raise --duration");
        warnings.extend((cycles < FEWEST_CYCLES).then(|| Warning::new(Doubt::TooShort, message)));
        return warnings;
    };
    if cycles < FEWEST_CYCLES || arrivals < FEWEST_PERIODS {
        let of_noise = if rules.noise.is_some() { ", with a capture that is long enough" } else { "" };
        let message = format!(
            "{cycles} cycles and {arrivals} arrivals of the PU are too few for honest intervals, which need \
             {FEWEST_CYCLES} and {FEWEST_PERIODS}; raise --duration{of_noise}"
        );
        warnings.push(Warning::new(Doubt::TooShort, message));
    }
    match periods {
        Periods::Pareto(..=2.0) => {
            let message =
                "periods of Pareto shape 2 or less have no variance, so the intervals are too narrow at any length";
            warnings.push(Warning::new(Doubt::HeavyTail, message));
        }
        Periods::Trace(periods) if arrivals > periods.len() as u64 => {
            let count = periods.len();
            let message = format!(
                "the trace's {count} periods were repeated; the intervals are for this trace, not for its channel"
            );
            warnings.push(Warning::new(Doubt::TraceRepeated, message));
        }
        _ => {}
    }
    warnings
}
