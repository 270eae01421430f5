//! The settings that the paper gives for its figures.

use fdsense_model::optimize::{Optimizer, SearchSpace};
use fdsense_model::{Scenario, keys};
use fdsense_support::Result;

/// Figures 2 and 3: each ξ, with the sensing power that the paper calls best for it.
pub const XI_AND_POWER: [(f64, f64); 4] = [(0.12, 25.0), (0.1, 18.01), (0.08, 14.23), (0.05, 11.28)];

/// The setting at an optimum of the paper's, and the throughput that it quotes there.
pub struct QuotedOptimum {
    pub name: &'static str,
    pub scenario: Scenario,
    pub throughput: f64,
}

pub fn throughput(scenario: &Scenario) -> Result<f64> {
    scenario.validate()?;
    Ok(fdsense_model::predict(scenario).throughput)
}

/// The paper's general setting, with its Gaussian law, and `words` such as `zeta=0.7`.
pub fn setting(words: &str) -> Result<Scenario> {
    let mut scenario = Scenario::default();
    scenario.set("law", "gaussian")?;
    for (key, value) in words.split_whitespace().filter_map(|word| word.split_once('=')) {
        scenario.set(key, value)?;
    }
    Ok(scenario)
}

pub fn optimizer(scenario: &Scenario) -> Result<Optimizer> {
    Optimizer::new(scenario, SearchSpace::default(), None)
}

pub fn with_number(scenario: &Scenario, key: &str, value: f64) -> Result<Scenario> {
    let mut changed = scenario.clone();
    keys::find(key)?.set_number(&mut changed, value);
    Ok(changed)
}

pub fn contention_setting(xi: f64) -> Result<Scenario> {
    setting(&format!("data-time=18ms mean-idle=1s mean-active=100ms max-power=25dB zeta=0.4 xi={xi}"))
}

pub fn length_setting(milliseconds: f64) -> Result<Scenario> {
    setting(&format!("sensing-time=2.2ms mean-idle=1s data-time={milliseconds}ms"))
}

pub fn critical_setting(zeta: f64) -> Result<Scenario> {
    setting(&format!("mean-idle=500ms xi=1 zeta={zeta}"))
}

/// Figures 6 to 8.
pub fn quoted_optima() -> Result<[QuotedOptimum; 3]> {
    let optimum = |name: &'static str, words: &str, throughput: f64| {
        setting(words).map(|scenario| QuotedOptimum { name, scenario, throughput })
    };
    Ok([
        optimum("FDTx, ζ = 0.08", "", 2.3924)?,
        optimum("FDTx, ζ = 0.8", "zeta=0.8 sensing-time=15ms sensing-power=15dB", 1.6757)?,
        optimum("HDTx, ζ = 0.08", "mode=hd sensing-time=3.5ms sensing-power=5.6897dB", 1.4802)?,
    ])
}
