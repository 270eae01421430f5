//! Gives a detector the idle windows that it learns from. Those are not used again.

use super::asked::{Asked, Request};
use super::framer::{FaultCheck, Windows};
use super::schedule::WindowSchedule;
use super::slotted::Slotted;
use crate::cancel::InjectAndCancel;
use crate::detect::AnyDetector;
use crate::source::SampleStream;
use fdsense_support::{Result, Stop, bad_input};

/// Their random streams.
const LESSON_NUMBERS: u64 = 1 << 50;

/// From the first idle windows of `stream`.
pub fn taught(
    detector: AnyDetector,
    stream: &mut dyn SampleStream,
    sensor: &InjectAndCancel,
    length: u64,
    stop: &Stop,
) -> Result<AnyDetector> {
    let ask = |windows: &mut Windows<Asked>, count: u64| {
        windows.ask(Request { number: LESSON_NUMBERS + count, length, primary_on: Vec::new(), time: Some(0.0) });
    };
    teach(detector, stream, sensor, Asked::default(), ask, stop)
}

/// Where a real PU is sent on a schedule, only the slots of idle trials are free of it.
pub(crate) fn taught_on_schedule(
    detector: AnyDetector,
    stream: &mut dyn SampleStream,
    sensor: &InjectAndCancel,
    mut dealer: Slotted,
    stop: &Stop,
) -> Result<AnyDetector> {
    dealer.deals_only_idle_slots = true;
    teach(detector, stream, sensor, dealer, |_, _| {}, stop)
}

fn teach<D: WindowSchedule>(
    detector: AnyDetector,
    stream: &mut dyn SampleStream,
    sensor: &InjectAndCancel,
    dealer: D,
    before_each: impl Fn(&mut Windows<D>, u64),
    stop: &Stop,
) -> Result<AnyDetector> {
    let wanted = detector.windows_to_learn_from();
    if wanted == 0 {
        return Ok(detector);
    }
    let mut windows = Windows::new(Box::new(dealer), sensor.warmed_up(LESSON_NUMBERS), detector, FaultCheck::Samples);
    windows.is_lesson = true;
    for count in 0..wanted {
        before_each(&mut windows, count);
        let heard = windows.next(stream)?;
        stop.check()?;
        if heard.is_none() {
            return Err(bad_input!(
                "the detector wants {wanted} idle windows to learn from, and the samples hold {count}",
                "use more samples, or a shorter [key:sensing-time]"
            ));
        }
    }
    Ok(windows.detector)
}
