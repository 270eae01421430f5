#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let data: Vec<u8> = (0..=255).collect();
    fdsense_fuzz::read_capture(&[("x.sigmf-meta", bytes), ("x.sigmf-data", &data)]);
});
