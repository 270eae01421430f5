//! `-h` and `--help`.

use crate::harness::Bench;

const COMMANDS: &str = "run,model,replay,detect,cancel,inspect,generate,optimize,compare,sensitivity,sweep,merge,paper,mac,\
                        monitor,radio list,radio probe,radio calibrate,radio measure,radio record,radio mac";

#[test]
fn short_help_fits_a_screen_and_long_help_has_every_key() {
    let bench = Bench::new();
    for command in COMMANDS.split(',') {
        let short = bench.text(&format!("{command} -h"));
        assert!(short.lines().count() <= 30 && short.contains("Example"), "{short}");
    }
    let long = bench.text("run --help");
    assert!(long.lines().count() < 127, "{long}");
    for key in fdsense_engine::scenario_keys() {
        assert!(long.contains(&format!("--{} <", key.name)), "{}", key.name);
    }
}
