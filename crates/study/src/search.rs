//! Finds by measurement the setting at which a detector just meets both a P_d and a P_f. The threshold holds one of
//! them, and the search is for where the other's error rate crosses its limit.

use fdsense_model::impairments::Impairments;
use fdsense_model::sensitivity::{SNR_RANGE, shortest_time, weakest_primary, with_sensing_time};
use fdsense_model::{ChosenKeys, Decibels, Estimate, Law, Probability, Scenario, Seconds, interval, keys};
use fdsense_pipeline::estimate::Stability;
use fdsense_pipeline::random::SeedFor;
use fdsense_pipeline::setup::{ResolvedScenario, Settings, is_ideal, settings};
use fdsense_pipeline::sink::Outcome;
use fdsense_pipeline::threshold::Threshold;
use fdsense_pipeline::{OpenTestbed, TestbedKind};
use fdsense_support::{Doubt, ErrorKind, Result, Warning, add_unless_known, bad_input};
use std::fmt::Debug;

/// The search is in dB, of the PU's level or of the time, and resolves this much.
const RESOLUTION_DB: f64 = 0.1;
const MOST_MEASUREMENTS: usize = 22;
const USUAL_MEASUREMENTS: usize = 12;
/// A measured search for the time gives up at this many times what ideal theory needs.
const LONGEST_OVER_IDEAL_DB: f64 = 18.0;

/// What a search varies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sought {
    /// The weakest PU at the scenario's sensing time.
    WeakestPrimary,
    /// The shortest time for the scenario's PU.
    ShortestTime,
}

impl Sought {
    pub(crate) fn predict(self, scenario: &Scenario, max_false_alarm: Probability) -> Option<f64> {
        match self {
            Self::WeakestPrimary => weakest_primary(scenario, max_false_alarm).map(|level| level.0),
            Self::ShortestTime => shortest_time(scenario, max_false_alarm).map(|time| time.0),
        }
    }

    fn to_decibels(self, value: f64) -> f64 {
        if self == Self::ShortestTime { 10.0 * value.log10() } else { value }
    }

    fn value_at(self, decibels: f64) -> f64 {
        if self == Self::ShortestTime { 10f64.powf(decibels / 10.0) } else { decibels }
    }

    fn scenario_at(self, scenario: &Scenario, decibels: f64) -> Scenario {
        match self {
            Self::WeakestPrimary => scenario.with(|changed| changed.pu_snr = Decibels(decibels)),
            Self::ShortestTime => with_sensing_time(scenario, Seconds(self.value_at(decibels))),
        }
    }
}

pub(crate) struct Search<'a> {
    pub warnings: Vec<Warning>,
    /// Whether the rates are those that take bursts for noise.
    pub counts_bursts: bool,
    /// Of the last measurement.
    pub last: Option<Outcome>,
    testbed: &'a mut dyn OpenTestbed,
    keys: &'a ChosenKeys,
    settings: &'a Settings,
    max_false_alarm: Probability,
    /// Enough to expect ten errors at the limit.
    fewest_trials: u64,
    measurements: u64,
    expected_measurements: f64,
}

impl<'a> Search<'a> {
    pub fn new(
        testbed: &'a mut dyn OpenTestbed,
        keys: &'a ChosenKeys,
        settings: &'a Settings,
        max_false_alarm: Probability,
        scenario: &Scenario,
        searches: usize,
    ) -> Result<Self> {
        let misses = scenario.target().fixed(1.0 - scenario.target_pd.0, 1.0);
        let fewest_trials = (10.0 / max_false_alarm.0.min(misses) - 1e-6).ceil() as u64;
        if settings.trials < fewest_trials {
            let cure = match fewest_trials {
                ..=settings::MAX_TRIALS => format!("pass [key:trials={fewest_trials}] or more"),
                _ => format!("raise [key:max-pf] to {:e} or more", 10.0 / settings::MAX_TRIALS as f64),
            };
            return Err(bad_input!("so few trials cannot show an error rate that low", "{cure}"));
        }
        Ok(Self {
            warnings: Vec::new(),
            counts_bursts: false,
            last: None,
            testbed,
            keys,
            settings,
            max_false_alarm,
            fewest_trials,
            measurements: 0,
            expected_measurements: (USUAL_MEASUREMENTS * searches) as f64,
        })
    }

