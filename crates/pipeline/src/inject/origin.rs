//! Which signals are in the samples already, and which have to be injected.

use serde::Serialize;
use std::fmt::Debug;

/// Where a signal comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    /// It is in the samples already.
    Real,
    /// fdsense generates it and adds it.
    Injected,
}

#[derive(Clone, Copy, Debug)]
pub struct Origins {
    /// Of the self-interference.
    pub leakage: Origin,
    pub primary: Origin,
}

impl Origins {
    pub const INJECTED: Self = Self { leakage: Origin::Injected, primary: Origin::Injected };
}
