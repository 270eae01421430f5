//! The threshold of `--detect-only`, and the false alarms to expect of it.

use crate::calibrated::Calibrated;
use crate::floor::FoundFloor;
use crate::idle::{Idle, Scatter};
use fdsense_model::mixture::{MixedLaw, TrackingError};
use fdsense_model::special::{gamma_tail, two_sided_z};
use fdsense_model::{Estimate, Law, Power, Probability, Scenario, interval};
use fdsense_pipeline::setup::{Settings, Threshold};
use fdsense_pipeline::threshold::Tracker;
use fdsense_support::{Result, bad_input};

const HIGHEST_TRACKED_FALSE_ALARM: f64 = 0.02;
/// A difference counts from this many standard errors on.
const CLEARLY: f64 = 4.0;
/// A spectrum gives the spread of Gaussian noise to about this share.
const SPECTRUM_ERROR: f64 = 0.01;

pub(crate) struct Setting {
    /// In units of N₀.
    pub threshold: Power,
    /// The same, in units of full scale.
    pub level: f64,
    /// That the threshold allows for, over that of white Gaussian noise.
    pub spread: f64,
    /// The same, as far as the samples show it.
    pub found_spread: f64,
    pub false_alarm: Estimate,
    /// Set where the threshold is fixed.
    found_law: Option<MixedLaw>,
}

/// The law of idle energy at any spread.
struct Laws<'a> {
    scenario: &'a Scenario,
    tracking: Option<TrackingError>,
}

impl Laws<'_> {
    /// Energy that spreads s times as wide is that of s² times fewer independent samples.
    fn at(&self, spread: f64, law: Law) -> MixedLaw {
        let mut equivalent = self.scenario.clone();
        equivalent.independent_share = spread.max(1e-3).powi(-2);
        equivalent.leakage_colour = None;
        equivalent.law = law;
        let law = match self.tracking {
            Some(error) => MixedLaw::under_tracking(&equivalent, error),
            None => MixedLaw::plain(&equivalent),
        };
        law.with_idle_samples(self.scenario.samples_per_window() as f64 * equivalent.independent_share)
    }

    fn threshold(&self, spread: f64, target_pf: Option<Probability>) -> Power {
        let law = self.at(spread, self.scenario.law);
        match target_pf {
            Some(target) => law.threshold_for_false_alarm(target),
            None => law.threshold(self.scenario.target_pd),
        }
    }

    fn false_alarm(&self, spread: f64, threshold: f64) -> f64 {
        self.at(spread, Law::Exact).false_alarm(Power(threshold)).0
    }
}

impl Setting {
    pub fn new(
        scenario: &Scenario,
        target_pf: Option<Probability>,
        floor: &FoundFloor,
        settings: &Settings,
    ) -> Result<Self> {
        let tracks = settings.threshold == Some(Threshold::Tracking);
        let stated = (scenario.sample_rate.0 / scenario.critically_sampled().sample_rate.0).sqrt();
        let exactly_as_stated = interval::spanning(stated, stated, stated);
        let found = floor.idle.as_ref().map_or(exactly_as_stated, |idle| spread_of(idle, stated, tracks, settings));
        // A steady signal spreads less than noise does, and must not make the threshold tighter.
        let spread = if settings.threshold == Some(Threshold::Theory) { stated } else { found.value.max(stated) };

        let mut laws = Laws { scenario, tracking: None };
        if tracks {
            let independent_samples = scenario.samples_per_window() as f64 / (spread * spread);
            let over_floor = laws.threshold(spread, target_pf).0 / scenario.floor().0;
            laws.tracking = Some(tracking_error(independent_samples, over_floor)?);
        }
        let threshold = laws.threshold(spread, target_pf);
        let level = threshold.0 / scenario.floor().0 * floor.level;

        let value = laws.false_alarm(found.value, threshold.0);
        let by_spread = [found.low, found.high].map(|spread| laws.false_alarm(spread, threshold.0));
        let mut false_alarm = interval::spanning(value, by_spread[0], by_spread[1]);
        if let Some(idle) = &floor.idle {
            if !tracks {
                let true_floor = interval::student(
                    idle.floor,
                    idle.floor * found.high / idle.samples.sqrt(),
                    1e4,
                    settings.confidence,
                );
                let at = |true_floor: f64| laws.false_alarm(found.value, threshold.0 * floor.level / true_floor);
                let by_floor = interval::spanning(value, at(true_floor.low), at(true_floor.high));
                false_alarm = joined_in_ratio(false_alarm, by_floor);
            }
            if !is_gaussian(idle, found.value) {
                false_alarm = widened_to_count(false_alarm, &idle.energies, level, settings.confidence);
            }
        }
        let found_law = (!tracks).then(|| laws.at(found.value, Law::Exact));
        Ok(Self { threshold, level, spread, found_spread: found.value, false_alarm, found_law })
    }