    /// `scenario`, at the testbed's own rate and SI.
    pub fn resolve(&mut self, scenario: &Scenario) -> Result<ResolvedScenario> {
        self.testbed.resolve(&self.keys_for(scenario)?, self.settings)
    }

    pub fn stability(&mut self) -> Result<Option<Stability>> {
        self.testbed.stability(self.keys, self.settings)
    }

    /// The interval runs from the last setting at which the error rate is clearly too high to the first at which it is
    /// clearly low enough.
    pub fn find(&mut self, sought: Sought, scenario: &Scenario) -> Result<Option<Estimate>> {
        let ideal =
            scenario.with(|ideal| ideal.impairments = Impairments::default().with_fading_of(&scenario.impairments));
        let Some(in_theory) = sought.predict(&ideal, self.max_false_alarm) else { return Ok(None) };
        let in_theory = sought.to_decibels(in_theory);
        let [least, most] = match sought {
            Sought::WeakestPrimary => SNR_RANGE,
            Sought::ShortestTime => {
                [sought.to_decibels(1.0 / scenario.sample_rate.0), in_theory + LONGEST_OVER_IDEAL_DB]
            }
        };
        let limit = scenario.target().free(self.max_false_alarm.0, 1.0 - scenario.target_pd.0);
        let mut tried = SearchPoints { points: Vec::new(), limit, least, most };
        let mut next = Some(in_theory);
        while let (Some(decibels), true) = (next, tried.points.len() < MOST_MEASUREMENTS) {
            // A capture may be too short for longer windows.
            let may_end_here = sought == Sought::ShortestTime && !tried.points.is_empty();
            match self.error_rate(&sought.scenario_at(scenario, decibels)) {
                Ok(errors) => tried.add(SearchPoint { decibels, errors }),
                Err(error) if may_end_here && error.kind() == ErrorKind::BadInput => {
                    self.warnings.push(Warning::new(Doubt::SearchCutShort, error.cause()));
                    break;
                }
                Err(error) => return Err(error),
            }
            next = tried.next_setting();
        }
        Ok(tried.crossing().map(|found| {
            interval::spanning(sought.value_at(found.value), sought.value_at(found.low), sought.value_at(found.high))
        }))
    }

    fn keys_for(&self, scenario: &Scenario) -> Result<ChosenKeys> {
        let mut keys = self.keys.clone();
        for name in ["sensing-time", "data-time", "evacuation-time", "pu-snr"] {
            let key = keys::find(name)?;
            keys.from_flags.push((key, key.text(scenario)));
        }
        Ok(keys)
    }

    fn error_rate(&mut self, scenario: &Scenario) -> Result<Estimate> {
        let mut settings =
            settings::for_point(self.settings, SeedFor::Point(self.measurements).derived_from(self.settings.seed));
        settings.threshold = Some(self.threshold_for(scenario));
        let outcome = self.testbed.measure(&self.keys_for(scenario)?, &settings)?;
        settings.stop.check()?;
        let trials = outcome.measured.false_alarm.trials;
        let fewest = self.fewest_trials;
        if trials < fewest {
            let time = scenario.sensing_time;
            return Err(bad_input!(
                "the capture gives only {trials} trials of {time:.3}, and a P_f that low needs {fewest}",
                "use a longer capture, a shorter [key:sensing-time] or a higher [key:max-pf]"
            ));
        }
        self.measurements += 1;
        self.settings.progress.set((self.measurements as f64 / self.expected_measurements).min(0.95));
        let is_of_detector =
            |doubt: Doubt| matches!(doubt, Doubt::OtherDetector | Doubt::FalseGain | Doubt::WhitePrimary);
        let of_detector = outcome.caveats.iter().filter(|caveat| is_of_detector(caveat.doubt));
        // No throughput is given here.
        let relevant = of_detector.chain(&outcome.warnings).filter(|warning| warning.doubt != Doubt::LeakageAssumed);
        let of_the_limit = |warning: &Warning| match warning.doubt {
            Doubt::BurstsLeftOut => Warning::new(
                warning.doubt,
                "loud stretches were left out as signals; the limit is also given for the case that they are noise",
            ),
            _ => warning.clone(),
        };
        add_unless_known(&mut self.warnings, relevant.map(of_the_limit));
        let measured = if self.counts_bursts { outcome.measured.with_bursts() } else { outcome.measured };
        self.last = Some(outcome);
        Ok(measured.error_rate(scenario.target()))
    }

