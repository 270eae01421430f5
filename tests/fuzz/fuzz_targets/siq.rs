#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fdsense_fuzz::read_capture(&[("x.siq", bytes)]));
