#![no_main]

use fdsense_model::quantity;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Whatever is accepted must print as text that reads back the same.
    if let Ok(time) = quantity::time(text) {
        assert_eq!(quantity::time(&time.to_string()), Ok(time));
    }
    if let Ok(hertz) = quantity::frequency(text) {
        assert_eq!(quantity::frequency(&hertz.to_string()), Ok(hertz));
    }
    if let Ok(level) = quantity::decibels(text) {
        assert_eq!(quantity::decibels(&level.to_string()), Ok(level));
    }
    assert!(quantity::number(text).map_or(true, f64::is_finite));
    quantity::count(text).ok();
});
