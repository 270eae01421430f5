//! A picture of a whole stream in fixed memory: its spectrum over time, and how each stretch was used.

use super::labels::State;
use super::stretches::Stretch;
use crate::Hertz;
use fdsense_dsp::{Complex32, Spectrum};

const BINS: usize = 256;
const MOST_COLUMNS: usize = 256;
/// Frames are spaced so that a column gets about this many.
const FRAMES_IN_COLUMN: u64 = 64;

#[derive(Clone, Debug)]
pub struct Overview {
    /// The rate at which positions are counted.
    pub clock_rate: Hertz,
    /// The width of the band.
    pub bandwidth: Hertz,
    /// Counts of the clock in a column.
    pub column_length: u64,
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    /// The sum of periodograms of idle samples, then of the others, each with their number.
    sums: [(Vec<f64>, u64); 2],
    pub idle: u64,
    pub busy: u64,
    pub unused: u64,
    pub gap: bool,
}

impl Column {
    fn absorb(&mut self, other: &Self) {
        for (kind, (bins, frames)) in other.sums.iter().enumerate() {
            self.add(kind, bins, *frames);
        }
        (self.idle, self.busy, self.unused) =
            (self.idle + other.idle, self.busy + other.busy, self.unused + other.unused);
        self.gap |= other.gap;
    }

    fn add(&mut self, kind: usize, bins: &[f64], frames: u64) {
        let (sums, count) = &mut self.sums[kind];
        sums.resize(BINS, 0.0);
        sums.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += bin);
        *count += frames;
    }

    /// The mean power in each bin, of the idle samples alone or of all.
    pub fn spectrum(&self, idle_only: bool) -> Option<Vec<f64>> {
        let mut total = Self::default();
        self.sums.iter().take(if idle_only { 1 } else { 2 }).for_each(|(bins, frames)| total.add(0, bins, *frames));
        let (sums, frames) = &total.sums[0];
        (*frames > 0).then(|| sums.iter().map(|sum| sum / *frames as f64).collect())
    }
}

impl Overview {
    pub fn whole(&self) -> Column {
        let mut whole = Column::default();
        self.columns.iter().for_each(|column| whole.absorb(column));
        whole
    }
}

pub(crate) struct Sketcher {
    pub overview: Overview,
    dc: Complex32,
    frame: Spectrum,
    next_frame: u64,
    /// The end of the last stretch, and the gaps before it.
    before: (u64, u64),
}

impl Sketcher {
    pub fn new(clock_rate: Hertz, bandwidth: Hertz, dc: Complex32) -> Self {
        let column_length = (fdsense_dsp::BLOCK as f64 * clock_rate.0 / bandwidth.0).ceil() as u64;
        let overview = Overview { clock_rate, bandwidth, column_length, columns: Vec::new() };
        Self { overview, dc, frame: Spectrum::new(BINS), next_frame: 0, before: (0, 0) }
    }

    pub fn add(&mut self, stretch: &Stretch<'_>) {
        let (overview, clock) = (&mut self.overview, stretch.clock(0));
        while clock / overview.column_length >= MOST_COLUMNS as u64 {
            let merged = overview.columns.chunks(2).map(|pair| {
                pair.iter().fold(Column::default(), |mut sum, column| {
                    sum.absorb(column);
                    sum
                })
            });
            (overview.columns, overview.column_length) = (merged.collect(), 2 * overview.column_length);
        }
        let index = (clock / overview.column_length) as usize;
        overview.columns.resize_with(overview.columns.len().max(index + 1), Column::default);
        let (end_before, gaps_before) =
            std::mem::replace(&mut self.before, (stretch.clock(stretch.samples.len()), stretch.at.gaps));
        if gaps_before != stretch.at.gaps {
            let first = ((end_before / overview.column_length) as usize).min(index);
            overview.columns[first..=index].iter_mut().for_each(|column| column.gap = true);
        }

        let column = &mut overview.columns[index];
        *match stretch.state {
            State::Idle => &mut column.idle,
            State::Busy => &mut column.busy,
            State::Unused => &mut column.unused,
        } += stretch.samples.len() as u64;
        for (number, frame) in stretch.samples.chunks_exact(BINS).enumerate() {
            if stretch.clock(number * BINS) >= self.next_frame && frame.iter().all(|sample| sample.is_finite()) {
                self.next_frame =
                    stretch.clock(number * BINS).saturating_add(overview.column_length / FRAMES_IN_COLUMN);
                self.frame.clear();
                self.frame.add(frame, self.dc);
                column.add(usize::from(stretch.state != State::Idle), &self.frame.density(), 1);
            }
        }
    }
}
