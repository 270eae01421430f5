//! The two-stage protocol, which senses first: how often it decides that the channel is free, and what follows.

use super::activity::PuActivity;
use super::cycle::{Cycle, DataPhase, TimelineRates};
use crate::detector::EnergyDistribution;
use crate::throughput::Rates;
use crate::{Power, Scenario, TruncatedExponential};

/// For a PU that changes state more than once in a window, its time on is integrated in this many steps.
pub(super) const STEPS: usize = 32;

/// The joint probabilities that the decision is "free" and that the PU is in each state at the end of the window.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeDecision {
    pub idle: f64,
    pub active: f64,
}

/// The probabilities of what a PU does in a sensing window, at whose start it is idle.
pub(super) struct WindowCourses {
    pub stays_idle: f64,
    pub comes_and_stays: f64,
    /// The distribution of t/T_S for that arrival.
    pub moment: TruncatedExponential,
    /// It changes state more than once. Each step of its time on has the probability of ending idle, and active.
    pub changes_again: [FreeDecision; STEPS],
}

impl WindowCourses {
    pub fn new(scenario: &Scenario) -> Self {
        let activity = PuActivity::new(scenario);
        let PuActivity { arrivals, departures } = activity;
        let window = scenario.sensing_time.0;
        let moment = TruncatedExponential::new(window * (departures - arrivals));
        let comes_and_stays = arrivals * window * (-window * arrivals.min(departures)).exp() * moment.mass();
        let ends_active = activity.active_after_idle(window);
        let stays_idle = activity.stays_idle(window);
        let comes_back = (ends_active - comes_and_stays).max(0.0);
        let comes_and_goes = (1.0 - stays_idle - ends_active).max(0.0);
        let [ending_active, ending_idle] = [0, 1]
            .map(|order| normalised(std::array::from_fn(|step| ln_density(activity, window, busy_at(step), order))));
        let changes_again = std::array::from_fn(|step| FreeDecision {
            idle: comes_and_goes * ending_idle[step],
            active: comes_back * ending_active[step],
        });
        Self { stays_idle, comes_and_stays, moment, changes_again }
    }
}

/// The fraction of the window for which the PU is on, in the middle of a step.
fn busy_at(step: usize) -> f64 {
    (step as f64 + 0.5) / STEPS as f64
}

impl FreeDecision {
    /// The energy of a window depends on how long the PU was on in it, and not on when.
    pub fn under(distribution: &EnergyDistribution, threshold: Power, scenario: &Scenario) -> Self {
        let courses = WindowCourses::new(scenario);
        let distribution = distribution.for_arrivals();
        let mut free = Self {
            idle: courses.stays_idle * (1.0 - distribution.false_alarm(threshold).0),
            active: courses.comes_and_stays * (1.0 - distribution.mean_detection(threshold, courses.moment)),
        };
        for (step, course) in courses.changes_again.into_iter().enumerate() {
            let missed = 1.0 - distribution.rough_detection(threshold, busy_at(step));
            free.idle += course.idle * missed;
            free.active += course.active * missed;
        }
        free
    }

    /// The expected outcome of a data phase of this `length`, with the scenario's sensing stage.
    pub fn phase(self, scenario: &Scenario, rates: &Rates, length: f64) -> DataPhase {
        let activity = PuActivity::new(scenario);
        let (decided, acting) = (scenario.sensing_time.0, scenario.time_at_sensing_power(length));
        let on_within =
            |time: f64| self.idle * activity.time_on_from_idle(time) + self.active * activity.time_on_from_active(time);
        let (rest, shared) = (length - acting, on_within(length - decided) - on_within(acting - decided));
        DataPhase::silent(length).sending(rates.sensing, acting, activity.time_on_from_idle(acting)).sending(
            rates.transmission,
            (self.idle + self.active) * rest,
            shared,
        )
    }

    pub fn timeline(self, scenario: &Scenario) -> TimelineRates {
        Cycle::new(scenario).timeline(self.phase(scenario, &Rates::new(scenario), scenario.data_time.0))
    }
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

fn normalised(ln_weights: [f64; STEPS]) -> [f64; STEPS] {
    let largest = ln_weights.into_iter().fold(f64::NEG_INFINITY, f64::max);
    let weights = ln_weights.map(|ln_weight| (ln_weight - largest).exp());
    let total: f64 = weights.iter().sum();
    weights.map(|weight| weight / total)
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
