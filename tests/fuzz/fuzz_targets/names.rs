#![no_main]

libfuzzer_sys::fuzz_target!(|name: &str| {
    let hints = fdsense_capture::names::parse(name);
    assert!(
        hints.sample_rate.into_iter().chain(hints.center_frequency).all(|hertz| hertz.0 > 0.0 && hertz.0.is_finite())
    );
});
