//! Reports, plots and the monitor.

use crate::harness::*;
use crate::replay::{SHORT, encoded, noise};
use std::process::Command;
use std::time::{Duration, Instant};

#[test]
fn a_browser_shows_the_report_and_a_file_s_name_stays_text() {
    let bench = Bench::new();
    let name = "<img\tsrc=x>&amp;\x1b[2J_1Msps.cf32";
    bench.write(name, encoded(&noise(900_000), "cf32"));
    let output = bench.command(&format!("replay {SHORT} --report r.html")).arg(name).output().unwrap();
    assert!(output.status.success() && !output.stdout.contains(&0x1b));

    let mut browser = Command::new("chromium");
    browser.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking".split(' '));
    browser.args("--disable-component-update --disable-sync --dump-dom".split(' '));
    if Command::new("id").arg("-u").output().unwrap().stdout == b"0\n" {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", bench.path("profile").display())).arg(bench.path("r.html"));
    let page = String::from_utf8(browser.output().unwrap().stdout).unwrap();
    for figure in [
        "energy",
        "roc",
        "roc-log",
        "roc-complementary",
        "arrival",
        "spectrum",
        "spectrogram",
        "timeline",
        "throughput",
    ] {
        assert!(page.contains(&format!("<figure id=\"{figure}\">")), "{figure}");
    }
    assert!(page.find("The detector") < page.find("<table") && page.find("<table") < page.find("<svg"));
    assert!(page.contains("&lt;img") && !page.contains("<img") && !page.contains("http:") && !page.contains("https:"));
    assert!(page.contains("fdsense replay --sensing-time 100us") && page.contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_long_run_gives_a_small_page_and_plots_with_their_data() {
    let bench = Bench::new();
    bench.text("generate x --duration 30s --sample-rate 1MHz --sensing-time 20us --pu-snr 3dB --format cs16");
    bench.text("replay x --trials 1e6 --report r.html --plots plots");
    assert!(std::fs::metadata(bench.path("r.html")).unwrap().len() < 2_000_000);
    assert_eq!(std::fs::read_dir(bench.path("plots")).unwrap().count(), 9 * 4);
    assert!(std::fs::read(bench.path("plots/roc.png")).unwrap().starts_with(b"\x89PNG"));

    let histogram = std::fs::read_to_string(bench.path("plots/energy.csv")).unwrap();
    let shares = histogram.lines().filter_map(|row| row.strip_prefix("\"idle, measured\",")?.split(',').nth(1));
    assert!((shares.map(|share| share.parse::<f64>().unwrap()).sum::<f64>() - 1.0).abs() < 0.003);
    bench.refuses("run --report r.html", "--force");
    bench.refuses("run --plots plots", "--force");
    assert_eq!(bench.run("replay x --report x.sigmf-data --force").status.code(), Some(2));
    assert_near(&bench.json("inspect x"), "samples", 3e7, 0.0);
}

#[test]
fn extreme_runs_still_draw() {
    for flags in [
        "--trials 1",
        "--pu-snr 60dB --trials 50",
        "--sensing-time 1ns --law gaussian --target-pd 0.99",
        "--onset start --zeta 1e9 --trials 50",
    ] {
        let bench = Bench::new();
        bench.text(&format!("run {flags} --report r.html"));
        assert!(!std::fs::read_to_string(bench.path("r.html")).unwrap().contains("NaN"), "{flags}");
    }
}

/// What one of Poppler's programs says of a file.
fn poppler(bench: &Bench, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(bench.path("")).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// With the header as its first row.
fn table(bench: &Bench, name: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_path(bench.path(name)).unwrap();
    reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

/// The x and y of each point of a series.
fn points(table: &[Vec<String>], series: &str) -> Vec<[f64; 2]> {
    table.iter().filter(|row| row[0] == series).map(|row| [1, 2].map(|column| row[column].parse().unwrap())).collect()
}

const QUICK: &str = "--onset start --sample-rate 1MHz --sensing-time 100us --pu-snr -6dB";

#[test]
fn a_pdf_is_a_column_wide_with_its_text_and_fonts_and_never_changes() {
    let bench = Bench::new();
    for folder in ["a", "b"] {
        bench.text(&format!("run {QUICK} --trials 200 --plots {folder}"));
    }
    assert!(poppler(&bench, "pdfinfo", &["a/roc.pdf"]).contains(" 252 x "));
    let text = poppler(&bench, "pdftotext", &["-raw", "a/roc.pdf", "-"]);
    assert!(text.contains("False-alarm probability Pf") && text.contains("operating point"), "{text}");
    let fonts = poppler(&bench, "pdffonts", &["a/roc.pdf"]);
    assert!(fonts.contains("+DejaVuSans-Oblique") && fonts.matches("yes yes yes").count() == 2, "{fonts}");
    let [first, second] = ["a/roc.pdf", "b/roc.pdf"].map(|name| std::fs::read(bench.path(name)).unwrap());
    assert!(first == second && first.len() < 30_000);
}

#[test]
fn the_logarithmic_rocs_reach_one_false_alarm_and_have_theory_only_where_it_applies() {
    let bench = Bench::new();
    bench.text(&format!("run {QUICK} --trials 2000 --plots run"));
    bench.text(&format!("compare {QUICK} --trials 2000 --plots compare"));
    for (folder, series) in [("run", "measured, 95% interval"), ("compare", "energy")] {
        let [detections, misses] =
            ["log", "complementary"].map(|view| points(&table(&bench, &format!("{folder}/roc-{view}.csv")), series));
        assert_eq!(detections[0][0], 1.0 / 2000.0);
        assert_eq!(Vec::from_iter(detections.iter().map(|&[pf, pd]| [pf, 1.0 - pd])), misses);
    }
    let linear = table(&bench, "run/roc.csv");
    assert_eq!(linear[0], ["series", "false-alarm probability, P_f", "detection probability, P_d", "low", "high"]);
    assert!(!points(&linear, "theory").is_empty());
    bench.text(&format!("run {QUICK} --trials 200 --detector cav --plots cav"));
    assert!(!std::fs::read_to_string(bench.path("cav/roc-log.svg")).unwrap().contains("theory"));
}

#[test]
fn a_sweep_has_a_curve_for_its_second_key_and_a_panel_for_its_third() {
    let bench = Bench::new();
    let over = "--over xi=0.5..1:3 --over detector=energy,cav --over sensing-power=0dB,5dB,10dB,15dB";
    bench.text(&format!("sweep {QUICK} --trials 100 {over} --out s --plots"));
    let text = poppler(&bench, "pdftotext", &["-raw", "s/plots/false-alarm.pdf", "-"]);
    for words in ["SI exponent ξ", "energy", "cav", "theory", "Psen = 0 dB", "Psen = 15 dB"] {
        assert_eq!(text.matches(words).count(), 1, "{words} in {text}");
    }
    let rows = table(&bench, "s/plots/false-alarm.csv");
    let released = ["series", "sensing-power, dB", "false-alarm probability, P_f", "low", "high"];
    assert_eq!(rows[0], [&released[..], &["xi", "detector", "source"]].concat());
    let count = |ending: [&str; 2]| rows.iter().filter(|row| row[6..] == ending).count();
    assert_eq!([["energy", "measured"], ["cav", "measured"], ["energy", "theory"]].map(count), [12; 3]);
    assert_eq!(count(["cav", "theory"]), 0);

    bench.text(&format!("sweep {QUICK} --trials 100 --over detector=energy,met,cav --out named --plots"));
    let rows = table(&bench, "named/plots/detection.csv");
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row[1])), ["detector", "energy", "energy", "met", "cav"]);
}

#[test]
fn the_largest_sweeps_give_a_small_page() {
    let bench = Bench::new();
    for (folder, second) in [("curves", "xi=0.5..1:8"), ("maps", "xi=0.5..1:40")] {
        let over = format!("--over pu-snr=-20dB..0dB:41 --over {second} --over users=2..13:12");
        bench.text(&format!("sweep --model-only --law gaussian --onset start {over} --out {folder}"));
        let page = std::fs::read_to_string(bench.path(&format!("{folder}/report.html"))).unwrap();
        assert!(page.len() < 2_000_000 && page.contains("Not every point is drawn"), "{}", page.len());
    }
}

#[test]
fn inspect_draws_a_tone_where_and_when_it_is() {
    let bench = Bench::new();
    let sample = |index: u32| {
        let (sin, cos) = (std::f64::consts::TAU * 0.25 * f64::from(index)).sin_cos();
        let level = if index >= 300_000 { 0.5 } else { 0.0 };
        [cos, sin].map(|part| (level * part) as f32)
    };
    let background = encoded(&noise(400_000), "cf32");
    let parts = background.as_chunks().0.iter().zip((0..).flat_map(sample));
    let bytes = Vec::from_iter(parts.flat_map(|(noise, tone)| (f32::from_le_bytes(*noise) + tone).to_le_bytes()));
    bench.write("x.cf32", bytes);
    let line = "inspect x.cf32 --sample-rate 1MHz";
    assert_eq!(bench.json(&format!("{line} --report r.html --plots p")), bench.json(line));
    assert!(std::fs::read_to_string(bench.path("r.html")).unwrap().contains("<figure id=\"spectrogram\">"));
    let cells = table(&bench, "p/spectrogram.csv");
    let cells = Vec::from_iter(cells[1..].iter().map(|row| [1, 2, 5].map(|at| row[at].parse::<f64>().unwrap())));
    let strongest = cells.iter().map(|cell| cell[2]).fold(f64::MIN, f64::max);
    let bright = Vec::from_iter(cells.iter().filter(|cell| cell[2] > strongest - 3.0));
    assert!(
        bright.len() > 10 && bright.iter().all(|[ms, khz, _]| *ms > 295.0 && (khz - 250.0).abs() < 4.0),
        "{bright:?}"
    );

    bench.text("inspect x.cf32 --plots unknown");
    assert_eq!(table(&bench, "unknown/spectrogram.csv")[0][1], "time, samples");
}

/// A private tmux server with one window.
struct Terminal<'a>(&'a Bench);

impl Terminal<'_> {
    fn tmux(&self, arguments: &[&str]) -> String {
        let mut tmux = Command::new("tmux");
        tmux.args(["-u", "-f", "/dev/null", "-S"])
            .arg(self.0.path("socket"))
            .args(arguments)
            .current_dir(self.0.path(""));
        String::from_utf8(tmux.output().unwrap().stdout).unwrap()
    }

    fn wait_for(&self, texts: &[&str]) {
        let deadline = Instant::now() + Duration::from_secs(30);
        loop {
            let screen = self.tmux(&["capture-pane", "-p"]);
            if texts.iter().all(|text| screen.contains(text)) {
                return;
            }
            assert!(Instant::now() < deadline, "no {texts:?} in\n{screen}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

#[test]
fn the_monitor_follows_keys_and_resizes_and_gives_the_terminal_back() {
    let bench = Bench::new();
    bench.refuses("monitor", "needs a terminal");
    let terminal = Terminal(&bench);
    let binary = env!("CARGO_BIN_EXE_fdsense");
    let script = format!(
        "a=$(stty -g); '{binary}' monitor --sensing-time 1ms; echo exit $?; [ $a = $(stty -g) ] && echo restored; sleep 60"
    );
    terminal.tmux(&["new-session", "-d", "-x", "80", "-y", "24", "sh", "-c", &script]);
    terminal.wait_for(&["spectrum", "threshold", "PU present", "95% interval", "0 lost", "q quit", "PU -20dB"]);
    terminal.tmux(&["send-keys", "Right", "Up", "o"]);
    terminal.wait_for(&["1.25ms (7500 samples)", "sensing power off", "PU -19dB", "95% interval"]);
    terminal.tmux(&["resize-window", "-x", "30", "-y", "8"]);
    terminal.wait_for(&["needs 60×18"]);
    terminal.tmux(&["resize-window", "-x", "120", "-y", "40"]);
    terminal.wait_for(&["q quit", "95% interval"]);
    terminal.tmux(&["send-keys", "q"]);
    terminal.wait_for(&["false alarm, P_f", "exit 0", "restored"]);
}
