//! A loopback test for someone else's test suite: put the body of `main` in a `#[test]`.

use fdsense_engine::{Decibels, Result, Scenario, Seconds, Settings, emulate};

fn main() -> Result<()> {
    // Your design.
    let mut scenario = Scenario::default();
    scenario.sensing_time = Seconds(1e-3);
    scenario.pu_snr = Decibels(-10.0);
    scenario.set("sensing-power", "0dB")?;

    let mut settings = Settings::default();
    settings.trials = 5000;
    let outcome = emulate(&scenario, &settings)?;

    // Your requirements, on the ends of the intervals.
    assert!(outcome.agrees_with_model());
    assert!(outcome.measured.false_alarm.estimate.high < 0.12);
    assert!(outcome.measured.throughput.low > 3.7);
    println!("{:.3} bit/s/Hz", outcome.measured.throughput.value);
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
