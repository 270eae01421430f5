//! The sensing time and power with the most throughput.
//!
//! Throughput is not concave in either, so each is scanned on a grid, and every peak of the scan is refined.

use super::collision_limit::CollisionLimit;
use crate::detector::EnergyDistribution;
use crate::numeric::{falling_root, highest};
use crate::throughput::{Rates, Sensing};
use crate::timeline::FreeDecision;
use crate::{
    Decibels, Hertz, Law, Power, Prediction, Probability, Residual, ResidualCurve, Scenario, Seconds, contention,
    predict,
};
use fdsense_support::{Result, Stop, bad_input};

/// Below this sensing power at the peer, in dB, the sensing stage carries negligible throughput, so `off` stands for it.
const LOWEST_USEFUL_POWER: f64 = -30.0;
const LOWEST_POWER: f64 = -100.0;

/// The parameters that the search may vary, and its limit on P_f.
#[derive(Clone, Copy, Debug)]
pub struct SearchSpace {
    pub max_false_alarm: Probability,
    /// T may go up to the evacuation time.
    pub data_time: bool,
    pub access_probability: bool,
}

impl Default for SearchSpace {
    fn default() -> Self {
        Self { max_false_alarm: Probability(1.0), data_time: false, access_probability: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// Both stages are free.
    TwoStage,
    /// P_sen = 0.
    HalfDuplex,
    /// T_S = T.
    SingleStage,
}

impl Protocol {
    pub const ALL: [Self; 3] = [Self::TwoStage, Self::HalfDuplex, Self::SingleStage];
    /// What FDC-MAC is compared with.
    pub const BASELINES: [Self; 2] = [Self::HalfDuplex, Self::SingleStage];

    /// Its name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::TwoStage => "fdc",
            Self::HalfDuplex => "half_duplex",
            Self::SingleStage => "single_stage",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::TwoStage => "FDC-MAC",
            Self::HalfDuplex => "half-duplex MAC",
            Self::SingleStage => "single-stage FD MAC",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Optimizer {
    pub(super) base: Scenario,
    pub(super) freedom: SearchSpace,
    /// If it is set, the objective is the timeline's throughput.
    pub(super) collision_limit: Option<CollisionLimit>,
    /// Set if the residual SI has been measured against transmit power.
    residuals: Option<ResidualCurve>,
    pub(super) stop: Stop,
}

/// A setting, and its throughput. The throughput is not above 0 if nothing meets the limits.
#[derive(Clone, Debug)]
pub struct Optimum {
    pub scenario: Scenario,
    pub throughput: f64,
}

/// P̄_sen of the paper's theorem 1: the power at which sensing carries as much as the FDTx stage does.
pub fn critical_power(scenario: &Scenario) -> Decibels {
    let max_power = scenario.max_power.to_power();
    let at_peer = (1.0 + scenario.at_peer(max_power).0 / (1.0 + scenario.leakage(max_power).0)).powi(2) - 1.0;
    Decibels(Power(at_peer).to_decibels().0 + scenario.link_loss.0)
}

/// The p with the least overhead, which is best whatever the other settings are.
pub fn best_access_probability(scenario: &Scenario) -> Probability {
    let at = |ln_p: f64| Scenario { access_probability: Probability(ln_p.exp()), ..scenario.clone() };
    let grid = evenly(1e-9f64.ln(), -(scenario.users as f64).ln(), 40);
    at(highest(|ln_p| -contention::overhead(&at(ln_p)).0, &grid, 40)).access_probability
}

pub(super) fn evenly(from: f64, to: f64, count: usize) -> Vec<f64> {
    (0..count)
        .map(|step| if step + 1 == count { to } else { from + (to - from) * step as f64 / (count - 1) as f64 })
        .collect()
}

impl Optimizer {
    /// Fails if no setting meets the limit on P_f. The scenario's own sensing time and power are ignored.
    pub fn new(scenario: &Scenario, freedom: SearchSpace, residuals: Option<ResidualCurve>) -> Result<Self> {
        let limit = freedom.max_false_alarm.0;
        if !(1e-15..=1.0).contains(&limit) {
            return Err(bad_input!(
                "a limit of {limit} on P_f is out of range",
                "pass [key:max-pf] from 1e-15 to 1; 1 means no limit"
            ));
        }
        if let Some(Probability(target)) = scenario.target_pf.filter(|target| target.0 > limit) {
            return Err(bad_input!(
                "the threshold is set for a P_f of {target}, which is above the limit of {limit}",
                "leave out [key:max-pf] or [key:target-pf]"
            ));
        }
        // Every setting then has the same P_f.
        let freedom = SearchSpace {
            max_false_alarm: scenario.target_pf.map_or(Probability(limit), |_| Probability(1.0)),
            ..freedom
        };
        let longest = if freedom.data_time { scenario.evacuation_time } else { scenario.data_time };
        let mut base = Scenario {
            sensing_time: longest,
            data_time: longest,
            sensing_power: Some(scenario.max_power),
            ..scenario.clone()
        };
        if freedom.access_probability {
            base.access_probability = best_access_probability(&base);
        }
        base.validate()?;
        let optimizer = Self { base, freedom, collision_limit: None, residuals, stop: Stop::default() };
        let lowest = optimizer.false_alarm(longest.0, None);
        if lowest > freedom.max_false_alarm.0 {
            return Err(bad_input!(
                "no setting keeps P_f to {limit}: the lowest within reach is {lowest:.4e}, sensing in silence for all of {longest}",
                "raise [key:max-pf] or [key:data-time], or lower [key:target-pd]"
            ));
        }
        Ok(optimizer)
    }

    /// The same search, for the most timeline throughput with at most this PU collision ratio.
    pub fn within_overlap(&self, limit: Probability) -> Result<Self> {
        Ok(Self {
            collision_limit: Some(CollisionLimit::new(&self.base, limit, self.freedom.access_probability)?),
            ..self.clone()
        })
    }

    /// Under fading a search takes seconds. After `stop` it ends at once, and its answer means nothing.
    pub fn until(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    pub fn limits_overlap(&self) -> bool {
        self.collision_limit.is_some()
    }

    /// Under a limit on the collision ratio the optimum lies on that limit, where the search converges more slowly.
    fn refinements(&self, for_a_smooth_peak: usize) -> usize {
        if self.collision_limit.is_some() { 2 * for_a_smooth_peak } else { for_a_smooth_peak }
    }

    pub(super) fn longest(&self) -> f64 {
        self.base.data_time.0
    }

    /// The step in sensing time: the exact distribution is for whole samples.
    pub(super) fn sample_period(&self) -> f64 {
        let Hertz(rate) = self.base.critically_sampled().sample_rate;
        (1.0 / rate).max(1e-9).min(self.longest())
    }

    pub(super) fn setting(&self, time: f64, power: Option<f64>) -> Scenario {
        let rate = 1.0 / self.sample_period();
        let whole = (time * rate - 1e-6).ceil().max(1.0) / rate;
        let time = if self.base.law == Law::Exact { whole } else { time };
        let sensing_power = power.map(Decibels);
        let found = self.residuals.as_ref().map(|curve| Residual::Found(curve.law_for(sensing_power)));
        Scenario {
            sensing_time: Seconds(time.min(self.longest())),
            sensing_power,
            residual: found.unwrap_or(self.base.residual),
            ..self.base.clone()
        }
    }

    /// `setting` as the detector sees it. A residual whose energy varies more than Gaussian noise's is modelled by
    /// fewer independent samples.
    pub fn as_sensed(&self, setting: &Scenario) -> Scenario {
        let variance_ratio = self.residuals.as_ref().map_or(1.0, |curve| curve.variance_ratio(setting.sensing_power));
        Scenario { independent_share: setting.independent_share / variance_ratio, ..setting.clone() }
    }

    /// Its scenario, with the access probability that it uses.
    pub fn base(&self) -> &Scenario {
        &self.base
    }

    /// The prediction for one of its settings.
    pub fn predict(&self, setting: &Scenario) -> Prediction {
        predict(&self.as_sensed(setting))
    }

    fn false_alarm(&self, time: f64, power: Option<f64>) -> f64 {
        Sensing::at_target(&self.as_sensed(&self.setting(time, power))).false_alarm.0
    }

    /// By how much P_f passes the limit, on a scale that suits a root finder.
    fn excess(&self, time: f64, power: Option<f64>) -> f64 {
        (self.false_alarm(time, power).max(1e-300) / self.freedom.max_false_alarm.0).ln() + 1e-9
    }

    fn is_allowed(&self, time: f64, power: Option<f64>) -> bool {
        self.freedom.max_false_alarm.0 >= 1.0 || self.false_alarm(time, power) <= self.freedom.max_false_alarm.0
    }

    fn evaluate(&self, time: f64, power: Option<f64>, protocol: Protocol) -> Optimum {
        let mut scenario = self.setting(time, power);
        let sensed = self.as_sensed(&scenario);
        let sensing = Sensing::at_target(&sensed);
        let rates = Rates::new(&scenario);
        let on_timeline = self.collision_limit.map(|collision_limit| {
            (collision_limit, FreeDecision::under(&EnergyDistribution::new(&sensed), sensing.threshold, &sensed))
        });
        let with_length = |length: f64| match on_timeline {
            Some((collision_limit, free_decision)) => {
                collision_limit.score(free_decision.phase(&scenario, &rates, length))
            }
            None => sensing.throughput(&Scenario { data_time: Seconds(length), ..scenario.clone() }),
        };
        let shortest = scenario.sensing_time.0;
        let length = match protocol {
            _ if !self.freedom.data_time => self.longest(),
            Protocol::SingleStage => shortest,
            _ => highest(with_length, &evenly(shortest, self.longest(), 8), self.refinements(20)),
        };
        let throughput = if sensing.false_alarm <= self.freedom.max_false_alarm { with_length(length) } else { -1.0 };
        scenario.data_time = Seconds(length);
        if let Some((collision_limit, free_decision)) = on_timeline {
            scenario.access_probability =
                collision_limit.access_probability(&scenario, free_decision.phase(&scenario, &rates, length));
        }
        Optimum { scenario, throughput }
    }

    /// The shortest sensing time that meets the limit. P_f falls as the time grows.
    fn shortest(&self, power: Option<f64>) -> f64 {
        let least = self.sample_period();
        let most = self.longest();
        if self.is_allowed(least, power) {
            return least;
        }
        // Whole samples make P_f a staircase, so this bisects. Over a million of them, the steps are too fine to matter.
        let mut short = least;
        let mut long = most;
        while long - short > (1e-6 * long).max(if self.base.law == Law::Exact { least / 2.0 } else { 0.0 }) {
            let middle = (short * long).sqrt();
            if self.is_allowed(middle, power) {
                long = middle;
            } else {
                short = middle;
            }
        }
        let one_less = self.setting(long, power).sensing_time.0 - least;
        if one_less >= least && self.is_allowed(one_less, power) { one_less } else { long }
    }

    /// The highest sensing power that can meet the limit. P_f rises with the power.
    fn highest_power(&self) -> Option<f64> {
        let time = self.longest();
        let most = self.base.max_power.0;
        if self.is_allowed(time, Some(most)) {
            return Some(most);
        }
        let root = || falling_root(|power| -self.excess(time, Some(power.clamp(LOWEST_POWER, most))), most, 5.0);
        let root = self.is_allowed(time, Some(LOWEST_POWER)).then(root)?.max(LOWEST_POWER).min(most);
        // Where whole samples make P_f a staircase, the root may lie on a step that is too high.
        let mut lower = [0.0, 1e-6, 1e-4, 1e-2].into_iter().map(|back_off| root - back_off);
        lower.find(|&power| self.is_allowed(time, Some(power))).or(Some(root))
    }

    /// Where a scan of sensing powers that ends at `highest` begins.
    pub(super) fn lowest_power(&self, highest: f64) -> f64 {
        (highest - 30.0).clamp(LOWEST_POWER, LOWEST_USEFUL_POWER + self.base.link_loss.0)
    }

    /// The best sensing time for one sensing power, which must be able to meet the limit.
    pub fn best_time(&self, power: Option<Decibels>, protocol: Protocol) -> Optimum {
        let power = power.map(|power| power.0);
        let longest = self.longest();
        if self.stop.is_requested() {
            return Optimum { scenario: self.setting(longest, power), throughput: f64::MIN_POSITIVE };
        }
        if protocol == Protocol::SingleStage && !self.freedom.data_time {
            return self.evaluate(longest, power, protocol);
        }
        let shortest = self.shortest(power);
        // Peaks can lie at any scale, and close to T.
        let mut grid = evenly(shortest.ln(), longest.ln(), 12);
        grid.extend(evenly(shortest, longest, 7)[1..6].iter().map(|time| time.ln()));
        grid.sort_unstable_by(f64::total_cmp);
        let time = |ln_time: f64| if ln_time >= longest.ln() { longest } else { ln_time.exp().max(shortest) };
        let best =
            highest(|ln_time| self.evaluate(time(ln_time), power, protocol).throughput, &grid, self.refinements(12));
        self.evaluate(time(best), power, protocol)
    }

    pub fn best(&self, protocol: Protocol) -> Optimum {
        let silent = self.best_time(None, protocol);
        if protocol == Protocol::HalfDuplex {
            return silent;
        }
        let Some(highest_power) = self.highest_power() else { return silent };
        let grid = evenly(self.lowest_power(highest_power), highest_power, 24);
        let at = |power: f64| self.best_time(Some(Decibels(power)), protocol);
        better(silent, at(highest(|power| at(power).throughput, &grid, 12)))
    }

    /// The paper's algorithm 1: for each whole dB, bisect on the slope, as if throughput were concave in T_S.
    pub fn algorithm_1(&self) -> Optimum {
        let bisect = |power: Option<f64>| {
            let at = |time: f64| self.evaluate(time, power, Protocol::TwoStage);
            let mut low = self.shortest(power);
            let mut high = self.longest();
            for _ in 0..14 {
                let middle = (low + high) / 2.0;
                let step = ((high - low) / 100.0).max(self.sample_period());
                if at(middle + step).throughput > at(middle).throughput {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            at(high)
        };
        let powers = (0..=45).map(|down| self.base.max_power.0 - f64::from(down));
        let allowed = powers.filter(|&power| power >= LOWEST_POWER && self.is_allowed(self.longest(), Some(power)));
        allowed.map(|power| bisect(Some(power))).fold(bisect(None), better)
    }
}

fn better(a: Optimum, b: Optimum) -> Optimum {
    if b.throughput > a.throughput { b } else { a }
}
