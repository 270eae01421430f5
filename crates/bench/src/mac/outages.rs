//! Finds out what really went out: from the driver's reports, and by looking for the SU's signal in what is received.

use super::gate::Phase;
use super::transmitter::Transmitter;
use crate::confirm::Confirmer;
use crate::path::SignalPath;
use crate::rig::Rig;
use fdsense_dsp::{Complex32, shift_and_scale};
use fdsense_protocol::PhaseOnAir;
use fdsense_radio::Received;
use std::ops::Range;

/// A failed check is placed to within this many samples.
const PART: i64 = 256;

pub(super) struct Outages {
    confirmer: Confirmer,
    carrier_offset: f64,
    dc: Complex32,
    part: Vec<Complex32>,
    /// Where the SU's signal was queued, and not received.
    unheard: Vec<Range<i64>>,
    /// Where a fault may have touched the samples.
    doubtful: Vec<Range<i64>>,
    /// When each fault showed.
    moments: Vec<i64>,
}

fn meet(one: &Range<i64>, other: &Range<i64>) -> bool {
    one.start.max(other.start) < one.end.min(other.end)
}

impl Outages {
    pub fn new(rig: &Rig) -> Self {
        Self {
            // The SU may be silent for any length of time.
            confirmer: Confirmer::new(SignalPath::Leakage, i64::MAX),
            carrier_offset: rig.alignments.leakage.offset,
            dc: rig.dc,
            part: Vec::new(),
            unheard: Vec::new(),
            doubtful: Vec::new(),
            moments: Vec::new(),
        }
    }

    /// Returns where the SU's signal is first missing from `block`, if it is.
    pub fn check(&mut self, block: &Received, transmitter: &Transmitter) -> Option<i64> {
        let mut first_missing = None;
        let mut at = block.start;
        while at < block.end() {
            let (interval, level_start) = transmitter.interval_at(at);
            let end =
                at + interval.left.min(block.end() - at).min(if interval.level.is_some() { PART } else { i64::MAX });
            if interval.level.is_some() {
                block.samples[(at - block.start) as usize..(end - block.start) as usize].clone_into(&mut self.part);
                shift_and_scale(&mut self.part, self.dc, 1.0);
                let start = self.confirmer.check_start().max(level_start);
                let fill = |first, out: &mut [Complex32]| transmitter.sent.copy(first, out);
                if !self.confirmer.check_against(
                    fill,
                    |at| transmitter.interval_at(at).0,
                    self.carrier_offset,
                    at,
                    &self.part,
                ) {
                    first_missing.get_or_insert(start);
                    self.unheard.push(start..end);
                }
            }
            at = end;
        }
        first_missing
    }

    /// A fault showed `now`, and may have touched the samples in `doubtful`.
    pub fn note_fault(&mut self, now: i64, doubtful: Range<i64>) {
        self.moments.push(now);
        self.doubtful.push(doubtful);
    }

    pub fn note_gap(&mut self, now: i64) {
        self.confirmer.start_afresh(now);
    }

    pub fn forget_before(&mut self, start: i64) {
        self.unheard.retain(|span| span.end > start);
        self.doubtful.retain(|span| span.end > start);
        self.moments.retain(|&moment| moment >= start);
    }

    /// The SU sent in `phase` from sample `sending_start` on. A fault shows within `reaction` samples.
    pub fn of_phase(
        &self,
        phase: &Phase,
        sending_start: i64,
        reaction: i64,
        seconds: impl Fn(f64) -> f64,
    ) -> PhaseOnAir {
        let sending = sending_start..phase.sending_end();
        let unheard = self.unheard.iter().filter(|span| meet(span, &phase.span)).cloned();
        let mut missing = Vec::from_iter(unheard.chain(phase.cut_at.map(|at| at..phase.span.end)));
        missing.sort_by_key(|span| span.start);
        let is_reported =
            !sending.is_empty() && self.moments.iter().any(|at| (sending.start..sending.end + reaction).contains(at));
        PhaseOnAir {
            is_late: is_reported || missing.iter().any(|span| meet(span, &sending)),
            is_doubtful: self.doubtful.iter().any(|span| meet(span, &phase.span)),
            // Half a sample more, so that rounding leaves no sliver of a stage.
            missing: Vec::from_iter(
                missing.iter().map(|span| seconds(span.start as f64 - 0.51)..seconds(span.end as f64 + 0.51)),
            ),
        }
    }
}
