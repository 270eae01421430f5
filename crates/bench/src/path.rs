//! The ways from a transmitter to the receiver, and what is known of each.

use crate::program::Powers;
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Path {
    /// From the bench radio's first TX channel. It carries the SU's signal, and a summed PU's.
    Leakage,
    /// From the PU's own channel or radio.
    Primary,
}

impl Path {
    pub const BOTH: [Self; 2] = [Self::Leakage, Self::Primary];

    /// `power` on this path, and nothing on the other.
    pub fn alone(self, power: f64) -> Powers {
        match self {
            Self::Leakage => Powers { secondary: power, primary: 0.0 },
            Self::Primary => Powers { secondary: 0.0, primary: power },
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Alignment {
    /// The receiver's count when a sample arrives, less the sender's when it was sent.
    pub delay: i64,
    /// The carrier's offset, as a share of the sample rate.
    pub offset: f64,
    /// `None` until a signal has been found on the path.
    pub heard: Option<Heard>,
}

/// A signal that was strong enough to be found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard {
    /// Its digital power.
    pub power: f64,
    /// The path's power gain for it.
    pub gain: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PerPath<T> {
    pub leakage: T,
    pub primary: T,
}

impl<T> Index<Path> for PerPath<T> {
    type Output = T;

    fn index(&self, path: Path) -> &T {
        match path {
            Path::Leakage => &self.leakage,
            Path::Primary => &self.primary,
        }
    }
}

impl<T> IndexMut<Path> for PerPath<T> {
    fn index_mut(&mut self, path: Path) -> &mut T {
        match path {
            Path::Leakage => &mut self.leakage,
            Path::Primary => &mut self.primary,
        }
    }
}
