//! The theory of the energy detector: P_f, P_d and the threshold.

use crate::fading::GainDistribution;
use crate::h1_distribution::{exact_tails, saddle_point_tail};
use crate::numeric::{falling_root, integrate};
use crate::special::{gamma_tail, normal_quantile, normal_tail};
use crate::{Fusion, Law, Onset, Power, Probability, Scenario, Target, TruncatedExponential};

/// Windows up to this long use the exact series; longer ones the saddle point.
const SERIES_LIMIT: f64 = 64.0;
/// Arrivals in this many last samples are summed one by one: there P_d changes from one sample to the next.
const SUMMED_ARRIVALS: f64 = 32.0;
/// Past this many samples, leaving that sum out changes P_d by less than 1e-4.
const LONG_WINDOW: f64 = 1000.0;

/// The distribution of the energy detector's statistic in one scenario, under H0 (no PU) and H1 (a PU).
///
/// Several sensors are taken to be independent, but for the moment at which the PU arrives.
#[derive(Clone, Debug)]
pub struct EnergyDistribution {
    law: Law,
    onset: Onset,
    /// f_s·T_S, in independent samples and not rounded.
    span: f64,
    /// N, the number of independent samples in a window.
    samples: f64,
    /// The effective N under H0, which need not be whole.
    idle_samples: f64,
    noise_plus_si: f64,
    /// γ, the PU's power relative to noise plus SI, before any fading.
    gamma: f64,
    fading: Option<GainDistribution>,
    fusion: Fusion,
    arrival: TruncatedExponential,
}

impl EnergyDistribution {
    pub fn new(scenario: &Scenario) -> Self {
        Self::with_noise_scaled(scenario, 1.0)
    }

    pub(crate) fn with_noise_scaled(scenario: &Scenario, factor: f64) -> Self {
        let span = scenario.critically_sampled().sample_rate.0 * scenario.sensing_time.0;
        let noise_plus_si = factor * scenario.floor().0;
        Self {
            law: scenario.law,
            onset: scenario.onset,
            span,
            samples: span.round().max(1.0),
            idle_samples: span.round().max(1.0),
            noise_plus_si,
            gamma: scenario.pu_snr.to_power().0 / noise_plus_si,
            fading: GainDistribution::new(&scenario.impairments, scenario.fusion.pooled()),
            fusion: scenario.fusion,
            arrival: arrival_distribution(scenario),
        }
    }

    /// Gives the energy under H0 the variance of this many independent samples.
    pub fn with_h0_samples(self, idle_samples: f64) -> Self {
        Self { idle_samples, ..self }
    }

    /// The same detector for a PU that arrives within the window, whichever onset its threshold was set for.
    pub(crate) fn for_arrivals(&self) -> Self {
        Self { onset: Onset::Within, ..self.clone() }
    }

    /// A fast approximation of P_d, to about 0.01, for a PU that is on for the fraction `busy` of the window.
    pub(crate) fn rough_detection(&self, threshold: Power, busy: f64) -> f64 {
        let x = threshold.0 / self.noise_plus_si;
        let n = self.samples;
        match self.law {
            Law::Gaussian => self.gaussian_tail(x, 1.0 - busy),
            Law::Exact => self.saddle_point_tail(x, n - (n * busy + 0.5).clamp(1.0, n)),
        }
    }

    pub fn false_alarm(&self, threshold: Power) -> Probability {
        let x = threshold.0 / self.noise_plus_si;
        let pooled = self.fusion.pooled();
        Probability(self.fusion.vote(match self.law {
            Law::Gaussian => normal_tail((x - 1.0) * (pooled * self.span).sqrt()),
            Law::Exact => gamma_tail(pooled * self.idle_samples, pooled * self.idle_samples * x),
        }))
    }

    /// P_d, averaged over the PU's arrival time.
    pub fn detection(&self, threshold: Power) -> Probability {
        Probability(self.mean_detection(threshold, self.arrival))
    }