    /// For another detector, whose threshold is no level.
    pub fn replace_with(&mut self, calibrated: &Calibrated) {
        self.threshold = Power(calibrated.threshold);
        self.level = f64::NAN;
        self.false_alarm = calibrated.false_alarm;
        self.found_law = None;
    }

    /// Widens the interval for a run whose floor was at these `levels`, each over the one that was assumed.
    pub fn allow_for(&mut self, levels: &[f64]) {
        let Some(law) = &self.found_law else { return };
        let Estimate { value, mut low, mut high, .. } = self.false_alarm;
        for level in levels {
            let there = law.false_alarm(Power(self.threshold.0 / level)).0;
            low = low.min(there);
            high = high.max(there);
        }
        self.false_alarm = interval::spanning(value, low, high);
    }
}

/// The tracker learns from no window above the threshold, so it lies a little low.
fn tracking_error(samples: f64, threshold_over_floor: f64) -> Result<TrackingError> {
    let false_alarm = gamma_tail(samples, samples * threshold_over_floor);
    // The allowance is for a target at the very limit.
    if false_alarm > 1.25 * HIGHEST_TRACKED_FALSE_ALARM {
        return Err(bad_input!(
            "a threshold that calls so many idle windows busy would track too low a floor",
            "pass [key:target-pf={HIGHEST_TRACKED_FALSE_ALARM}] or less"
        ));
    }
    let mean_below = (1.0 - gamma_tail(samples + 1.0, samples * threshold_over_floor)) / (1.0 - false_alarm);
    let bias = (mean_below - 1.0) * samples.sqrt();
    Ok(TrackingError { variance: Tracker::error_variance(), bias })
}

/// Its value is the `stated` one unless the samples clearly show another.
fn spread_of(idle: &Idle, stated: f64, tracks: bool, settings: &Settings) -> Estimate {
    let value = |scatter: &Scatter| if tracks { scatter.by_steps } else { scatter.overall };
    // Neighbouring steps share a window.
    let error = |scatter: &Scatter| value(scatter) * scatter.error * if tracks { 1.5f64.sqrt() } else { 1.0 };
    let reach = |scatter: &Scatter| two_sided_z(settings.confidence) * error(scatter);
    let Idle { of_windows, of_parts, .. } = idle;
    let parts_will_do = (value(of_windows) - value(of_parts)).abs() < 0.75 * CLEARLY * error(of_windows);
    let best = if parts_will_do { of_parts } else { of_windows };
    let is_clear = (value(best) - stated).abs() > CLEARLY * error(best);
    // Only whole windows can show a slow wander, which adds to the spread.
    let high = (value(best) + reach(best)).max(value(of_windows) + reach(of_windows));
    interval::spanning(if is_clear { value(best) } else { stated }, value(best) - reach(best), high)
}

/// Whether its spectrum explains its `spread`, and its upper tail is no heavier than that gives.
fn is_gaussian(idle: &Idle, spread: f64) -> bool {
    let error = idle.of_parts.error.hypot(SPECTRUM_ERROR);
    let is_explained = (spread * idle.flatness.sqrt() - 1.0).abs() < CLEARLY * error;
    is_explained && idle.of_windows.excess_skew.max(idle.of_parts.excess_skew) < CLEARLY
}

/// Two independent errors of one small rate, which act on its logarithm.
fn joined_in_ratio(first: Estimate, second: Estimate) -> Estimate {
    let ln = |rate: f64| rate.max(f64::MIN_POSITIVE).ln();
    let logarithms = [first, second].map(|rate| interval::spanning(ln(rate.value), ln(rate.low), ln(rate.high)));
    let joined = interval::combine(ln(first.value), &logarithms);
    interval::spanning(first.value, joined.low.exp(), joined.high.exp().min(1.0))
}

/// Where no law is known, only a count of the idle `energies` above `level` bounds the rate.
fn widened_to_count(by_law: Estimate, energies: &[f64], level: f64, confidence: f64) -> Estimate {
    let windows = energies.len().max(1) as f64;
    let above = energies.iter().filter(|&&energy| energy > level).count() as f64;
    let counted = interval::binomial(above / windows, windows, confidence);
    interval::spanning(by_law.value, by_law.low.min(counted.low), by_law.high.max(counted.high))
}
