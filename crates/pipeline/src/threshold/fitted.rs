//! A [`Rule`] for the energy detector at a P_f that is too low to count out: from a distribution that is fitted to H0
//! windows. Energy whose standard deviation is s times that of white noise is taken as that of s² times fewer samples.

use super::h0_energies::H0Energies;
use super::rule::{Rule, Threshold};
use super::tracker::Tracker;
use super::unlabelled::share_above;
use fdsense_model::mixture::{EnergyMixture, TrackingError};
use fdsense_model::special::gamma_tail;
use fdsense_model::{Estimate, Law, Power, Scenario, interval};
use fdsense_support::{Result, bad_input};

const HIGHEST_TRACKED_FALSE_ALARM: f64 = 0.02;

pub struct FittedDistribution<'a> {
    /// The normalised standard deviation that the threshold allows for.
    pub allowed: f64,
    /// The one that the samples show.
    pub found: Estimate,
    rule: Rule,
    scenario: &'a Scenario,
    /// `None` takes the noise to be as the scenario states.
    h0: Option<&'a H0Energies>,
    tracking: Option<TrackingError>,
    confidence: f64,
}

impl<'a> FittedDistribution<'a> {
    pub fn new(rule: Rule, scenario: &'a Scenario, h0: Option<&'a H0Energies>, confidence: f64) -> Result<Self> {
        let tracks = rule.kind() == Threshold::Tracking;
        let stated = (scenario.sample_rate.0 / scenario.critically_sampled().sample_rate.0).sqrt();
        let found =
            h0.map_or(interval::spanning(stated, stated, stated), |h0| h0.deviation(stated, tracks, confidence));
        // A steady signal varies less than noise does, and must not make the threshold tighter.
        let allowed = if rule.kind() == Threshold::Theory { stated } else { found.value.max(stated) };
        let mut fitted = Self { allowed, found, rule, scenario, h0, tracking: None, confidence };
        if tracks {
            let independent_samples = scenario.samples_per_window() as f64 / (allowed * allowed);
            fitted.tracking = Some(tracking_error(independent_samples, fitted.threshold().0 / scenario.floor().0)?);
        }
        Ok(fitted)
    }

    fn distribution(&self, deviation: f64, law: Law) -> EnergyMixture {
        let mut equivalent = self.scenario.clone();
        equivalent.independent_share = deviation.max(1e-3).powi(-2);
        equivalent.leakage_colour = None;
        equivalent.law = law;
        let distribution = match self.tracking {
            Some(error) => EnergyMixture::under_tracking(&equivalent, error),
            None => EnergyMixture::plain(&equivalent),
        };
        distribution.with_h0_samples(self.scenario.samples_per_window() as f64 * equivalent.independent_share)
    }

    /// In units of N₀.
    pub fn threshold(&self) -> Power {
        self.distribution(self.allowed, self.scenario.law).threshold(self.rule.target)
    }

    /// The P_f to expect, where the threshold takes the noise plus SI to be at `assumed`, in units of full scale.
    ///
    /// The interval also covers the `other_levels` that the run met, each relative to that.
    pub fn false_alarm(&self, assumed: f64, other_levels: &[f64]) -> Estimate {
        let Power(threshold) = self.threshold();
        let at =
            |deviation: f64, threshold: f64| self.distribution(deviation, Law::Exact).false_alarm(Power(threshold)).0;
        let Estimate { value: deviation, low, high, .. } = self.found;
        let value = at(deviation, threshold);
        let mut rate = interval::spanning(value, at(low, threshold), at(high, threshold));
        let widened =
            |rate: Estimate, low: f64, high: f64| interval::spanning(value, rate.low.min(low), rate.high.max(high));
        let is_fixed = self.tracking.is_none();
        if let Some(h0) = self.h0 {
            if is_fixed {
                let power = interval::student(h0.power, h0.power * high / h0.samples.sqrt(), 1e4, self.confidence);
                let [low, high] = [power.low, power.high].map(|power| at(deviation, threshold * assumed / power));
                rate = joined_in_ratio(rate, interval::spanning(value, low, high));
            }
            // Where the distribution is not known, only a count bounds the rate.
            if !h0.is_gaussian(deviation) {
                let counted = share_above(&h0.windows, threshold / self.scenario.floor().0 * assumed, self.confidence);
                rate = widened(rate, counted.low, counted.high);
            }
        }
        let at_other_levels =
            if is_fixed { other_levels } else { &[] }.iter().map(|level| at(deviation, threshold / level));
        at_other_levels.fold(rate, |rate, there| widened(rate, there, there))
    }
}

/// The tracker learns from no window above the threshold, so its estimate lies a little low.
fn tracking_error(samples: f64, threshold_over_mean: f64) -> Result<TrackingError> {
    let false_alarm = gamma_tail(samples, samples * threshold_over_mean);
    // The allowance is for a target at the very limit.
    if false_alarm > 1.25 * HIGHEST_TRACKED_FALSE_ALARM {
        return Err(bad_input!(
            "a threshold that calls so many idle windows busy would track too low a noise floor",
            "pass [key:target-pf={HIGHEST_TRACKED_FALSE_ALARM}] or less"
        ));
    }
    let mean_below = (1.0 - gamma_tail(samples + 1.0, samples * threshold_over_mean)) / (1.0 - false_alarm);
    Ok(TrackingError { variance: Tracker::error_variance(), bias: (mean_below - 1.0) * samples.sqrt() })
}

/// Two independent errors of one small rate, which act on its logarithm.
fn joined_in_ratio(first: Estimate, second: Estimate) -> Estimate {
    let ln = |rate: f64| rate.max(f64::MIN_POSITIVE).ln();
    let logarithms = [first, second].map(|rate| interval::spanning(ln(rate.value), ln(rate.low), ln(rate.high)));
    let joined = interval::combine(ln(first.value), &logarithms);
    interval::spanning(first.value, joined.low.exp(), joined.high.exp().min(1.0))
}
