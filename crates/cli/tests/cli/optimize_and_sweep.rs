//! `optimize`, `sweep`, `merge` and `paper`.

use crate::harness::*;
use crate::replay::{encoded, noise};
use std::collections::HashMap;

const GRID: &str =
    "sweep --over sensing-time=20us..200us:5 --over sensing-power=-5dB..15dB:8 --pu-snr -3dB --trials 2000";

pub fn results(bench: &Bench, folder: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(bench.path(folder).join("results.csv")).unwrap().deserialize().map(Result::unwrap).collect()
}

fn bytes(bench: &Bench, folder: &str) -> Vec<u8> {
    std::fs::read(bench.path(folder).join("results.csv")).unwrap()
}

#[test]
fn optimize_flags_the_corner_and_verifies_a_real_optimum() {
    let bench = Bench::new();
    let corner = bench.json("optimize");
    assert!(corner["corner"] == true && warns(&corner, "corner") && corner.get("measured").is_none());
    assert_near(&corner, "predicted/throughput", 3.2875, 1e-4);
    assert!(corner["baselines"]["half_duplex"]["scenario"]["sensing_power_db"].is_null());

    let line = "optimize --pu-snr -10dB --max-pf 0.02";
    let limited = bench.json(&format!("{line} --verify --confidence 0.9999"));
    assert!(limited["corner"] == false && number(&limited, "predicted/pf") <= 0.02);
    assert_covers(&limited, "measured/throughput", number(&limited, "predicted/throughput"));
    let free = bench.json(&format!("{line} --free data-time,access-probability"));
    assert!(number(&free, "predicted/throughput") > number(&limited, "predicted/throughput"));
    assert_near(&free, "scenario/access_probability", 0.006, 1e-4);
    let coloured = bench.json(&format!("{line} --independent-share 0.5"));
    assert!(number(&coloured, "scenario/sensing_time_s") > 1.5 * number(&limited, "scenario/sensing_time_s"));
    bench.refuses("optimize --max-pf 0.01", "lowest within reach");
}

#[test]
fn a_sweep_s_rows_can_be_run_again_and_impossible_points_are_marked() {
    let bench = Bench::new();
    let json = bench.json(
        "sweep --over sensing-time=0.1ms..10ms:3:log --over data-time=5ms,15ms --over mode=fd,hd --trials 500 --out a",
    );
    let rows = results(&bench, "a");
    assert!(
        rows.len() == 12
            && warns(&json, "no_result")
            && rows[8]["notes"].contains("longer than")
            && rows[8]["measured_pf"].is_empty()
    );
    assert_eq!([&rows[5]["sensing_time_s"], &rows[5]["data_time_s"], &rows[5]["mode"]], ["0.001", "0.005", "hd"]);
    let again = bench
        .json(&format!("run --sensing-time 1ms --data-time 5ms --mode hd --trials 500 --seed {}", rows[5]["seed"]));
    assert_near(&again, "measured/throughput/value", rows[5]["measured_throughput_bps_per_hz"].parse().unwrap(), 1e-9);
    assert!(std::fs::read_to_string(bench.path("a/report.html")).unwrap().contains("<svg"));
    for (flags, cure) in [
        ("zeta=1..2", "COUNT"),
        ("zeta=0..1:5:log", ":log"),
        ("xi=0..1:2000 --over zeta=0..1:2000", "limit"),
        ("sensing-time=20ms,30ms", "--data-time"),
    ] {
        bench.refuses(&format!("sweep --over {flags} --out b"), cure);
    }
}

#[test]
fn a_sweep_runs_on_the_model_on_a_capture_and_to_a_precision() {
    let bench = Bench::new();
    bench.text("sweep --over pu-snr=-20dB --model-only --out model");
    assert!(results(&bench, "model")[0]["predicted_throughput_bps_per_hz"].starts_with("1.5397"));
    bench.text("sweep --over pu-snr=-6dB,6dB --sensing-time 10us --precision 0.004 --out fine");
    for (row, rate) in results(&bench, "fine").iter().flat_map(|row| [(row, "pf"), (row, "pd")]) {
        let end = |side: &str| row[&format!("measured_{rate}_{side}")].parse::<f64>().unwrap();
        assert!(end("high") - end("low") <= 0.008);
    }
    bench.write("n_1Msps.cs16", encoded(&noise(300_000), "cs16"));
    let line = "sweep n_1Msps.cs16 --over sensing-time=0.1ms,10ms --out real";
    bench.text(line);
    let rows = results(&bench, "real");
    assert!(rows[0]["pf_trials"] == "1000" && rows[1]["notes"].contains("too short"));
    bench.write("n_1Msps.cs16", encoded(&noise(300_001)[1..], "cs16"));
    bench.refuses(line, "other settings");
}

