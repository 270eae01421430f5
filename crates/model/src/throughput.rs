//! Tan and Le's throughput (the paper's appendix B), from the defining integrals.

use crate::detector::{EnergyDistribution, arrival_distribution};
use crate::{Mode, Power, Probability, Scenario, Seconds, TruncatedExponential, contention};

/// What the detector contributes to the throughput. It does not depend on T or on contention.
pub(crate) struct Sensing {
    pub threshold: Power,
    pub false_alarm: Probability,
    weighted_detection: f64,
}

impl Sensing {
    pub fn at_target(scenario: &Scenario) -> Self {
        let detector = EnergyDistribution::new(scenario);
        let model = Throughput::new(scenario);
        let threshold = detector.threshold(scenario.target());
        let weighted_detection = model.mean_weight * detector.mean_detection(threshold, model.weighted_arrival);
        Self { threshold, false_alarm: detector.false_alarm(threshold), weighted_detection }
    }

    pub fn throughput(&self, scenario: &Scenario) -> f64 {
        Throughput::new(scenario).at(self.false_alarm.0, self.weighted_detection)
    }
}

/// Bits per second per hertz in each stage.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    pub sensing: StageRate,
    pub transmission: StageRate,
}

#[derive(Clone, Copy, Debug)]
pub struct StageRate {
    /// With the PU idle.
    pub clear: f64,
    /// With the PU on.
    pub shared: f64,
}

impl Rates {
    pub fn new(scenario: &Scenario) -> Self {
        let max_power = scenario.max_power.to_power();
        let primary = scenario.pu_snr.to_power().0;
        let (directions, si) = match scenario.mode {
            Mode::FullDuplex => (2.0, scenario.leakage(max_power).0),
            Mode::HalfDuplex => (1.0, 0.0),
        };
        let capacity =
            |signal: Power, noise: f64| (scenario.at_peer(signal).0 / noise).ln_1p() / std::f64::consts::LN_2;
        let sensing = |pu: f64| capacity(scenario.sensing_level(), 1.0 + pu);
        let transmission = |pu: f64| directions * capacity(max_power, 1.0 + pu + si);
        Self {
            sensing: StageRate { clear: sensing(0.0), shared: sensing(primary) },
            transmission: StageRate { clear: transmission(0.0), shared: transmission(primary) },
        }
    }
}

/// The normalised throughput NT as a function of the detector's error rates, in which it is linear.
#[derive(Clone, Debug)]
pub struct Throughput {
    /// NT from the sensing stage, which no decision changes.
    sensing: f64,
    /// NT from the transmission stage when the PU was idle through sensing and there is no false alarm.
    after_idle: f64,
    /// NT from the transmission stage when the PU arrived during sensing and is never detected.
    after_arrival: f64,
    /// T_S/τ_ac.
    persistence: f64,
    /// The mean of [`Throughput::weight`] over all arrivals.
    pub(crate) mean_weight: f64,
    pub(crate) weighted_arrival: TruncatedExponential,
}

impl Throughput {
    pub fn new(scenario: &Scenario) -> Self {
        let idle = scenario.mean_idle.0;
        let active = scenario.mean_active.0;
        let sensing = scenario.sensing_time.0;
        let total = scenario.data_time.0;
        let rates = Rates::new(scenario);
        let Seconds(overhead) = contention::overhead(scenario);

        // The probability that the PU arrives in [from, to] and stays until T, and the mean time of that arrival.
        let ln_density = |t: f64| -t / idle - (total - t) / active;
        let arrival_in = |from: f64, to: f64| {
            let distribution = TruncatedExponential::new((to - from) * (1.0 / active - 1.0 / idle));
            let peak = ln_density(from).max(ln_density(to)).exp() / idle;
            (peak * (to - from) * distribution.mass(), from + (to - from) * distribution.mean())
        };
        let never = (-total / idle).exp();
        // The decision takes effect then. A PU that arrives in the reaction time is too late for the window.
        let acting = scenario.time_at_sensing_power(total);
        let (late, late_time) = arrival_in(acting, total);
        let (unheard, unheard_time) = arrival_in(sensing, acting);
        let (early, early_time) = arrival_in(0.0, sensing);
        let bits = |StageRate { clear, shared }: StageRate, from: f64, arrival: f64, to: f64| {
            (arrival - from) * clear + (to - arrival) * shared
        };

        let scale = idle / (idle + active) * (-overhead / idle).exp() / (overhead + total);
        let growth = sensing * (1.0 / active - 1.0 / idle);
        let weighted_arrival = TruncatedExponential::new(growth);
        let peak_weight = (-sensing / active).max(-sensing / idle).exp();
        Self {
            sensing: scale
                * ((never + late) * acting * rates.sensing.clear
                    + early * bits(rates.sensing, 0.0, early_time, acting)
                    + unheard * bits(rates.sensing, 0.0, unheard_time, acting)),
            after_idle: scale
                * (never * (total - acting) * rates.transmission.clear
                    + late * bits(rates.transmission, acting, late_time, total)
                    + unheard * (total - acting) * rates.transmission.shared),
            after_arrival: scale * early * (total - acting) * rates.transmission.shared,
            persistence: sensing / active,
            mean_weight: (peak_weight * weighted_arrival.mass() / arrival_distribution(scenario).mass())
                .max(f64::MIN_POSITIVE),
            weighted_arrival,
        }
    }

    /// The weight of an arrival at `elapsed` = t/T_S: the exp(t/τ_ac) of T̄₃₂, scaled so that it cannot overflow.
    #[inline]
    pub fn weight(&self, elapsed: f64) -> f64 {
        libm::exp((elapsed - 1.0) * self.persistence)
    }

    /// NT, given P_f and the mean over arrivals of detected·weight.
    pub fn at(&self, false_alarm: f64, weighted_detection: f64) -> f64 {
        let missed = 1.0 - weighted_detection / self.mean_weight;
        (self.sensing + self.after_idle * (1.0 - false_alarm) + self.after_arrival * missed).max(0.0)
    }
}
