//! The two-stage protocol, which senses first: how often it decides that the channel is free, and what follows.

use super::activity::PuActivity;
use super::cycle::{Cycle, DataPhase, TimelineRates};
use crate::detector::EnergyDistribution;
use crate::throughput::Rates;
use crate::{Onset, Power, Scenario, TruncatedExponential};

/// For a PU that changes state more than once in a window, its time on is integrated in this many steps.
const STEPS: usize = 32;

/// The joint probabilities that the decision is "free" and that the PU is in each state at the end of the window.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeDecision {
    pub idle: f64,
    pub active: f64,
}

impl FreeDecision {
    /// The energy of a window depends on how long the PU was on in it, and not on when.
    pub fn under(distribution: &EnergyDistribution, threshold: Power, scenario: &Scenario) -> Self {
        let activity = PuActivity::new(scenario);
        let PuActivity { arrivals, departures } = activity;
        let window = scenario.sensing_time.0;
        let distribution = distribution.for_arrivals();

        let moment = TruncatedExponential::new(window * (departures - arrivals));
        let comes_and_stays = arrivals * window * (-window * arrivals.min(departures)).exp() * moment.mass();
        let ends_active = activity.active_after_idle(window);
        let stays_idle = activity.stays_idle(window);
        let comes_back = (ends_active - comes_and_stays).max(0.0);
        let comes_and_goes = (1.0 - stays_idle - ends_active).max(0.0);

        let shares: [f64; STEPS] = std::array::from_fn(|step| (step as f64 + 0.5) / STEPS as f64);
        let misses = shares.map(|busy| 1.0 - distribution.rough_detection(threshold, busy));
        let missed_with =
            |order: u32| weighted_mean(&misses, shares.map(|busy| ln_density(activity, window, busy, order)));
        Self {
            idle: stays_idle * (1.0 - distribution.false_alarm(threshold).0) + comes_and_goes * missed_with(1),
            active: comes_and_stays * (1.0 - distribution.mean_detection(threshold, moment))
                + comes_back * missed_with(0),
        }
    }

    /// The expected outcome of a data phase of this `length`, with the scenario's sensing stage.
    pub fn phase(self, scenario: &Scenario, rates: &Rates, length: f64) -> DataPhase {
        let activity = PuActivity::new(scenario);
        let sensing = scenario.sensing_time.0;
        let rest = length - sensing;
        let shared = self.idle * activity.time_on_from_idle(rest) + self.active * activity.time_on_from_active(rest);
        DataPhase::silent(length).sending(rates.sensing, sensing, activity.time_on_from_idle(sensing)).sending(
            rates.transmission,
            (self.idle + self.active) * rest,
            shared,
        )
    }

    pub fn timeline(self, scenario: &Scenario) -> TimelineRates {
        Cycle::new(scenario).timeline(self.phase(scenario, &Rates::new(scenario), scenario.data_time.0))
    }
}

/// The timeline for any detector, from its measured P_f and P_d. A PU that changes state twice in a window is treated
/// as one that arrives and stays.
pub fn with_rates(scenario: &Scenario, false_alarm: f64, detection: f64) -> TimelineRates {
    let detection = match scenario.onset {
        Onset::Within => detection,
        // That P_d is for a PU that fills the window, which none on a timeline does.
        Onset::Start => {
            let distribution = EnergyDistribution::new(scenario);
            distribution.for_arrivals().detection(distribution.threshold(scenario.target_pd)).0
        }
    };
    let activity = PuActivity::new(scenario);
    let stays_idle = activity.stays_idle(scenario.sensing_time.0);
    let ends_active = activity.active_after_idle(scenario.sensing_time.0);
    let idle = stays_idle * (1.0 - false_alarm) + (1.0 - stays_idle - ends_active) * (1.0 - detection);
    FreeDecision { idle, active: ends_active * (1.0 - detection) }.timeline(scenario)
}

/// The log density, up to a constant, of the fraction `busy` of a window for which a PU that changes state more than
/// once is on. It ends active for `order` 0, and idle for 1. These are the Bessel terms of a two-state Markov chain's
/// occupation time.
fn ln_density(activity: PuActivity, window: f64, busy: f64, order: u32) -> f64 {
    let arrivals = activity.arrivals * window * (1.0 - busy);
    let departures = activity.departures * window * busy;
    let product = arrivals * departures;
    let ln_series = if product > 400.0 {
        2.0 * product.sqrt() - (0.25 + 0.5 * f64::from(order)) * product.ln() - 0.5 * (4.0 * std::f64::consts::PI).ln()
    } else {
        let mut term = 1.0;
        let mut sum = f64::from(order);
        for count in 1..80 {
            term *= product / f64::from(count * (count + order));
            sum += term;
            if term < 1e-9 * sum {
                break;
            }
        }
        sum.max(f64::MIN_POSITIVE).ln()
    };
    ln_series - arrivals - departures + f64::from(order) * (1.0 - busy).ln()
}

fn weighted_mean(values: &[f64; STEPS], ln_weights: [f64; STEPS]) -> f64 {
    let largest = ln_weights.into_iter().fold(f64::NEG_INFINITY, f64::max);
    let weights = ln_weights.map(|ln_weight| (ln_weight - largest).exp());
    values.iter().zip(weights).map(|(value, weight)| value * weight).sum::<f64>() / weights.iter().sum::<f64>()
}

#[cfg(test)]
mod tests {
    use crate::{Scenario, predict};

    #[test]
    fn it_gives_the_figures_of_an_independent_simulation() {
        let mut other = Scenario::default();
        for (key, value) in [("pu-snr", "-10dB"), ("sensing-time", "1ms"), ("sensing-power", "0dB")] {
            other.set(key, value).unwrap();
        }
        for (scenario, throughput, overlap) in [(Scenario::default(), 1.639, 0.0404), (other, 4.168, 0.1017)] {
            let predicted = predict(&scenario);
            assert!((predicted.timeline_throughput / throughput - 1.0).abs() < 0.003, "{predicted:?}");
            assert!((predicted.primary_overlap / overlap - 1.0).abs() < 0.01, "{predicted:?}");
        }
    }
}
