//! The theory of the energy detector: P_f, P_d and the threshold.

use crate::h1_distribution::{exact_tails, saddle_point_tail};
use crate::numeric::{falling_root, integrate};
use crate::special::{gamma_tail, normal_quantile, normal_tail};
use crate::{Law, Onset, Power, Probability, Scenario, TruncatedExponential};

/// Windows up to this long use the exact series; longer ones the saddle point.
const SERIES_LIMIT: f64 = 64.0;
/// Arrivals in this many last samples are summed one by one: there P_d changes from one sample to the next.
const SUMMED_ARRIVALS: f64 = 32.0;

/// The distribution of the energy detector's statistic in one scenario, under H0 (no PU) and H1 (a PU).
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
    /// γ, the PU's power relative to noise plus SI.
    gamma: f64,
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
        let busy_samples = (n * busy + 0.5).clamp(1.0, n);
        match self.law {
            Law::Gaussian => self.gaussian_tail(x, 1.0 - busy),
            Law::Exact => saddle_point_tail(n - busy_samples, busy_samples, self.gamma, n * x),
        }
    }

    pub fn false_alarm(&self, threshold: Power) -> Probability {
        let x = threshold.0 / self.noise_plus_si;
        Probability(match self.law {
            Law::Gaussian => normal_tail((x - 1.0) * self.span.sqrt()),
            Law::Exact => gamma_tail(self.idle_samples, self.idle_samples * x),
        })
    }

    /// P_d, averaged over the PU's arrival time.
    pub fn detection(&self, threshold: Power) -> Probability {
        Probability(self.mean_detection(threshold, self.arrival))
    }

    /// P_d(t) for a PU that arrives when the fraction `elapsed` of the window has passed.
    pub fn detection_at(&self, threshold: Power, elapsed: f64) -> Probability {
        let x = threshold.0 / self.noise_plus_si;
        let n = self.samples;
        let k = (elapsed * self.span).floor().min(self.samples);
        Probability(match self.law {
            Law::Gaussian => self.gaussian_tail(x, elapsed),
            Law::Exact if k == 0.0 => gamma_tail(n, n * x / (1.0 + self.gamma)),
            Law::Exact if n <= SERIES_LIMIT => exact_tails(n as usize, self.gamma, n * x)[k as usize],
            Law::Exact => saddle_point_tail(k, n - k, self.gamma, n * x),
        })
    }

    /// ε, the threshold at which P_d meets `target`.
    pub fn threshold(&self, target: Probability) -> Power {
        let busy = if self.onset == Onset::Start { 1.0 } else { 1.0 - self.arrival.quantile(target.0) };
        let standard_deviation = self.standard_deviation(busy);
        let guess = 1.0 + busy * self.gamma + normal_quantile(target.0) * standard_deviation;
        let x = falling_root(|x| self.detection(Power(x * self.noise_plus_si)).0 - target.0, guess, standard_deviation);
        Power(x * self.noise_plus_si)
    }

    /// The threshold at which P_f meets `target`.
    pub fn threshold_for_false_alarm(&self, target: Probability) -> Power {
        let standard_deviation = self.standard_deviation(0.0);
        let above_target = |x: f64| (self.false_alarm(Power(x * self.noise_plus_si)).0.max(1e-300) / target.0).ln();
        Power(
            self.noise_plus_si
                * falling_root(above_target, 1.0 + normal_quantile(target.0) * standard_deviation, standard_deviation),
        )
    }

    /// P_d(t) averaged with `weight` over t/T_S.
    pub fn mean_detection(&self, threshold: Power, weight: TruncatedExponential) -> f64 {
        let x = threshold.0 / self.noise_plus_si;
        let n = self.samples;
        // The last value of k also takes the arrivals that rounding N down would leave out.
        let share = |k: f64| if k < n { weight.cdf((k + 1.0) / self.span) } else { 1.0 } - weight.cdf(k / self.span);
        let mean = match (self.onset, self.law) {
            (Onset::Start, _) => self.detection_at(threshold, 0.0).0,
            (_, Law::Gaussian) => self.integrate_to(1.0, x, weight, |elapsed| self.gaussian_tail(x, elapsed)),
            (_, Law::Exact) if n <= SERIES_LIMIT => {
                let tails = exact_tails(n as usize, self.gamma, n * x);
                tails.iter().enumerate().map(|(k, tail)| share(k as f64) * tail).sum()
            }
            (_, Law::Exact) => {
                let tail = |k: f64| saddle_point_tail(k, n - k, self.gamma, n * x);
                let first = n - SUMMED_ARRIVALS;
                // k = floor(t·f_s) lies half a sample before t·f_s on average.
                let early = self.integrate_to(first / self.span, x, weight, |u| tail((u * self.span - 0.5).max(0.0)));
                let late = (0..=SUMMED_ARRIVALS as u32).map(|i| first + f64::from(i)).map(|k| share(k) * tail(k));
                early + late.sum::<f64>()
            }
        };
        mean.clamp(0.0, 1.0)
    }

    /// The standard deviation of the energy, in units of noise plus SI, when the PU fills the fraction `busy` of the
    /// window.
    pub(crate) fn standard_deviation(&self, busy: f64) -> f64 {
        ((busy * (1.0 + self.gamma).powi(2) + 1.0 - busy) / self.span).sqrt()
    }

    fn gaussian_tail(&self, x: f64, elapsed: f64) -> f64 {
        let busy = 1.0 - elapsed;
        normal_tail((x - 1.0 - busy * self.gamma) / self.standard_deviation(busy))
    }

    /// ∫ tail·weight from 0 to `end`, with panel edges around the step that a strong PU makes.
    fn integrate_to(&self, end: f64, x: f64, weight: TruncatedExponential, tail: impl Fn(f64) -> f64) -> f64 {
        let busy_at_step = ((x - 1.0) / self.gamma).clamp(0.0, 1.0);
        let width = self.standard_deviation(busy_at_step) / self.gamma;
        let edges = [-f64::INFINITY, -24.0, -6.0, 0.0, 6.0, f64::INFINITY]
            .map(|widths| weight.cdf((1.0 - busy_at_step + widths * width).clamp(0.0, end)));
        integrate(&|p| tail(weight.quantile(p)), &edges)
    }
}

/// The distribution of t/T_S, where t is the arrival time of a PU that comes on during the window.
pub fn arrival_distribution(scenario: &Scenario) -> TruncatedExponential {
    TruncatedExponential::new(-scenario.sensing_time.0 / scenario.mean_idle.0)
}
