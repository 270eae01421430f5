//! Studies of a PU that the model does not describe: a trace, or periods that are not exponential.

use fdsense_model::timeline::GivenPeriods;
use fdsense_model::{Prediction, Scenario, Seconds, contention, predict};
use fdsense_pipeline::inject::{Activity, Periods};
use fdsense_pipeline::random::ActivityOf;
use fdsense_pipeline::setup::{Levels, Settings};
use fdsense_protocol::{Accounting, CarrierSense, Rules, Simulated, simulate};
use fdsense_support::Result;

/// A prediction is from this many of the PU's periods. A shorter trace is repeated, since contention differs each time.
pub(crate) const PREDICTED_PERIODS: usize = 4000;
/// A trace of this many periods gives honest intervals in one go. A shorter one is repeated up to the second number.
const ENOUGH_PERIODS: usize = 160;
const REPEATED_PERIODS: usize = 1000;

pub(crate) fn lay_out(periods: &Periods, scenario: &Scenario, seed: u64) -> GivenPeriods {
    let mut activity = Activity::new(periods.clone(), scenario, seed);
    let count = match periods {
        // Whole repeats give each period the same weight.
        Periods::Trace(trace) if trace.len() < PREDICTED_PERIODS => PREDICTED_PERIODS.next_multiple_of(trace.len()),
        Periods::Trace(trace) => trace.len().min(4 * PREDICTED_PERIODS),
        _ => PREDICTED_PERIODS,
    };
    let mut random = ActivityOf::Prediction.stream(seed);
    GivenPeriods::new((0..count).map(|_| activity.next_active()).collect(), scenario, || random.draw())
}

/// The model's prediction, with the two figures of the timeline for these periods.
pub(crate) fn predict_for(periods: &GivenPeriods, scenario: &Scenario) -> Prediction {
    let (mut predicted, rates) = (predict(scenario), periods.rates(scenario));
    (predicted.timeline_throughput, predicted.primary_overlap) = (rates.throughput, rates.overlap);
    predicted
}

/// Simulates about [`Settings::trials`] data phases on samples, or fewer where a trace ends first.
pub(crate) fn simulate_for(
    periods: &Periods,
    scenario: &Scenario,
    levels: Levels,
    settings: &Settings,
) -> Result<Simulated> {
    let period = scenario.mean_idle.0 + scenario.mean_active.0;
    let cycle = scenario.data_time.0 + contention::overhead(scenario).0;
    let wanted = settings.trials as f64 * (cycle * period / scenario.mean_idle.0).min(period.max(cycle));
    let longest = match periods {
        Periods::Trace(trace) if trace.len() >= ENOUGH_PERIODS => {
            trace.iter().map(|each| each.idle + each.active).sum()
        }
        Periods::Trace(_) => REPEATED_PERIODS as f64 * period,
        _ => 1e8,
    };
    let rules = Rules {
        duration: Seconds(wanted.min(longest)),
        accounting: Accounting::Timeline,
        periods: Some(periods),
        carrier_sense: CarrierSense::Perfect,
        listen_and_talk: None,
        noise: None,
        trace: None,
    };
    let mut simulated = simulate(rules, scenario, levels, settings)?;
    let cure = if wanted < longest { "raise --trials" } else { "use a longer trace" };
    for warning in &mut simulated.warnings {
        warning.message = warning.message.replace("raise --duration", cure);
    }
    Ok(simulated)
}

/// What a sweep stores of them, so that it resumes with no others.
pub(crate) fn identity(periods: &Periods) -> String {
    match periods {
        Periods::Exponential => "exponential".to_owned(),
        Periods::Fixed => "fixed".to_owned(),
        Periods::Pareto(shape) => format!("Pareto, of shape {shape}"),
        Periods::Trace(trace) => {
            let bits = trace.iter().flat_map(|period| [period.idle, period.active].map(f64::to_bits));
            let digest = bits.fold(0u64, |digest, word| (digest.rotate_left(5) ^ word).wrapping_mul(0x0100_0000_01b3));
            format!("a trace of {} periods, with the digest {digest:016x}", trace.len())
        }
    }
}
