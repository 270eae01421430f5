use fdsense_engine::{Choices, Scenario, Settings};

/// From words such as `pu-snr=-10dB`.
pub fn choices(words: &str) -> Choices {
    let mut choices = Choices::default();
    for (key, value) in words.split_whitespace().filter_map(|word| word.split_once('=')) {
        choices.set(key, value).unwrap();
    }
    choices
}

/// A scenario from words such as `pu-snr=-10dB`.
pub fn scenario(words: &str) -> Scenario {
    let mut scenario = Scenario::default();
    for (key, value) in words.split_whitespace().filter_map(|word| word.split_once('=')) {
        scenario.set(key, value).unwrap();
    }
    scenario
}

pub fn settings(trials: u64, seed: u64) -> Settings {
    let mut settings = Settings::default();
    settings.trials = trials;
    settings.seed = seed;
    settings.threads = Some(1);
    settings
}

/// Asserts that `covered` of `runs` lies between the rates `least` and `most`, give or take four standard errors.
pub fn assert_coverage(covered: u64, runs: u64, least: f64, most: f64, what: &str) {
    let rate = covered as f64 / runs as f64;
    let slack = |p: f64| 4.0 * (p * (1.0 - p) / runs as f64).sqrt();
    assert!(rate >= least - slack(least) && rate <= most + slack(most), "{what} covers {rate}");
}
