//! One type for each kind of quantity, so that they cannot be mixed up.

use crate::quantity;
use std::fmt;

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub f64);
    };
}

unit! {
    /// A time in seconds.
    Seconds
}
unit! {
    /// A frequency or a sample rate.
    Hertz
}
unit! {
    /// A power ratio in dB. In a scenario it is relative to the noise power N₀.
    Decibels
}
unit! {
    /// A linear power in units of the noise power N₀.
    Power
}
unit! {
    /// A probability, from 0 to 1.
    Probability
}

impl Hertz {
    /// Whether the two agree to one part in ten million. A radio reads a rate back with a smaller error than that.
    #[doc(hidden)]
    pub fn is_about(self, other: Self) -> bool {
        (self.0 - other.0).abs() <= 1e-7 * other.0.abs()
    }
}

impl Decibels {
    /// The same ratio, linear.
    pub fn to_power(self) -> Power {
        Power(10f64.powf(self.0 / 10.0))
    }
}

impl Power {
    /// The same ratio in dB.
    pub fn to_decibels(self) -> Decibels {
        Decibels(10.0 * self.0.log10())
    }
}

// With no precision these print every digit, so that the text parses back to the same value.
// A precision counts significant digits.
impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&quantity::format(self.0, &[("s", 0), ("ms", -3), ("us", -6), ("ns", -9)], f.precision()))
    }
}

impl fmt::Display for Hertz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&quantity::format(self.0, &[("GHz", 9), ("MHz", 6), ("kHz", 3), ("Hz", 0)], f.precision()))
    }
}

impl fmt::Display for Decibels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&quantity::format(self.0, &[("dB", 0)], f.precision()))
    }
}
