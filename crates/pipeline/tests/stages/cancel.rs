use crate::fixtures::*;
use fdsense_dsp::{BLOCK, Complex32};
use fdsense_pipeline::cancel::{InjectAndCancel, RealSic, ReferenceChannel};
use fdsense_pipeline::inject::{Injector, Origins, ReceiveFilter};
use fdsense_pipeline::source::{Pass, ReceivedStream};
use fdsense_support::Stop;

const LENGTH: usize = 1 << 17;
/// SI 40 dB above the noise, by a path with a fractional delay.
const STRONG_SI: &str = "sensing-power=10dB max-power=10dB zeta=1000 xi=1 leakage-delay=3.5 leakage-paths=4 pu-snr=0dB";
/// An adaptive filter leaves an excess error. It must stay below this ratio, which is 0.4 dB.
const MOST_RISE: f64 = 1.1;

fn power_after(keys: &str, has_primary: bool) -> f64 {
    let scenario = scenario(LENGTH as u64, &format!("{STRONG_SI} {keys}"));
    let injector = Injector::new(&scenario, Origins::INJECTED, &ReceiveFilter::default(), None, 1, 0);
    let mut stage = InjectAndCancel::new(injector, &scenario);
    stage.warm_up(0, None);
    stage.injector.begin(0, None, |ranges| ranges.extend(has_primary.then_some(0..u64::MAX)));
    let mut samples = noise(0, LENGTH, 1.0);
    samples.chunks_mut(BLOCK).for_each(|block| stage.process(block));
    mean_power(&samples)
}

#[track_caller]
fn assert_only_left(found: f64, uncancellable: f64) {
    assert_power(found, found.clamp(uncancellable, MOST_RISE * uncancellable), LENGTH / 2);
}

#[test]
fn injected_si_is_cancelled_to_the_noise_and_the_pu_is_kept() {
    assert!(power_after("cancel=off", false) > 5000.0);
    assert_only_left(power_after("cancel=linear", false), 1.0);
    assert_only_left(power_after("cancel=linear", true), 2.0);
}

#[test]
fn only_the_nonlinear_canceller_removes_the_amplifier_s_distortion() {
    // The distortion lies 15 dB above the noise.
    assert!(power_after("cancel=linear distortion=-25dB", false) > 10.0);
    assert!(power_after("cancel=nonlinear distortion=-25dB", false) < 1.5);
}

/// The first channel holds noise and an echo of the second.
fn two_channels(read_sizes: Vec<usize>) -> ReceivedStream<'static> {
    let sent = noise(1, 2 * LENGTH, 1.0);
    let mut received = noise(2, 2 * LENGTH, 1.0);
    for (sample, pair) in received[6..].iter_mut().zip(sent.windows(2)) {
        *sample += Complex32::new(30.0, -20.0) * pair[1] + 10.0 * pair[0];
    }
    let mut playback = Playback::of(received);
    (playback.second_channel, playback.read_sizes) = (sent, read_sizes);
    let sic = RealSic::new(&scenario(1000, "cancel=linear"), ReferenceChannel::new(0, 64, 0));
    let mut stream = ReceivedStream::new(playback, sic, &Stop::default());
    stream.begin_pass(Pass::default()).unwrap();
    stream
}

#[test]
fn a_second_channel_serves_as_the_reference_and_unsettled_samples_are_dropped() {
    for read_sizes in [vec![usize::MAX], vec![700, 13, 256]] {
        let (mut stream, mut given) = (two_channels(read_sizes), Vec::new());
        while let Some((_, samples)) = stream.next_stretch().unwrap() {
            given.extend_from_slice(samples);
        }
        assert!((LENGTH..2 * LENGTH).contains(&given.len()), "{}", given.len());
        // One uncancelled block among them would raise this fivefold.
        assert_only_left(mean_power(&given), 1.0);
    }
}
