//! Files that people type, or that a spreadsheet has saved again.

use crate::harness::*;

fn stored(name: &str) -> String {
    std::fs::read_to_string(repository().join("tests/stored/format-1").join(name)).unwrap()
}

#[test]
fn a_legacy_code_page_is_read_where_it_does_no_harm() {
    let bench = Bench::new();
    bench.write("s.toml", b"# Pr\xfcfung bei 20 \xb0C\r\nformat = 1.0\r\nsensing-time = \"500 \xb5s\" # gro\xdf\r\n");
    assert_near(&bench.json("model --scenario s.toml"), "scenario/sensing_time_s", 5e-4, 0.0);
    bench.write("s.toml", b"mode = \"hd\"\npu-capture = \"pr\xfcfung.wav\"\n");
    bench.refuses("model --scenario s.toml", "line 2 (`pu-capture`)");
}

#[test]
fn a_whole_number_may_have_a_point_and_a_wrong_value_is_named_by_its_key() {
    let bench = Bench::new();
    let calibration = stored("calibration.json");
    bench.write("c.json", &calibration);
    let expected = bench.json("model --calibration c.json");
    bench.write("c.json", calibration.replace("\"format\": 1", "\"format\": 1.0").replace(": 37,", ": 37.0,"));
    assert_eq!(bench.json("model --calibration c.json"), expected);
    bench.write("c.json", calibration.replace(": 37,", ": 37.5,"));
    bench.refuses("model --calibration c.json", "leakage.delay_samples");

    bench.text("generate x --duration 20ms --sensing-time 20us");
    let expected = bench.json("replay x");
    let metadata = std::fs::read_to_string(bench.path("x.sigmf-meta")).unwrap();
    let changed = metadata
        .replace("\"fdsense:format\": 1", "\"fdsense:format\": 1.0")
        .replace("\"fdsense:format\":1", "\"fdsense:format\":1.0");
    assert_ne!(changed, metadata);
    bench.write("x.sigmf-meta", changed);
    assert_eq!(bench.json("replay x"), expected);
}

#[test]
fn detections_that_a_spreadsheet_saved_again_give_the_same_pu() {
    let bench = Bench::new();
    let table = stored("detections.csv");
    let mean_active = |bytes: &[u8]| {
        bench.write("d.csv", bytes);
        number(&bench.json("mac --duration 1s --pu-trace d.csv"), "scenario/mean_active_s")
    };
    let expected = mean_active(table.as_bytes());
    let german = table.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    assert_eq!(mean_active(&[b"Pr\xfcfung;;;;\r\n", german.as_bytes(), b";;;;\r\n"].concat()), expected);
    let quoted = table.replace(',', "\"|\"").replace(['.', '|'], ",").replace('\n', "\"\n\"");
    assert_eq!(mean_active(format!("\"{quoted}\"").as_bytes()), expected);
}

/// 40,000 rows at 1 MHz.
fn table(title: &str, row: impl Fn(usize, i32, i32) -> String) -> String {
    let value = |index: usize| (index * index * 7919 % 4001) as i32 - 2000;
    let rows = (0..40_000).map(|index| row(index, value(2 * index), value(2 * index + 1)) + "\n");
    format!("{title}\n{}", String::from_iter(rows))
}

#[test]
fn rounded_times_are_no_gaps_and_a_missing_row_is_one() {
    let bench = Bench::new();
    let lost = |text: String| {
        bench.write("t.csv", text);
        number(&bench.json("inspect t.csv"), "lost_samples")
    };
    for digits in [2, 3, 4, 9] {
        assert_eq!(
            lost(table("t,I,Q", |row, i, q| format!("{:.digits$E},{i},{q}", row as f64 / 1e6))),
            0.0,
            "{digits}"
        );
    }
    let late = |row: usize| (row + if row < 30_000 { 0 } else { 3 }) as f64 / 1e6;
    assert_eq!(lost(table("t,I,Q", |row, i, q| format!("{},{i},{q}", late(row)))), 3.0);
    assert_eq!(lost(table("I,Q", |row, i, q| if row == 777 { ",".to_owned() } else { format!("{i},{q}") })), 1.0);
}

#[test]
fn a_comma_that_may_set_thousands_apart_is_refused() {
    let bench = Bench::new();
    let grouped = |count: i32| match count.abs() {
        ..1000 => format!("\"{count}\""),
        size => format!("\"{},{:03}\"", count / 1000, size % 1000),
    };
    bench.write("t.csv", table("I,Q", |_, i, q| format!("{},{}", grouped(i), grouped(q))));
    bench.refuses("inspect t.csv", "thousands");
}

#[test]
fn no_cell_that_we_write_is_a_formula() {
    let bench = Bench::new();
    bench.text("generate =1+1.wav --duration 5ms");
    bench.text("sweep --over pu-capture==1+1.wav,off --over pu-snr=-5dB,0dB --sensing-time 10us --trials 100 --out s");
    let results = std::fs::read_to_string(bench.path("s/results.csv")).unwrap();
    assert!(results.contains("\n'=1+1.wav,-5,"), "{results}");
}
