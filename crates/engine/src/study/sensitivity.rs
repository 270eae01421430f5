//! The weakest PU or the shortest time, from theory and by measurement.

use super::point_seed;
use crate::samples::Stability;
use crate::settings::Progress;
use crate::target::{Measurer, Target};
use crate::{Decibels, ErrorKind, Estimate, Probability, Scenario, Seconds, Settings, Threshold, Warning};
use fdsense_model::sensitivity::{SNR_RANGE, shortest_time, weakest_primary, with_sensing_time};
use fdsense_model::{Choices, interval, keys};
use fdsense_support::{Result, bad_input, interrupt};

/// The search is in dB, of the PU's level or of the time, and resolves this much.
const RESOLUTION_DB: f64 = 0.1;
const MOST_MEASUREMENTS: usize = 22;
/// A measured search for the time gives up at this many times what ideal theory needs.
const LONGEST_OVER_IDEAL_DB: f64 = 18.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sought {
    WeakestPrimary,
    ShortestTime,
}

pub struct Sensitivity {
    pub sought: Sought,
    pub max_false_alarm: Probability,
    /// Further sensing times at which to find the weakest PU.
    pub times: Vec<Seconds>,
    /// `None` is theory alone.
    pub target: Option<Target>,
}

/// A level in dB, or a time in seconds. `None` where nothing will do.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Limit {
    pub predicted: Option<f64>,
    pub measured: Option<Estimate>,
}

pub struct Sensed {
    pub scenario: Scenario,
    pub was_measured: bool,
    pub limit: Limit,
    /// The weakest PU at each of the further times.
    pub curve: Vec<(Seconds, Limit)>,
    pub stability: Option<Stability>,
    pub warnings: Vec<Warning>,
}

impl Sensitivity {
    pub fn run(&self, choices: &Choices, settings: &Settings) -> Result<Sensed> {
        let mut scenario = choices.over(Scenario::default())?;
        scenario = with_sensing_time(&scenario, scenario.sensing_time);
        scenario.validate()?;
        let (limit, target) = (self.max_false_alarm.0, scenario.target_pd.0);
        if !(1e-12..target).contains(&limit) {
            return Err(bad_input!(
                "a limit of {limit} on P_f is out of range",
                "pass --max-pf from 1e-12 to below --target-pd ({target})"
            ));
        }
        let mut search = self
            .target
            .as_ref()
            .map(|target| Search::start(target, choices, settings, &mut scenario, self))
            .transpose()?;
        let mut find = |sought: Sought, scenario: &Scenario| -> Result<Limit> {
            scenario.validate()?;
            let predicted = self.predict(sought, scenario);
            Ok(Limit {
                predicted,
                measured: search.as_mut().map(|search| search.find(sought, scenario, self)).transpose()?.flatten(),
            })
        };
        let limit = find(self.sought, &scenario)?;
        let at_time = |&time: &Seconds| Ok((time, find(Sought::WeakestPrimary, &with_sensing_time(&scenario, time))?));
        let curve = self.times.iter().map(at_time).collect::<Result<_>>()?;
        let stability = search.as_mut().map(|search| search.measurer.stability(choices)).transpose()?.flatten();
        let (was_measured, warnings) = (search.is_some(), search.map(|search| search.warnings).unwrap_or_default());
        Ok(Sensed { scenario, was_measured, limit, curve, stability, warnings })
    }

    fn predict(&self, sought: Sought, scenario: &Scenario) -> Option<f64> {
        match sought {
            Sought::WeakestPrimary => weakest_primary(scenario, self.max_false_alarm).map(|level| level.0),
            Sought::ShortestTime => shortest_time(scenario, self.max_false_alarm).map(|time| time.0),
        }
    }
}

/// Measures P_f, at the threshold that meets the target P_d, for one setting after another.
struct Search<'a> {
    measurer: Measurer<'a>,
    choices: &'a Choices,
    settings: &'a Settings,
    /// Enough trials to expect ten false alarms at the limit.
    fewest_trials: u64,
    measurements: u64,
    expected_measurements: f64,
    warnings: Vec<Warning>,
}

impl<'a> Search<'a> {
    /// Also gives `scenario` the front end's own rate and leakage.
    fn start(
        target: &'a Target,
        choices: &'a Choices,
        settings: &'a Settings,
        scenario: &mut Scenario,
        asked: &Sensitivity,
    ) -> Result<Self> {
        let needed = (10.0 / asked.max_false_alarm.0).ceil() as u64;
        if settings.trials < needed {
            return Err(bad_input!("so few trials cannot show a P_f that low", "pass --trials {needed} or more"));
        }
        let expected_measurements = (12 * (1 + asked.times.len())) as f64;
        let mut search = Self {
            measurer: Measurer::new(target),
            choices,
            settings,
            fewest_trials: needed,
            measurements: 0,
            expected_measurements,
            warnings: Vec::new(),
        };
        let own = search.measurer.scenario(&search.choices_for(scenario)?, settings)?;
        *scenario = with_sensing_time(&own, scenario.sensing_time);
        Ok(search)
    }

    fn choices_for(&self, scenario: &Scenario) -> Result<Choices> {
        let mut choices = self.choices.clone();
        for name in ["sensing-time", "data-time", "evacuation-time", "pu-snr"] {
            choices.from_flags.push(keys::find(name).map(|key| (key, key.text(scenario)))?);
        }
        Ok(choices)
    }

