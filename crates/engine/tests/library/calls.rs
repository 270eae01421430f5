use fdsense_engine::captures::{Capture, Generate, Span, generate, replay};
use fdsense_engine::study::{Testbed, monitor};
use fdsense_engine::{Choices, Doubt, Finding, Outcome, Seconds, Settings, Source, Warning, emulate};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use crate::common::{choices, scenario, settings};

#[test]
fn stopping_one_measurement_leaves_another_running() {
    let scenario = scenario("sensing-time=100us");
    let endless = settings(1_000_000_000_000, 1);
    let other = settings(20_000, 1);
    std::thread::scope(|scope| {
        let stopped = scope.spawn(|| emulate(&scenario, &endless));
        while endless.progress.share() == 0.0 {
            std::thread::sleep(Duration::from_millis(1));
        }
        endless.stop.request();
        assert_eq!(stopped.join().unwrap().unwrap().warnings[0].doubt, Doubt::Interrupted);
    });
    // Nor does the end of a monitor stop its caller's other work.
    drop(monitor(&Testbed::Emulator, &Choices::default(), &other).unwrap());
    let outcome = emulate(&scenario, &other).unwrap();
    assert_eq!((outcome.measured.detection.trials, outcome.warnings.len(), other.progress.share()), (20_000, 0, 1.0));
}

#[test]
fn levels_say_how_each_is_known() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bare_1Msps.cf32");
    let made = choices("sample-rate=1MHz pu-snr=-3dB sensing-power=off");
    let truth = generate(&Generate::new(&path, Seconds(2.0)), &made, &settings(1, 2)).unwrap();
    let ranges: Vec<String> = truth.busy.iter().map(|range| format!("{range:?}")).collect();
    let mut capture = Capture::new(&path);
    capture.busy = Span::parse_list(&ranges.join(",")).unwrap();

    let levels = replay(&capture, &Choices::default(), &Settings::default()).unwrap().outcome.levels;
    let noise = levels.noise.unwrap();
    let sources = [noise.source, levels.primary.source, levels.sample_rate.source, levels.leakage.source];
    assert_eq!(sources, [Source::Measured, Source::Measured, Source::Given, Source::Assumed]);
    for (level, truth) in [(noise, truth.noise_dbfs), (levels.primary, truth.scenario.pu_snr)] {
        let error = level.error.unwrap();
        assert!(error < 0.02 && (level.value.to_power().0 / truth.to_power().0 - 1.0).abs() < 4.0 * error);
    }
}

#[test]
fn a_stored_warning_keeps_its_code_and_gets_its_doubt() {
    for (code, doubt) in [("leakage_mismatch", Doubt::LeakageMismatch), ("of_a_later_release", Doubt::Unknown)] {
        let stored = serde_json::json!({"code": code, "message": "text"});
        let warning: Warning = serde_json::from_value(stored.clone()).unwrap();
        assert!(warning.doubt == doubt && doubt.undermines(Finding::Throughput));
        assert_eq!(serde_json::json!(warning), stored);
    }
}

#[test]
fn released_types_cross_threads_and_panics() {
    fn name_if_safe<T: Clone + Send + Sync + UnwindSafe + RefUnwindSafe + Unpin>() -> &'static str {
        std::any::type_name::<T>()
    }
    assert_ne!(name_if_safe::<Settings>(), name_if_safe::<Outcome>());
}
