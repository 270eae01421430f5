//! A window's purpose, and what came of it.

use std::fmt::Debug;
use std::ops::{Index, IndexMut, Range};

/// What a window is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// An H0 trial: no PU. It counts towards P_f.
    Idle,
    /// An H1 trial: the PU comes on. It counts towards P_d.
    Arrival,
    /// A calibration window: it helps to set the threshold, and is never scored.
    Reference,
}

#[derive(Clone, Copy, Default)]
pub struct PerRole<T>([T; 3]);

impl<T> Index<Role> for PerRole<T> {
    type Output = T;

    #[inline]
    fn index(&self, role: Role) -> &T {
        &self.0[role as usize]
    }
}

impl<T> IndexMut<Role> for PerRole<T> {
    #[inline]
    fn index_mut(&mut self, role: Role) -> &mut T {
        &mut self.0[role as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub role: Role,
    /// Names the trial's random streams.
    pub number: u64,
    /// k, the sample at which the PU comes on; `None` if it stays idle.
    pub onset: Option<u64>,
    pub(super) elapsed: f32,
    pub(super) weight: f32,
}

impl Trial {
    #[inline]
    pub(super) fn without_primary(role: Role, number: u64) -> Self {
        Self { role, number, onset: None, elapsed: 0.0, weight: 0.0 }
    }

    /// The samples of its window in which the PU is on.
    #[inline]
    pub fn primary_on(&self) -> Option<Range<u64>> {
        self.onset.map(|onset| onset..u64::MAX)
    }

    #[inline]
    pub fn observed(&self, statistic: f64, position: u64) -> Observation {
        let onset = self.onset.map_or(0, |onset| onset.min(u32::MAX.into()) as u32);
        Observation { role: self.role, statistic, elapsed: self.elapsed, weight: self.weight, position, onset }
    }
}

/// One window that went through the detector.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Observation {
    /// What it was for.
    pub role: Role,
    /// What the detector gave. The energy detector's is in units of N₀.
    pub statistic: f64,
    /// t/T_S, the moment of the PU's arrival.
    pub elapsed: f32,
    /// The arrival's weight in the throughput.
    pub(crate) weight: f32,
    /// The window's first sample, on the front end's clock.
    pub position: u64,
    pub(crate) onset: u32,
}

impl Observation {
    /// The sample of the window at which the PU comes on. `None` in an H0 trial.
    pub fn onset(&self) -> Option<u64> {
        (self.role == Role::Arrival || self.onset > 0).then_some(self.onset.into())
    }
}

/// The statistics of those `observations` that have this `role`.
pub fn statistics_of(observations: &[Observation], role: Role) -> Vec<f64> {
    observations
        .iter()
        .filter(|observation| observation.role == role)
        .map(|observation| observation.statistic)
        .collect()
}