    /// P_d(t) for a PU that arrives when the fraction `elapsed` of the window has passed.
    pub fn detection_at(&self, threshold: Power, elapsed: f64) -> Probability {
        let x = threshold.0 / self.noise_plus_si;
        let pooled_samples = self.fusion.pooled() * self.samples;
        let k = (elapsed * self.span).floor().min(self.samples);
        Probability(match self.law {
            Law::Gaussian => self.gaussian_tail(x, elapsed),
            Law::Exact if k == 0.0 => {
                self.decided(x, 1.0, |gamma| gamma_tail(pooled_samples, pooled_samples * x / (1.0 + gamma)))
            }
            Law::Exact if self.samples <= SERIES_LIMIT => self.tails_by_onset(x)[k as usize],
            Law::Exact => self.saddle_point_tail(x, k),
        })
    }

    /// ε, the threshold that meets `target`.
    pub fn threshold(&self, target: Target) -> Power {
        let at = |x: f64| Power(x * self.noise_plus_si);
        let rate = target.rate();
        at(if target.is_false_alarm() {
            let deviation = self.deviation(0.0, 0.0);
            let above_target = |x: f64| (self.false_alarm(at(x)).0.max(1e-300) / rate).ln();
            falling_root(above_target, 1.0 + normal_quantile(rate) * deviation, deviation)
        } else {
            let busy = if self.onset == Onset::Start { 1.0 } else { 1.0 - self.arrival.quantile(rate) };
            let deviation = self.deviation(busy, self.gamma);
            let guess = 1.0 + busy * self.gamma + normal_quantile(rate) * deviation;
            let step = if self.fading.is_some() { deviation.max(busy * self.gamma / 2.0) } else { deviation };
            // Under fading each value is slow to work out, and no more exact than this.
            let close_enough = if self.fading.is_some() { 1e-6 * rate.min(1.0 - rate) } else { 0.0 };
            let excess = |x: f64| match self.detection(at(x)).0 - rate {
                excess if excess.abs() < close_enough => 0.0,
                excess => excess,
            };
            falling_root(excess, guess, step)
        })
    }

    /// P_d(t) averaged with `weight` over t/T_S.
    pub fn mean_detection(&self, threshold: Power, weight: TruncatedExponential) -> f64 {
        let x = threshold.0 / self.noise_plus_si;
        let n = self.samples;
        // The last value of k also takes the arrivals that rounding N down would leave out.
        let share = |k: f64| if k < n { weight.cdf((k + 1.0) / self.span) } else { 1.0 } - weight.cdf(k / self.span);
        // k = floor(t·f_s) lies half a sample before t·f_s on average.
        let tail_at = |elapsed: f64| self.saddle_point_tail(x, (elapsed * self.span - 0.5).clamp(0.0, n));
        let mean = match (self.onset, self.law) {
            (Onset::Start, _) => self.detection_at(threshold, 0.0).0,
            (_, Law::Gaussian) => self.integrate_to(1.0, x, weight, |elapsed| self.gaussian_tail(x, elapsed)),
            (_, Law::Exact) if n <= SERIES_LIMIT => {
                self.tails_by_onset(x).iter().enumerate().map(|(k, tail)| share(k as f64) * tail).sum()
            }
            // A fading PU's tails are slow to work out, and so few samples of a long window hardly count.
            (_, Law::Exact) if self.fading.is_some() && n > LONG_WINDOW => self.integrate_to(1.0, x, weight, tail_at),
            (_, Law::Exact) => {
                let first = n - SUMMED_ARRIVALS;
                let late = (0..=SUMMED_ARRIVALS as u32).map(|i| first + f64::from(i));
                self.integrate_to(first / self.span, x, weight, tail_at)
                    + late.map(|k| share(k) * self.saddle_point_tail(x, k)).sum::<f64>()
            }
        };
        mean.clamp(0.0, 1.0)
    }

    /// The mean of the statistic under H0. A vote takes an order statistic, whose mean is not the noise plus SI.
    pub fn h0_mean(&self) -> Power {
        Power(self.noise_plus_si * self.h0_moments().0)
    }

    /// The standard deviation of the statistic under H0, relative to its mean.
    pub(crate) fn h0_deviation(&self) -> f64 {
        let (mean, deviation) = self.h0_moments();
        deviation / mean
    }

