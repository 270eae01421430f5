//! The start of a front end that cannot be read twice, kept for the second pass.

use fdsense_dsp::{Complex32, Reading};

/// The noise of such a front end is estimated from this many first samples.
pub const LEAD: u64 = 1 << 22;

#[derive(Default)]
pub(super) struct Lead {
    samples: Vec<Complex32>,
    events: Vec<GapOrEnd>,
    next_sample: usize,
    next_event: usize,
}

/// A gap, or the end.
struct GapOrEnd {
    samples_before: usize,
    reading: Reading,
}

impl Lead {
    pub fn is_full(&self) -> bool {
        (self.samples.len() + self.events.len()) as u64 >= LEAD
    }

    pub fn has_unread_samples(&self) -> bool {
        self.next_sample < self.samples.len()
    }

    pub fn rewind(&mut self) {
        self.next_sample = 0;
        self.next_event = 0;
    }

    pub fn keep(&mut self, reading: Reading, buffer: &[Complex32]) {
        match reading {
            Reading::Samples(count) => self.samples.extend_from_slice(&buffer[..count]),
            _ => self.events.push(GapOrEnd { samples_before: self.samples.len(), reading }),
        }
        self.next_sample = self.samples.len();
        self.next_event = self.events.len();
    }

    /// `None` when all that was kept has been read again.
    pub fn read(&mut self, buffer: &mut [Complex32]) -> Option<Reading> {
        let event = self.events.get(self.next_event);
        let end = event.map_or(self.samples.len(), |event| event.samples_before);
        let count = (end - self.next_sample).min(buffer.len());
        if count == 0 {
            let reading = event?.reading;
            self.next_event += 1;
            return Some(reading);
        }
        buffer[..count].copy_from_slice(&self.samples[self.next_sample..][..count]);
        self.next_sample += count;
        Some(Reading::Samples(count))
    }
}
