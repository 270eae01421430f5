//! One run of the protocol, from its rules to its result.

use crate::rules::{Accounting, Rules};
use crate::simulated::Simulated;
use crate::simulation::Simulation;
use fdsense_model::Scenario;
use fdsense_pipeline::inject::Periods;
use fdsense_pipeline::{Levels, Settings, levels, with_measured_residual};
use fdsense_support::{Doubt, Result, Warning, output};

/// Each of the 16 or more batches behind an interval should hold several of the PU's periods.
const FEWEST_PERIODS: u64 = 160;
const FEWEST_CYCLES: u64 = 320;

pub fn simulate(rules: Rules<'_>, asked: &Scenario, levels: Levels, settings: &Settings) -> Result<Simulated> {
    rules.validate(asked, settings)?;
    levels::modelled(asked, &levels).validate()?;
    let levels = with_measured_residual(asked, levels, settings)?;
    let run = |rules: Rules<'_>| {
        let noise = rules.noise.map(|open| open()).transpose()?;
        if let Some(trace) = rules.trace {
            output::refuse_input(trace, rules.inputs)?;
            output::refuse_input(trace, noise.as_ref().map_or(&[], |noise| &noise.files))?;
        }
        Simulation::new(rules, asked, levels, settings, noise)?.run()
    };
    let mut simulated = run(rules)?;
    if rules.accounting == Accounting::Paper {
        // Independent cycles have no "after", so the harm comes from a timeline of the same length.
        simulated.harm = run(Rules { accounting: Accounting::Timeline, trace: None, ..rules })?.harm;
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
