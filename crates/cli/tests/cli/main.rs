//! End-to-end tests of the binary.

mod cancel;
mod captures;
mod cases;
mod detect;
mod detectors;
mod docs;
mod formats;
mod harm;
mod harness;
mod help;
mod impairments;
mod layout;
mod loopback;
mod mac;
mod misleading;
mod pictures;
#[cfg(feature = "soapy")]
mod radio;
mod replay;
mod robustness;
mod sensitivity;
mod stored;
mod study;
mod threads;

#[cfg(not(feature = "soapy"))]
#[test]
fn a_build_without_radio_support_says_how_to_get_it() {
    harness::Bench::new().refuses("radio list", "cargo install --locked --path crates/cli --features soapy");
}