#[test]
fn a_killed_sweep_resumes_to_the_same_bytes() {
    let bench = Bench::new();
    let line = format!("{GRID} --trials 30000");
    bench.text(&format!("{line} --out whole"));
    let mut child = bench.spawn(&format!("{line} --threads 1 --out cut"));
    let journal = || std::fs::read(bench.path("cut/points.jsonl")).unwrap_or_default();
    while journal().len() < 2000 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    // As if the kill had come in the middle of a write.
    bench.write("cut/points.jsonl", &journal()[..1990]);
    bench.refuses(&format!("{line} --seed 2 --out cut"), "differ in --seed");
    bench.refuses(&format!("{line} --zeta 0.1 --out cut"), "differ in --zeta");
    assert!((1.0..40.0).contains(&number(&bench.json(&format!("{line} --out cut")), "resumed_points")));
    assert_eq!(
        (bytes(&bench, "cut"), journal().iter().filter(|&&byte| byte == b'\n').count()),
        (bytes(&bench, "whole"), 40)
    );
}

#[test]
fn shards_merge_to_the_same_bytes() {
    let bench = Bench::new();
    bench.text(&format!("{GRID} --out whole"));
    for share in 1..=3 {
        let mut job = std::process::Command::new(repository().join("docs/cluster/sweep.sbatch"));
        job.arg(".")
            .args(GRID.split(' ').skip(1))
            .current_dir(bench.path(""))
            .env("FDSENSE", env!("CARGO_BIN_EXE_fdsense"));
        assert!(
            job.env("SLURM_ARRAY_TASK_ID", share.to_string())
                .env("SLURM_ARRAY_TASK_COUNT", "3")
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    bench.text(&format!("{GRID} --shard 2/3 --seed 9 --out foreign"));
    bench.refuses("merge shard-1 shard-3 --out m", "shard 2/3 is missing");
    bench.refuses("merge shard-1 foreign shard-3 --out m", "another sweep");
    bench.refuses("merge shard-1 shard-1 shard-2 shard-3 --out m", "both shard 1/3");
    bench.text("merge shard-3 shard-1 shard-2 --out m");
    assert_eq!(bytes(&bench, "m"), bytes(&bench, "whole"));
    bench.write("shard-2/points.jsonl", "");
    bench.refuses("merge shard-1 shard-2 shard-3 --out n", "not finished");
}

#[test]
fn paper_draws_nine_figures_whose_samples_lie_on_the_curves() {
    let bench = Bench::new();
    let json = bench.json("paper --out p --trials 100 --confidence 0.99999");
    let claim = |quantity: &str| {
        json["claims"].as_array().unwrap().iter().find(|c| c["quantity"].as_str().unwrap().contains(quantity)).unwrap()
    };
    assert!(claim("0.08: NT")["equations"] == "1.5374" && claim("0.08: NT")["reproduces"] == false);
    assert!(claim("critical")["reproduces"] == true && claim("best p")["equations"] == "0.0060");
    for number in 2..=10 {
        let mut data = csv::Reader::from_path(bench.path(&format!("p/figure-{number:02}.csv"))).unwrap();
        let rows: Vec<csv::StringRecord> = data.records().map(Result::unwrap).collect();
        let measured: Vec<_> = rows.iter().filter_map(|row| Some((row[0].strip_suffix(" (measured)")?, row))).collect();
        assert!(measured.len() >= 20);
        for (label, point) in measured {
            let on_curve: f64 =
                rows.iter().find(|row| &row[0] == label && row[1] == point[1]).unwrap()[2].parse().unwrap();
            assert!(
                (point[3].parse::<f64>().unwrap() - 1e-9..=point[4].parse::<f64>().unwrap() + 1e-9).contains(&on_curve),
                "{number}: {point:?}"
            );
        }
    }
}
