//! Why noise is not white.

use super::*;
use fdsense_dsp::Band;
use serde_json::Value;

fn causes_after(change: impl FnOnce(&mut [Complex32])) -> Vec<Value> {
    let mut samples = white_noise(1 << 19, 0.01);
    change(&mut samples);
    bench_with(&samples).json("inspect x.cf32")["causes"].as_array().unwrap().clone()
}

fn only_cause(name: &str, change: impl FnOnce(&mut [Complex32])) -> Value {
    let causes = causes_after(change);
    assert!(causes.len() == 1 && causes[0]["cause"] == name, "{name}: {causes:?}");
    causes[0].clone()
}

fn each(samples: &mut [Complex32], change: impl Fn(f64, Complex32) -> Complex32) {
    samples.iter_mut().enumerate().for_each(|(index, sample)| *sample = change(index as f64, *sample));
}

#[test]
fn each_cause_is_named_alone_and_white_noise_has_none() {
    assert!(causes_after(|_| {}).is_empty());
    let pulses = only_cause("pulses", |all| each(all, |n, y| if n % 333.25 < 6.0 { 3.0 * y } else { y }));
    assert_near(&pulses, "period_samples", 333.25, 0.25);
    let at_random = only_cause("pulses", |all| {
        each(all, |n, y| if ((n / 4.0).floor().powi(2) * 0.618).sin() > 0.999 { 3.0 * y } else { y })
    });
    assert!(at_random["period_samples"].is_null());
    let tone = |n: f64| Complex32::from_polar(0.002, (std::f64::consts::TAU * (-0.2137 * n).fract()) as f32);
    assert_near(&only_cause("spurs", |all| each(all, |n, y| y + tone(n))), "offsets/0", -0.2137, 5e-4);
    only_cause("colour", |all| Band::noise(0.5, StreamKey::new(8, 0, 0)).add(all, 0.02));
    let wander = only_cause("wander", |all| each(all, |n, y| y * 10f32.powf(0.3 / 20.0 * (n / 9e3).sin() as f32)));
    assert_near(&wander, "deviation_db", 0.3 / 2f64.sqrt(), 0.04);
}

#[test]
fn the_warning_on_a_real_capture_names_its_pulses_and_the_flag() {
    let Some(file) = real_capture(WMBUS) else { return };
    let result = Bench::new().json(&format!("replay {file} {SHORT}"));
    let message = warning(&result, "noise_not_white");
    assert!(message.contains("a pulse every 200 samples") && message.contains("--condition pulses"), "{message}");
}
