//! One type for each kind of quantity, so that they cannot be mixed up.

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
