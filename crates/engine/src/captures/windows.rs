//! Back-to-back windows, with nothing injected.

use super::detection_log::Detection;
use crate::samples::Stretch;
use fdsense_dsp::{Complex32, energy_about};

pub(super) struct Windows {
    pub length: u64,
    dc: Complex32,
    filled: u64,
    sum: f64,
    start: (u64, u64),
    pub discarded: u64,
}

impl Windows {
    pub fn new(length: u64, dc: Complex32) -> Self {
        Self { length, dc, filled: 0, sum: 0.0, start: (0, 0), discarded: 0 }
    }

    pub fn take(&mut self, stretch: &Stretch<'_>, continues: bool, mut each: impl FnMut(Detection)) {
        if !continues && self.filled > 0 {
            (self.filled, self.discarded) = (0, self.discarded + 1);
        }

        let mut done = 0;
        while done < stretch.samples.len() {
            if self.filled == 0 {
                (self.start, self.sum) = ((stretch.index(done), stretch.at.lost), 0.0);
            }
            let count = (self.length - self.filled).min((stretch.samples.len() - done) as u64) as usize;
            self.sum += energy_about(&stretch.samples[done..done + count], self.dc);
            (done, self.filled) = (done + count, self.filled + count as u64);
            if self.filled == self.length {
                let ((start, lost), power) = (self.start, self.sum / self.length as f64);
                self.filled = 0;
                match power.is_finite() {
                    true => each(Detection { start, end: stretch.index(done), lost, windows: 1, power }),
                    false => self.discarded += 1,
                }
            }
        }
    }
}
