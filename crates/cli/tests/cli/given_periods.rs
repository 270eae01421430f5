//! `optimize` and `sweep` for a PU that is not exponential.

use crate::harness::*;
use serde_json::Value;

const CHEAP: &str = "--sample-rate 200kHz --pu-snr -3dB";

/// Each period is so many milliseconds on, and then off.
fn write_trace(bench: &Bench, periods: impl Iterator<Item = (f64, f64)>) {
    let mut now = 0.0;
    let row = |(on, off): (f64, f64)| {
        now += on + off;
        format!("{},{}\n", (now - on - off) / 1e3, on / 1e3)
    };
    bench.write("trace.csv", format!("time_s,length_s\n{}", String::from_iter(periods.map(row))));
}

fn dmr(bench: &Bench) {
    write_trace(bench, std::iter::repeat_n((31.0, 29.0), 1001));
}

fn setting(best: &Value, stretch: f64) -> String {
    let power = best["scenario"]["sensing_power_db"].as_f64().map_or("off".to_owned(), |power| format!("{power}dB"));
    let [window, length] = ["sensing_time_s", "data_time_s"].map(|key| number(&best["scenario"], key));
    format!("--sensing-time {window}s --data-time {}s --evacuation-time 1s --sensing-power {power}", stretch * length)
}

#[test]
fn the_setting_for_a_slotted_primary_meets_its_limit_with_the_data_time_off_and_beats_the_model_s() {
    let bench = Bench::new();
    dmr(&bench);
    let limits = format!("{CHEAP} --max-overlap 0.03 --free data-time");
    let best = bench.json(&format!("optimize --pu-trace trace.csv {limits} --confidence 0.9999 --report page.html"));
    assert!(best["warnings"] == Value::Array(vec![]) && best["search"]["unseen_periods"] == 500, "{best}");
    assert_covers(&best, "measured/primary_overlap", number(&best, "predicted/primary_overlap"));
    assert_covers(&best, "measured/timeline_throughput", number(&best, "predicted/timeline_throughput"));
    let by_mac = |flags: String| bench.json(&format!("mac --pu-trace trace.csv {CHEAP} --duration 60s {flags}"));
    for stretch in [0.98, 1.02] {
        assert!(number(&by_mac(setting(&best, stretch)), "measured/primary_overlap/low") <= 0.03);
    }
    let by_model = by_mac(setting(&bench.json(&format!("optimize --mean-idle 29ms --mean-active 31ms {limits}")), 1.0));
    assert!(number(&by_model, "measured/throughput/high") < number(&best, "measured/throughput/low"), "{by_model}");
}

#[test]
fn the_figures_are_of_the_half_that_the_search_did_not_see() {
    let bench = Bench::new();
    write_trace(&bench, (0..801).map(|index| (31.0, if index < 400 { 29.0 } else { 19.0 + f64::from(index % 7) })));
    let best = bench.json(&format!("optimize --pu-trace trace.csv {CHEAP} --max-overlap 0.01 --free data-time"));
    assert!(number(&best, "measured/primary_overlap/low") > 0.01 && warns(&best, "limit_exceeded"), "{best}");
}

#[test]
fn a_fixed_data_time_is_kept_and_the_limit_on_false_alarms_holds() {
    let best = Bench::new().json(&format!(
        "optimize --pu-periods pareto {CHEAP} --data-time 6ms --max-overlap 0.04 --max-pf 0.05 --reaction-time 1ms \
         --confidence 0.9999"
    ));
    assert_near(&best, "scenario/data_time_s", 0.006, 1e-12);
    assert!(
        number(&best, "measured/pf/low") <= 0.05 && number(&best, "measured/primary_overlap/low") <= 0.04,
        "{best}"
    );
}

#[test]
fn a_sweep_shows_the_jump_and_resumes_only_with_its_own_trace() {
    let bench = Bench::new();
    dmr(&bench);
    let sweep =
        format!("sweep --pu-trace trace.csv {CHEAP} --over data-time=7ms,8ms --trials 2000 --confidence 0.9999");
    bench.text(&format!("{sweep} --out study"));
    let table = std::fs::read_to_string(bench.path("study/results.csv")).unwrap();
    let rows = Vec::from_iter(table.lines().map(|row| Vec::from_iter(row.split(','))));
    let cell = |row: usize, name: &str| {
        rows[row][rows[0].iter().position(|own| *own == name).unwrap()].parse::<f64>().unwrap()
    };
    assert!(cell(1, "measured_primary_overlap_low") > 2.0 * cell(2, "measured_primary_overlap_high"), "{table}");
    for row in [1, 2] {
        let interval = cell(row, "measured_primary_overlap_low")..cell(row, "measured_primary_overlap_high");
        assert!(interval.contains(&cell(row, "predicted_primary_overlap")), "{table}");
    }
    let summary =
        bench.text(&format!("sweep --pu-trace trace.csv {CHEAP} --over data-time=8ms --model-only --out one"));
    assert!(
        summary.replace('\n', " ").contains(&format!("{:.1}%", 100.0 * cell(2, "predicted_primary_overlap"))),
        "{summary}"
    );
    write_trace(&bench, (0..1001).map(|index| (31.0, [28.0, 30.0][index % 2])));
    bench.refuses(&format!("{sweep} --out study"), "study");
    bench.refuses(&format!("{sweep} --over mean-idle=1s,2s --out other"), "a trace has its own");
    write_trace(&bench, std::iter::repeat_n((31.0, 29.0), 5));
    bench.refuses("optimize --pu-trace trace.csv", "record for longer");
}