    fn false_alarm(&mut self, scenario: &Scenario) -> Result<Estimate> {
        let (seed, progress) = (point_seed(self.settings.seed, self.measurements), Progress::default());
        // Theory's threshold would miss the target P_d wherever the samples are not ideal.
        let threshold = self.settings.threshold.or(Some(Threshold::Calibrated));
        let outcome = self
            .measurer
            .measure(&self.choices_for(scenario)?, &Settings { seed, threshold, progress, ..self.settings.clone() })?;
        interrupt::check()?;
        let (trials, fewest) = (outcome.measured.false_alarm.trials, self.fewest_trials);
        if trials < fewest {
            let time = scenario.sensing_time;
            return Err(bad_input!(
                "the capture gives only {trials} trials of {time:.3}, and a P_f that low needs {fewest}",
                "use a longer capture, a shorter --sensing-time or a higher --max-pf"
            ));
        }
        self.measurements += 1;
        self.settings.progress.set((self.measurements as f64 / self.expected_measurements).min(0.95));
        let is_new = |warning: &Warning| self.warnings.iter().all(|known| known.code != warning.code);
        let new: Vec<Warning> = outcome.warnings.into_iter().filter(is_new).collect();
        self.warnings.extend(new);
        Ok(outcome.measured.false_alarm.estimate)
    }

    /// The interval runs from the last setting at which P_f is clearly too high to the first at which it is clearly low enough.
    fn find(&mut self, sought: Sought, scenario: &Scenario, asked: &Sensitivity) -> Result<Option<Estimate>> {
        let is_time = sought == Sought::ShortestTime;
        let (to_search, from_search) = (
            |v: f64| if is_time { 10.0 * v.log10() } else { v },
            |x: f64| if is_time { 10f64.powf(x / 10.0) } else { x },
        );
        let ideal = scenario.with(|s| s.impairments = Default::default());
        let Some(in_theory) = asked.predict(sought, &ideal).map(to_search) else { return Ok(None) };
        let [least, most] = if is_time {
            [to_search(1.0 / scenario.sample_rate.0), in_theory + LONGEST_OVER_IDEAL_DB]
        } else {
            SNR_RANGE
        };
        let at = |x: f64| {
            if is_time {
                with_sensing_time(scenario, Seconds(from_search(x)))
            } else {
                scenario.with(|s| s.pu_snr = Decibels(x))
            }
        };

        let (limit, mut points) = (asked.max_false_alarm.0, Vec::<(f64, Estimate)>::new());
        let mut next = Some(in_theory);
        while let Some(x) = next.filter(|_| points.len() < MOST_MEASUREMENTS) {
            match self.false_alarm(&at(x)) {
                Ok(false_alarm) => points.push((x, false_alarm)),
                // A capture may be too short for longer windows.
                Err(error) if is_time && error.kind() == ErrorKind::BadInput && !points.is_empty() => {
                    self.warnings.push(Warning::new("search_cut_short", error.cause()));
                    break;
                }
                Err(error) => return Err(error),
            }
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            next = next_setting(&points, limit, [least, most]);
        }
        let (too_high, low_enough) = clear_ends(&points, limit);
        let Some(high) = low_enough.map(|index| points[index].0) else { return Ok(None) };
        let low = too_high.map_or(least, |index| points[index].0).min(high);
        let crosses =
            |pair: &&[(f64, Estimate)]| pair[0].0 >= low && pair[0].1.value > limit && pair[1].1.value <= limit;
        let crossing = points.windows(2).find(crosses).map(|pair| {
            let ((x0, above), (x1, below)) = (pair[0], pair[1]);
            x0 + (x1 - x0) * (above.value - limit) / (above.value - below.value)
        });
        Ok(Some(interval::spanning(from_search(crossing.unwrap_or(low)), from_search(low), from_search(high))))
    }
}

/// The last point whose P_f is clearly above `limit`, and the first after it whose P_f is clearly below.
fn clear_ends(points: &[(f64, Estimate)], limit: f64) -> (Option<usize>, Option<usize>) {
    let too_high = points.iter().rposition(|point| point.1.low > limit);
    (too_high, (too_high.unwrap_or(0)..points.len()).find(|&index| points[index].1.high < limit))
}

/// Steps outwards until the limit is bracketed, and then halves the gap beside either end of the bracket.
fn next_setting(points: &[(f64, Estimate)], limit: f64, [least, most]: [f64; 2]) -> Option<f64> {
    let (first, last) = (points[0].0, points[points.len() - 1].0);
    let stride = (last - first).max(0.5);
    match clear_ends(points, limit) {
        (_, None) => (last < most).then(|| (last + stride).min(most)),
        (None, _) => (first > least).then(|| (first - stride).max(least)),
        (Some(low), Some(high)) => {
            let gaps = [low, high - 1].map(|index| (points[index].0, points[index + 1].0));
            let worth_halving = RESOLUTION_DB.max((points[high].0 - points[low].0) / 6.0);
            gaps.into_iter().find(|(from, to)| to - from > worth_halving).map(|(from, to)| (from + to) / 2.0)
        }
    }
}
