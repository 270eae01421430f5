//! The signal paths from a transmitter to the receiver, and the delay, CFO and gain of each.

use crate::test_signal::TxPowers;
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SignalPath {
    /// From the bench radio's first TX channel. It carries the SU's signal, and a summed PU's.
    Leakage,
    /// From the PU's own channel or radio.
    Primary,
}

impl SignalPath {
    pub const BOTH: [Self; 2] = [Self::Leakage, Self::Primary];

    /// `power` on this path, and nothing on the other.
    pub fn alone(self, power: f64) -> TxPowers {
        match self {
            Self::Leakage => TxPowers { secondary: power, primary: 0.0 },
            Self::Primary => TxPowers { secondary: 0.0, primary: power },
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Alignment {
    /// The receiver's count when a sample arrives, less the sender's when it was sent.
    pub delay: i64,
    /// The carrier frequency offset, as a fraction of the sample rate.
    pub offset: f64,
    /// `None` until a signal has been found on the path.
    pub measured: Option<PathGain>,
}

/// A path's gain, measured with a signal that was strong enough to be found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PathGain {
    /// That signal's digital power.
    pub power: f64,
    /// The path's power gain at that level.
    pub gain: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PerPath<T> {
    pub leakage: T,
    pub primary: T,
}

impl<T> Index<SignalPath> for PerPath<T> {
    type Output = T;

    fn index(&self, path: SignalPath) -> &T {
        match path {
            SignalPath::Leakage => &self.leakage,
            SignalPath::Primary => &self.primary,
        }
    }
}

impl<T> IndexMut<SignalPath> for PerPath<T> {
    fn index_mut(&mut self, path: SignalPath) -> &mut T {
        match path {
            SignalPath::Leakage => &mut self.leakage,
            SignalPath::Primary => &mut self.primary,
        }
    }
}
