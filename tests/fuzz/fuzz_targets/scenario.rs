#![no_main]

use fdsense_model::{ChosenKeys, predict, scenario_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let settings = fdsense_support::text::decode(bytes).and_then(|text| scenario_file::parse(&text));
    let Ok(scenario) = settings.and_then(|from_file| ChosenKeys { from_file, ..ChosenKeys::default() }.scenario())
    else {
        return;
    };
    let predicted = predict(&scenario);
    assert!((0.0..=1.0).contains(&predicted.false_alarm.0) && predicted.throughput.is_finite(), "{predicted:?}");
    assert!((predicted.detection.0 - scenario.target_pd.0).abs() < 1e-3, "{predicted:?}");
});
