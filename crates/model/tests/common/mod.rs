use fdsense_model::{Scenario, keys};
use std::collections::HashMap;

/// A scenario from words such as `pu-snr=-10dB`.
pub fn scenario(settings: &str) -> Scenario {
    let mut scenario = Scenario::default();
    for (key, value) in settings.split_whitespace().map(|word| word.split_once('=').unwrap()) {
        scenario.set(key, value).unwrap();
    }
    scenario.validate().unwrap();
    scenario
}

/// Each row of a reference table: its scenario, and the columns that are not scenario keys.
pub fn rows(table: &str) -> Vec<(Scenario, HashMap<&str, f64>)> {
    let header = table.lines().next().unwrap();
    let row = |line: &str| {
        let mut scenario = Scenario::default();
        let mut others = HashMap::new();
        for (name, value) in header.split(',').zip(line.split(',')) {
            match keys::find(name) {
                Ok(key) => key.set(&mut scenario, &format!("{value}{}", key.unit())).unwrap(),
                Err(_) => drop(others.insert(name, value.parse().unwrap())),
            }
        }
        (scenario, others)
    };
    table.lines().skip(1).map(row).collect()
}
