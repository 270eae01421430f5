//! The statistics of a run that is too long to keep, counted in fixed bins. Every count above a bin's edge is exact.
//!
//! The bins are a thousandth of the H0 statistics' interquartile range wide at their median, and widen in proportion to
//! the distance from it, as floating-point numbers do. So they resolve a far tail, whatever the detector's scale.

use crate::frame::{Observation, PerRole, Role, statistics_of};

const FRACTION_BITS: u32 = 10;
const OCTAVES: usize = 24;
/// On each side of the median.
const BINS: usize = OCTAVES << FRACTION_BITS;
const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - FRACTION_BITS;

#[derive(Clone, Copy, Default)]
pub(super) struct Bin {
    pub windows: PerRole<u64>,
    /// Of the H1 trials, in the throughput.
    pub weights: f64,
    pub squared_weights: f64,
}

#[derive(Clone)]
pub(super) struct Histogram {
    median: f64,
    scale: f64,
    bins: Vec<Bin>,
}

impl Histogram {
    /// Of the first `windows`, which must include an H0 trial.
    pub fn of(windows: &[Observation]) -> Self {
        let mut h0 = statistics_of(windows, Role::Idle);
        h0.sort_unstable_by(f64::total_cmp);
        let [lower, median, upper] = [1, 2, 3].map(|quarters| h0[quarters * h0.len() / 4]);
        let scale = [upper - lower, h0[h0.len() - 1] - h0[0]].into_iter().find(|&range| range > 0.0).unwrap_or(1.0);
        let mut histogram = Self { median, scale, bins: vec![Bin::default(); 2 * BINS] };
        windows.iter().for_each(|window| histogram.push(window));
        histogram
    }

    #[inline]
    pub fn push(&mut self, window: &Observation) {
        let distance = (window.statistic - self.median) / self.scale;
        let steps = ((((1.0 + distance.abs()).to_bits() - 1f64.to_bits()) >> DROPPED_BITS) as usize).min(BINS - 1);
        let bin = &mut self.bins[if distance >= 0.0 { BINS + steps } else { BINS - 1 - steps }];
        bin.windows[window.role] += 1;
        let weight = if window.role == Role::Arrival { f64::from(window.weight) } else { 0.0 };
        bin.weights += weight;
        bin.squared_weights += weight * weight;
    }

    /// The threshold that the windows in this bin and those after it exceed.
    pub fn edge(&self, bin: usize) -> f64 {
        let distance = f64::from_bits(1f64.to_bits() + ((bin.abs_diff(BINS) as u64) << DROPPED_BITS)) - 1.0;
        (self.median + self.scale * if bin >= BINS { distance } else { -distance }).next_down()
    }

    /// From the highest down, each with its index.
    pub fn falling(&self) -> impl Iterator<Item = (usize, &Bin)> {
        self.bins.iter().enumerate().rev()
    }

    /// The bin of the calibration window that has this `rank` from the top.
    pub fn bin_of_rank(&self, rank: f64) -> usize {
        let mut above = 0;
        let holds_it = |(_, bin): &(usize, &Bin)| {
            above += bin.windows[Role::Reference];
            above as f64 >= rank.max(1.0)
        };
        self.falling().find(holds_it).map_or(0, |(index, _)| index)
    }

    /// The sums over this bin and those after it.
    pub fn from(&self, first: usize) -> Bin {
        let mut sum = Bin::default();
        for bin in &self.bins[first..] {
            for role in [Role::Idle, Role::Arrival, Role::Reference] {
                sum.windows[role] += bin.windows[role];
            }
            sum.weights += bin.weights;
            sum.squared_weights += bin.squared_weights;
        }
        sum
    }
}