    /// The answer is for the target, which theory's threshold meets only on ideal samples.
    fn threshold_for(&mut self, scenario: &Scenario) -> Threshold {
        let follows_theory =
            self.testbed.kind() == TestbedKind::Emulator && is_ideal(scenario) && scenario.law == Law::Exact;
        match self.settings.threshold {
            Some(Threshold::Theory) if !follows_theory => {
                let message = "theory's threshold would miss the target on these samples, so it was calibrated";
                add_unless_known(&mut self.warnings, [Warning::new(Doubt::FlagIgnored, message)]);
                Threshold::Calibrated
            }
            chosen => chosen.unwrap_or(Threshold::Calibrated),
        }
    }
}

#[derive(Clone, Copy)]
struct SearchPoint {
    decibels: f64,
    errors: Estimate,
}

/// The settings that have been measured, in order.
struct SearchPoints {
    points: Vec<SearchPoint>,
    limit: f64,
    least: f64,
    most: f64,
}

impl SearchPoints {
    fn add(&mut self, point: SearchPoint) {
        self.points.push(point);
        self.points.sort_by(|a, b| a.decibels.total_cmp(&b.decibels));
    }

    /// The last point whose error rate is clearly above the limit.
    fn too_high(&self) -> Option<usize> {
        self.points.iter().rposition(|point| point.errors.low > self.limit)
    }

    /// The first after it whose error rate is clearly below.
    fn low_enough(&self) -> Option<usize> {
        (self.too_high().unwrap_or(0)..self.points.len()).find(|&index| self.points[index].errors.high < self.limit)
    }

    /// Steps outwards until the limit is bracketed, and then halves the gap beside either end of the bracket.
    fn next_setting(&self) -> Option<f64> {
        let at = |index: usize| self.points[index].decibels;
        let first = at(0);
        let last = at(self.points.len() - 1);
        let stride = (last - first).max(0.5);
        let Some(high) = self.low_enough() else { return (last < self.most).then(|| (last + stride).min(self.most)) };
        let Some(low) = self.too_high() else { return (first > self.least).then(|| (first - stride).max(self.least)) };
        let worth_halving = RESOLUTION_DB.max((at(high) - at(low)) / 6.0);
        let widest = [low, high - 1].into_iter().find(|&index| at(index + 1) - at(index) > worth_halving)?;
        Some((at(widest) + at(widest + 1)) / 2.0)
    }

    /// In dB.
    fn crossing(&self) -> Option<Estimate> {
        let high = self.points[self.low_enough()?].decibels;
        let low = self.too_high().map_or(self.least, |index| self.points[index].decibels).min(high);
        let mut neighbours = self.points.iter().zip(&self.points[1..]);
        let crosses = |(above, below): &(&SearchPoint, &SearchPoint)| {
            above.decibels >= low && above.errors.value > self.limit && below.errors.value <= self.limit
        };
        let value = neighbours.find(crosses).map_or(low, |(above, below)| {
            let excess = above.errors.value - self.limit;
            let fall = above.errors.value - below.errors.value;
            above.decibels + (below.decibels - above.decibels) * excess / fall
        });
        Some(interval::spanning(value, low, high))
    }
}
