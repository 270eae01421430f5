//! One run of the protocol, from its rules to its result.

use crate::rules::{Accounting, CarrierSense, Rules};
use crate::simulated::Simulated;
use crate::simulation::Simulation;
use fdsense_model::{Scenario, Statistic};
use fdsense_pipeline::estimate::{RecordedNoise, with_measured_residual};
use fdsense_pipeline::inject::Periods;
use fdsense_pipeline::setup::{Levels, Origin, Settings, levels};
use fdsense_pipeline::sink::BurstsAsNoise;
use fdsense_support::{Doubt, Result, Warning, output};

/// Each of the 16 or more batches behind an interval should hold several of the PU's periods.
const FEWEST_PERIODS: u64 = 160;
const FEWEST_CYCLES: u64 = 320;
/// Recorded noise is used over this many times the samples that sensing can take.
const SPARE_NOISE: f64 = 4.0;

pub fn simulate(rules: Rules<'_>, asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Simulated> {
    rules.validate(asked, settings)?;
    let asked = &asked.with(|asked| {
        if rules.throughout.is_some() {
            asked.sensing_time = asked.data_time;
            asked.detector.statistic = Statistic::Energy;
        }
    });
    let scenario = levels::modelled(asked, &levels);
    scenario.validate()?;
    let most_windows = rules.duration.0 / scenario.data_time.0;
    let plenty = (SPARE_NOISE * most_windows * scenario.samples_per_window() as f64) as u64;
    let mut noise = rules.noise.map(|open| open(asked, levels, plenty)).transpose()?;
    let levels = match &noise {
        Some(noise) => noise.levels,
        None => with_measured_residual(asked, levels, settings)?,
    };
    if let Some(trace) = rules.trace {
        output::refuse_input(trace, rules.inputs)?;
        output::refuse_input(trace, noise.as_ref().map_or(&[], |noise| &noise.files))?;
    }

    let run = |rules: Rules<'_>, noise: Option<&mut RecordedNoise>| {
        Simulation::new(rules, asked, levels, settings, noise)?.run()
    };
    let mut simulated = run(rules, noise.as_mut())?;
    let untraced = Rules { trace: None, ..rules };
    if rules.accounting == Accounting::Paper {
        // Independent cycles have no "after", so the harm comes from a timeline of the same length.
        simulated.harm = run(Rules { accounting: Accounting::Timeline, ..untraced }, noise.as_mut())?.harm;
    }
    if let Some(mut noise) = noise {
        let without = simulated.measured.false_alarm;
        let mut with = without;
        if noise.counts.left_out_samples > 0 && !settings.stop.is_requested() {
            noise.take_bursts_for_noise()?;
            with = run(untraced, Some(&mut noise))?.measured.false_alarm;
        }
        if noise.origins.leakage == Origin::Real && rules.carrier_sense == CarrierSense::Energy {
            let message = "an SU is silent while it senses the carrier, and the capture's leakage is not";
            simulated.warnings.push(Warning::new(Doubt::LeakageMismatch, message));
        }
        simulated.measured.false_alarm_with_bursts = Some(with);
        let as_noise = BurstsAsNoise::from_two_counts(with, without, settings.confidence);
        simulated.warnings.extend(as_noise.warning(without, settings.confidence));
    }
    simulated.warnings.extend(warnings(&simulated, rules, settings));
    Ok(simulated)
}

fn warnings(simulated: &Simulated, rules: Rules<'_>, settings: &Settings) -> Vec<Warning> {
    let cycles = simulated.counts.cycles;
    let arrivals = simulated.harm.arrivals;
    let mut warnings = Vec::new();
    if settings.stop.is_requested() {
        warnings.push(Warning::new(Doubt::Interrupted, "stopped early; this is the result so far"));
    }
    if cycles < FEWEST_CYCLES || arrivals < FEWEST_PERIODS {
        let of_noise = if rules.noise.is_some() { ", with a capture that is long enough" } else { "" };
        let message = format!(
            "{cycles} cycles and {arrivals} arrivals of the PU are too few for honest intervals, which need \
             {FEWEST_CYCLES} and {FEWEST_PERIODS}; raise --duration{of_noise}"
        );
        warnings.push(Warning::new(Doubt::TooShort, message));
    }
    match rules.periods {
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
