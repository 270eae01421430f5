//! The weakest PU, or the shortest time, that meets a target P_d and a limit on P_f.

use crate::detector::arrival_distribution;
use crate::mixture::EnergyMixture;
use crate::numeric::falling_root;
use crate::scenario::MAX_WINDOW;
use crate::{Decibels, Onset, Power, Probability, Scenario, Seconds, Target};

/// The range of `pu-snr`.
pub const SNR_RANGE: [f64; 2] = [-80.0, 80.0];

/// P_f at the target P_d.
fn false_alarm_on_target(scenario: &Scenario) -> Probability {
    let distribution = EnergyMixture::under_uncertainty(scenario);
    distribution.false_alarm(distribution.threshold(Target::Detection(scenario.target_pd)))
}

/// `None` if no PU up to 80 dB will do.
pub fn weakest_primary(scenario: &Scenario, limit: Probability) -> Option<Decibels> {
    let [least, most] = SNR_RANGE;
    let excess = |snr: f64| {
        let false_alarm =
            false_alarm_on_target(&Scenario { pu_snr: Decibels(snr.clamp(least, most)), ..scenario.clone() });
        (false_alarm.0.max(1e-300) / limit.0).ln()
    };
    (excess(most) <= 0.0).then(|| Decibels(if excess(least) <= 0.0 { least } else { falling_root(excess, -10.0, 5.0) }))
}

/// `scenario` with a window of `time`, and a data phase long enough to hold it.
pub fn with_sensing_time(scenario: &Scenario, time: Seconds) -> Scenario {
    let at_least = |own: Seconds| Seconds(own.0.max(time.0));
    Scenario {
        sensing_time: time,
        data_time: at_least(scenario.data_time),
        evacuation_time: at_least(scenario.evacuation_time),
        ..scenario.clone()
    }
}

/// In whole samples; `None` if even the longest window will not do.
pub fn shortest_time(scenario: &Scenario, limit: Probability) -> Option<Seconds> {
    let time = |samples: u64| Seconds(samples as f64 / scenario.sample_rate.0);
    let suffices = |samples: u64| false_alarm_on_target(&with_sensing_time(scenario, time(samples))) <= limit;
    let mut short = 0;
    let mut long = MAX_WINDOW.min(1e6 * scenario.sample_rate.0) as u64 - 1;
    if !suffices(long) {
        return None;
    }
    while long - short > 1 {
        let middle = (short + long) / 2;
        *if suffices(middle) { &mut long } else { &mut short } = middle;
    }
    Some(time(long))
}

/// The SNR wall F·(ρ − 1/ρ), where noise plus SI, F, is known only to within a factor ρ. Below it no sensing time
/// helps, even if the PU fills the window.
///
/// F is high in half of the windows and low in the rest, so there is a wall only if the targets need right decisions in
/// both halves. `None` also under fading and with several sensors, for which this formula does not hold.
pub fn snr_wall(scenario: &Scenario, limit: Probability) -> Option<Decibels> {
    let rho = scenario.impairments.noise_uncertainty.to_power().0;
    let is_plain = !scenario.impairments.fades() && scenario.fusion.sensors == 1;
    let has_wall = is_plain && rho > 1.0 && limit.0 < 0.5 && scenario.target_pd.0 > 0.5;
    has_wall.then(|| Power(scenario.floor().0 * (rho - 1.0 / rho)).to_decibels())
}

/// The wall for a PU that arrives within the window: the latest arrival that must be caught fills only part of it.
pub fn arrival_wall(scenario: &Scenario, limit: Probability) -> Option<Decibels> {
    if scenario.onset != Onset::Within {
        return None;
    }
    let wall = snr_wall(scenario, limit)?;
    // Every arrival is detected when F is high, so the windows with a low F need only make up the rest of P_d.
    let busy = 1.0 - arrival_distribution(scenario).quantile(2.0 * scenario.target_pd.0 - 1.0);
    Some(Decibels(wall.0 - Power(busy).to_decibels().0))
}
