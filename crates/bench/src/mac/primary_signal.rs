//! A real PU that we send ourselves, switched on and off as the protocol's own timetable says.

use crate::test_signal::{SignalSelection, TestSignal};
use fdsense_dsp::Complex32;
use fdsense_pipeline::inject::Timetable;
use fdsense_radio::TxWaveform;
use std::sync::{Mutex, PoisonError};

/// A transmitter may ask again for samples this long ago.
const KEPT_SECONDS: f64 = 1.0;

/// Its sample 0 is the start of the run.
pub(super) struct PrimarySignal {
    pub always_on: TestSignal,
    pub timetable: Mutex<Timetable>,
    pub rate: f64,
}

impl TxWaveform for PrimarySignal {
    fn fill(&self, _channel: usize, first: i64, out: &mut [Complex32]) {
        out.fill(Complex32::ZERO);
        let span = first as f64 / self.rate..(first + out.len() as i64) as f64 / self.rate;
        let mut timetable = self.timetable.lock().unwrap_or_else(PoisonError::into_inner);
        timetable.current_or_next(span.start - KEPT_SECONDS);
        for on in timetable.active_in(&span) {
            let [start, end] = [on.start, on.end]
                .map(|time| (((time * self.rate).round() as i64 - first).max(0) as usize).min(out.len()));
            self.always_on.fill(
                SignalSelection { secondary: false, primary: true },
                first + start as i64,
                &mut out[start..end],
            );
        }
    }
}
