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
    for figure in ["energy", "roc", "arrival", "spectrum", "spectrogram", "timeline", "throughput"] {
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
    assert_eq!(std::fs::read_dir(bench.path("plots")).unwrap().count(), 7 * 3);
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
