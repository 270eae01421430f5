//! What the detector's threshold is set for.

use crate::Probability;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// P_d, as in the paper.
    Detection(Probability),
    /// P_f, as in a Neyman–Pearson test.
    FalseAlarm(Probability),
}

impl Target {
    /// The probability with which a window under the target's own hypothesis is to lie above the threshold.
    pub fn rate(self) -> f64 {
        let (Self::Detection(Probability(rate)) | Self::FalseAlarm(Probability(rate))) = self;
        rate
    }

    pub fn is_false_alarm(self) -> bool {
        matches!(self, Self::FalseAlarm(_))
    }

    /// Of a pair that belongs to P_f and to P_d, the one for the rate that the threshold holds fixed.
    pub fn fixed<T>(self, false_alarm: T, detection: T) -> T {
        if self.is_false_alarm() { false_alarm } else { detection }
    }

    /// The other one, which is the result of a measurement.
    pub fn free<T>(self, false_alarm: T, detection: T) -> T {
        self.fixed(detection, false_alarm)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.fixed("P_f", "P_d"), crate::quantity::format(self.rate(), &[("", 0)], None))
    }
}
