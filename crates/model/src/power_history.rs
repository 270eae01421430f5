//! The noise power over time, in fixed memory.

use crate::special::gamma_tail;
use crate::{Decibels, Power};
use std::fmt::Debug;

/// The chance that a steady power is said to move.
const FALSE_MOVE: f64 = 1e-5;
const FEWEST_IN_SLICE: u64 = 8;

/// Slices of equal length. Neighbours are joined whenever there are too many.
#[derive(Clone, Debug)]
pub struct PowerHistory {
    pub slices: Vec<PowerSlice>,
    most_slices: usize,
    slice_length: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PowerSlice {
    pub windows: u64,
    /// Those of them whose energy counts.
    pub quiet: u64,
    sum: f64,
    squares: f64,
}

impl PowerSlice {
    pub fn joining(slices: &[Self]) -> Self {
        let mut joined = Self::default();
        for slice in slices {
            joined.windows += slice.windows;
            joined.quiet += slice.quiet;
            joined.sum += slice.sum;
            joined.squares += slice.squares;
        }
        joined
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.quiet as f64
    }

    fn squared_deviations(&self) -> f64 {
        self.squares - self.sum * self.mean()
    }
}

impl PowerHistory {
    /// `most_slices` must be even.
    pub fn new(most_slices: usize) -> Self {
        Self { slices: Vec::new(), most_slices, slice_length: 1 }
    }

    /// `None` is a window that is too loud to say anything of the noise.
    #[inline]
    pub fn push(&mut self, energy: Option<f64>) {
        if self.slices.last().is_none_or(|last| last.windows == self.slice_length) {
            self.begin_slice();
        }
        let Some(slice) = self.slices.last_mut() else { return };
        slice.windows += 1;
        if let Some(energy) = energy {
            slice.quiet += 1;
            slice.sum += energy;
            slice.squares += energy * energy;
        }
    }

    fn begin_slice(&mut self) {
        if self.slices.len() == self.most_slices {
            self.slices = self.slices.chunks(2).map(PowerSlice::joining).collect();
            self.slice_length *= 2;
        }
        self.slices.push(PowerSlice::default());
    }

    /// From the lowest slice to the highest, if they differ by more than the windows within them explain.
    pub fn movement(&self) -> Option<Decibels> {
        let slices: Vec<PowerSlice> =
            self.slices.iter().copied().filter(|slice| slice.quiet >= FEWEST_IN_SLICE).collect();
        if slices.len() < 2 {
            return None;
        }
        let whole = PowerSlice::joining(&slices);
        let within: f64 = slices.iter().map(PowerSlice::squared_deviations).sum();
        let chi_squared = whole.quiet as f64 * (1.0 - within / whole.squared_deviations());
        let chance = gamma_tail((slices.len() - 1) as f64 / 2.0, chi_squared.max(0.0) / 2.0);
        let lowest = slices.iter().map(PowerSlice::mean).fold(f64::INFINITY, f64::min);
        let highest = slices.iter().map(PowerSlice::mean).fold(0.0, f64::max);
        (chance < FALSE_MOVE).then(|| Power(highest / lowest).to_decibels())
    }
}