    fn h0_moments(&self) -> (f64, f64) {
        let deviation = self.deviation(0.0, 0.0);
        if self.fusion.sensors == self.fusion.pooled() as u64 {
            return (1.0, deviation);
        }
        // The moments of the excess over a level that is always passed, from the tail above that level.
        let edges @ [least, ..] = [-9.0, -3.0, 0.0, 3.0, 9.0, 30.0].map(|z: f64| (1.0 + z * deviation).max(0.0));
        let tail = |x: f64| self.false_alarm(Power(x * self.noise_plus_si)).0;
        let excess = integrate(&tail, &edges, 1e-8 * deviation);
        let square = integrate(&|x| 2.0 * (x - least) * tail(x), &edges, 1e-8 * deviation * deviation);
        (least + excess, (square - excess * excess).sqrt())
    }

    /// The standard deviation of the energy, in units of noise plus SI, when a PU of relative power `gamma` fills the
    /// fraction `busy` of the window.
    fn deviation(&self, busy: f64, gamma: f64) -> f64 {
        ((busy * (1.0 + gamma).powi(2) + 1.0 - busy) / (self.fusion.pooled() * self.span)).sqrt()
    }

    /// The probability of "busy", from the `tail` of one energy beyond `x` for a PU of a given relative power. It is
    /// averaged over the fading, and then put to the sensors' vote.
    fn decided(&self, x: f64, busy: f64, tail: impl Fn(f64) -> f64) -> f64 {
        let Some(fading) = self.fading.as_ref().filter(|_| busy > 0.0) else {
            return self.fusion.vote(tail(self.gamma));
        };
        // The tail rises where the PU lifts the mean energy to the threshold.
        let lift = (x - 1.0).max(self.deviation(0.0, 0.0));
        let width = (self.deviation(busy, lift / busy) / lift).min(1.0);
        self.fusion.vote(fading.mean(lift / (busy * self.gamma), width, |gain| tail(gain * self.gamma)))
    }

    fn gaussian_tail(&self, x: f64, elapsed: f64) -> f64 {
        let busy = 1.0 - elapsed;
        self.decided(x, busy, |gamma| normal_tail((x - 1.0 - busy * gamma) / self.deviation(busy, gamma)))
    }

    /// For a PU that comes on after `k` samples.
    fn saddle_point_tail(&self, x: f64, k: f64) -> f64 {
        let (n, pooled) = (self.samples, self.fusion.pooled());
        self.decided(x, 1.0 - k / n, |gamma| saddle_point_tail(pooled * k, pooled * (n - k), gamma, pooled * n * x))
    }

    /// The same for every k from 0 to N, by the exact series where that can serve.
    fn tails_by_onset(&self, x: f64) -> Vec<f64> {
        let n = self.samples;
        if self.fading.is_some() || self.fusion.pooled() > 1.0 {
            return (0..=n as u32).map(|k| self.saddle_point_tail(x, f64::from(k))).collect();
        }
        exact_tails(n as usize, self.gamma, n * x).into_iter().map(|tail| self.fusion.vote(tail)).collect()
    }

    /// ∫ tail·weight from 0 to `end`, with panel edges around the step that a strong PU makes.
    fn integrate_to(&self, end: f64, x: f64, weight: TruncatedExponential, tail: impl Fn(f64) -> f64) -> f64 {
        let busy_at_step = ((x - 1.0) / self.gamma).clamp(0.0, 1.0);
        let edge_at = |busy: f64| weight.cdf((1.0 - busy).clamp(0.0, end));
        let integrand = |p: f64| tail(weight.quantile(p));
        if self.fading.is_some() {
            // Fading smooths the step, so that a loose tolerance still leaves a far smaller error.
            let edges = [1.0, 4.0 * busy_at_step.max(self.deviation(0.0, 0.0) / self.gamma), 0.0].map(edge_at);
            return integrate(&integrand, &edges, 1e-5);
        }
        let width = self.deviation(busy_at_step, self.gamma) / self.gamma;
        let edges =
            [-f64::INFINITY, -24.0, -6.0, 0.0, 6.0, f64::INFINITY].map(|widths| edge_at(busy_at_step - widths * width));
        integrate(&integrand, &edges, 1e-10)
    }
}

/// The distribution of t/T_S, where t is the arrival time of a PU that comes on during the window.
pub fn arrival_distribution(scenario: &Scenario) -> TruncatedExponential {
    TruncatedExponential::new(-scenario.sensing_time.0 / scenario.mean_idle.0)
}
