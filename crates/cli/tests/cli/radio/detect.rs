//! `detect --device`, judged by the virtual radio's log of the air.

use super::RADIO;
use crate::harness::*;

#[test]
fn a_radio_s_detections_are_its_primary_s_periods_and_nothing_is_sent() {
    let bench = Bench::new();
    let json = bench.json(&format!(
        "detect {RADIO},air_log=air.csv,pu=3,pu_from=0,pu_idle=0.03,pu_active=0.02 --frequency 868MHz --sample-rate 1MHz \
         --channels 2 --sensing-time 0.2ms --duration 5s --detections found.csv"
    ));
    let air = std::fs::read_to_string(bench.path("air.csv")).unwrap();
    let length = |row: &str| -> f64 {
        let [start, end] = [0, 1].map(|column| row.split(',').nth(column).unwrap().parse::<f64>().unwrap());
        end - start
    };
    let periods = Vec::from_iter(air.lines().filter(|row| row.ends_with("primary")).map(length));
    assert!(!air.contains("secondary") && json["radio"]["driver"] == "virtual");
    assert_near(&json, "stream/samples", 5e6, 0.0);
    for channel in json["channels"].as_array().unwrap() {
        // The log also has the few periods from before and after the run.
        assert_near(channel, "mean_active_s", periods.iter().sum::<f64>() / periods.len() as f64, 0.003);
        assert_near(channel, "detections", periods.len() as f64, 15.0);
    }
}
