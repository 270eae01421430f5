//! `optimize` for a trace, or for periods that are not exponential: search on one part, and confirm on another.

use crate::best_setting::{Alternative, best_of, nothing_meets_the_limit};
use crate::given_primary::{PREDICTED_PERIODS, lay_out, predict_for, simulate_for};
use crate::optimize::{
    Algorithm, Confirmed, Optimize, Optimized, chosen_for_energy, optimizer_for, past_the_limit, require_protection,
};
use fdsense_model::optimize::{ForPeriods, Protocol, TIMING_ERROR, critical_power};
use fdsense_model::timeline::GivenPeriods;
use fdsense_model::{Estimate, Probability, Scenario, Seconds};
use fdsense_pipeline::inject::Periods;
use fdsense_pipeline::random::SeedFor;
use fdsense_pipeline::setup::{Levels, Settings, settings};
use fdsense_support::{Doubt, Result, Warning, bad_input};

const FEWEST_PERIODS: usize = 10;
/// The search keeps at most this share of the limit in hand for its own sampling error.
const WIDEST_MARGIN: f64 = 0.15;
/// The figure has T from this share of the chosen one to its inverse, in so many steps.
const PICTURED_RANGE: f64 = 0.5;
const PICTURED_STEPS: i32 = 240;

/// The first half of a trace and the second. Any other periods differ by their seeds.
fn halves(periods: &Periods) -> Result<[Periods; 2]> {
    let Periods::Trace(trace) = periods else { return Ok([periods.clone(), periods.clone()]) };
    let count = trace.len();
    if count < FEWEST_PERIODS {
        return Err(bad_input!(
            "the trace has {count} whole periods, and a search on one half needs {FEWEST_PERIODS} or more",
            "record for longer, or describe the PU with [key:pu-periods], [key:mean-idle] and [key:mean-active]"
        ));
    }
    let (first, second) = trace.split_at(count / 2);
    Ok([first, second].map(|half| Periods::Trace(half.into())))
}

fn length_of(periods: &Periods) -> Option<usize> {
    if let Periods::Trace(trace) = periods { Some(trace.len()) } else { None }
}

pub fn optimize_for_periods(
    how: &Optimize,
    periods: &Periods,
    asked: &Scenario,
    levels: Levels,
    settings: &Settings,
) -> Result<Optimized> {
    if how.algorithm == Algorithm::Paper {
        return Err(bad_input!("the paper's algorithm is for exponential periods", "leave out [key:algorithm]"));
    }
    require_protection(asked, how.max_overlap)?;
    periods.validate()?;
    let [searched, unseen] = halves(periods)?;
    let unlimited = optimizer_for(asked, &levels, how.search_space(), settings)?;
    let by_model = how.max_overlap.map_or(Ok(unlimited.clone()), |limit| unlimited.within_overlap(limit))?;
    // The best of many settings is partly the luckiest, so the search stays about one standard error under the limit.
    let margin = (2.0 / length_of(&searched).unwrap_or(usize::MAX).min(PREDICTED_PERIODS) as f64).sqrt();
    let search = ForPeriods {
        optimizer: &unlimited,
        periods: &lay_out(&searched, unlimited.base(), SeedFor::Search.derived_from(settings.seed)),
        limit: how.max_overlap.map_or(1.0, |limit| limit.0 * (1.0 - margin.min(WIDEST_MARGIN))),
        threads: settings::thread_count(settings),
        progress: &settings.progress,
    };
    let scenario = search.best()?.ok_or_else(nothing_meets_the_limit)?;

    let predicted_for =
        |setting: &Scenario| predict_for(&lay_out(&unseen, setting, settings.seed), &unlimited.as_sensed(setting));
    let predicted = predicted_for(&scenario);
    let exponential = best_of(Protocol::TwoStage, &by_model).map(|best| Alternative {
        key: "exponential",
        name: "best if exponential",
        predicted: predicted_for(&best.scenario),
        ..best
    });
    let mut simulated = simulate_for(&unseen, &scenario, levels, settings)?;
    settings.stop.check()?;
    simulated.predicted = predicted;

    let (laid_out, sensed) = (lay_out(&unseen, &scenario, settings.seed), unlimited.as_sensed(&scenario));
    let mistimed = (-4..=4).map(|step| overlap_at(&laid_out, &sensed, 1.0 + TIMING_ERROR * f64::from(step) / 4.0).1);
    let factors =
        (0..=PICTURED_STEPS).map(|step| PICTURED_RANGE.powf(1.0 - f64::from(2 * step) / f64::from(PICTURED_STEPS)));
    let pictured = factors.filter(|factor| settings.pictures && factor * sensed.data_time.0 >= sensed.sensing_time.0);
    let confirmed = Confirmed {
        trace_periods: length_of(&searched).zip(length_of(&unseen)).map(Into::into),
        overlap_if_mistimed: mistimed.fold(0.0, f64::max),
        against_data_time: pictured.map(|factor| overlap_at(&laid_out, &sensed, factor)).collect(),
        simulated,
    };

    let mut warnings = Vec::from_iter(chosen_for_energy(asked, settings));
    warnings.extend(past_the_limit(confirmed.simulated.measured.false_alarm, how.max_false_alarm));
    warnings.extend(match how.max_overlap {
        Some(limit) => confirmed.warning(limit),
        None => Some(Warning::new(Doubt::Corner, "nothing limits the harm to the PU; pass --max-overlap, as in 0.03")),
    });
    Ok(Optimized {
        predicted,
        critical_power: critical_power(&scenario),
        is_corner: scenario.time_at_sensing_power(scenario.data_time.0) >= scenario.data_time.0,
        scenario,
        max_overlap: how.max_overlap,
        alternatives: exponential.into_iter().collect(),
        frontiers: Vec::new(),
        verified: None,
        confirmed: Some(confirmed),
        warnings,
    })
}

/// With T this `factor` times as long.
fn overlap_at(periods: &GivenPeriods, setting: &Scenario, factor: f64) -> (Seconds, f64) {
    let length = Seconds(factor * setting.data_time.0);
    (length, periods.rates(&setting.with(|mistimed| mistimed.data_time = length)).overlap)
}

impl Confirmed {
    fn warning(&self, Probability(limit): Probability) -> Option<Warning> {
        let Estimate { value, low, .. } = self.simulated.harm.overlap;
        if low > limit {
            let message = format!(
                "the setting was chosen for a PU collision ratio of {limit} at most, and gives {value:.4} on periods that \
                 the search did not see; the PU or the signals differ from those it was chosen for, so lower --max-overlap"
            );
            return Some(Warning::new(Doubt::LimitExceeded, message));
        }
        let worst = self.overlap_if_mistimed;
        let message = format!("with T off by 2%, the PU collision ratio may reach {worst:.4}, which is over the limit");
        (worst > limit).then(|| Warning::new(Doubt::TimingSensitive, message))
    }
}
