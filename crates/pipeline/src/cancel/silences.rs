//! Finds where the SU does not send, from the canceller's reference.

use fdsense_dsp::{Complex32, energy};
use std::collections::VecDeque;
use std::ops::Range;

/// The reference's power is taken over cells of this many samples.
const CELL: usize = 16;
/// A silence lies below a share of the power that is sent, for so many samples. A narrow signal's fades are shorter, and
/// shallow fades last longer than deep ones.
const KINDS: [(f64, u64); 2] = [(0.005, 64), (0.05, 1024)];

/// Indices count the reference's samples.
#[derive(Default)]
pub(super) struct Silences {
    /// Where the cell that is being filled starts.
    cell_start: u64,
    cell: Vec<Complex32>,
    last_powers: [f64; 2],
    /// Σp² and Σp over the cells' powers p. Their ratio is the power while the SU sends, however seldom that is.
    squares: f64,
    sum: f64,
    /// For each of the [`KINDS`].
    silent_since: [Option<u64>; 2],
    ended: VecDeque<Range<u64>>,
}

impl Silences {
    /// Takes the next samples of the reference.
    pub fn take(&mut self, mut sent: &[Complex32]) {
        while !sent.is_empty() {
            let (part, rest) = sent.split_at((CELL - self.cell.len()).min(sent.len()));
            if part.len() == CELL {
                self.end_cell(energy(part));
            } else {
                self.cell.extend_from_slice(part);
                if self.cell.len() == CELL {
                    self.end_cell(energy(&self.cell));
                    self.cell.clear();
                }
            }
            sent = rest;
        }
    }

    #[inline]
    fn end_cell(&mut self, power: f64) {
        // The least of three, so that one wild sample does not make all the others look silent.
        let lasting = power.min(self.last_powers[0]).min(self.last_powers[1]);
        self.last_powers = [self.last_powers[1], if power.is_finite() { power } else { 0.0 }];
        self.squares += lasting * lasting;
        self.sum += lasting;
        for (kind, (share, _)) in KINDS.into_iter().enumerate() {
            if power * self.sum < share * self.squares {
                self.silent_since[kind].get_or_insert(self.cell_start);
            } else if self.silent_since[kind].is_some() {
                self.ended.extend(self.open(kind));
                self.silent_since[kind] = None;
            }
        }
        self.cell_start += CELL as u64;
    }

    /// With the cell at each end, which is partly silent.
    fn open(&self, kind: usize) -> Option<Range<u64>> {
        let since = self.silent_since[kind].filter(|since| self.cell_start - since >= KINDS[kind].1 - CELL as u64)?;
        Some(since.saturating_sub(CELL as u64)..self.cell_start + CELL as u64)
    }

    /// The silent parts of the `count` samples from `first` on, counted from there. Earlier ones are forgotten.
    pub fn within(&mut self, first: i64, count: usize) -> impl Iterator<Item = Range<usize>> {
        while self.ended.front().is_some_and(|silence| silence.end as i64 <= first) {
            self.ended.pop_front();
        }
        let place = move |index: u64| (index as i64 - first).clamp(0, count as i64) as usize;
        let open = (0..KINDS.len()).filter_map(|kind| self.open(kind));
        self.ended.iter().cloned().chain(open).map(move |silence| place(silence.start)..place(silence.end))
    }
}
