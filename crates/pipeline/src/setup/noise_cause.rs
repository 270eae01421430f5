//! The ways in which real noise can differ from white Gaussian noise.

use fdsense_model::{Hertz, Seconds};
use std::fmt::Debug;

/// A way in which noise is not white and Gaussian.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(tag = "cause", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cause {
    /// Short pulses.
    #[non_exhaustive]
    Pulses {
        /// The mean of |y|⁴ over the squared power, which is 2 for Gaussian noise of any colour.
        kurtosis: f64,
        /// `None` where they come at no steady rate.
        period_samples: Option<f64>,
    },
    /// Narrow tones.
    #[non_exhaustive]
    Spurs {
        /// From the centre, as shares of the sample rate, the strongest first.
        offsets: Vec<f64>,
    },
    /// An uneven spectrum, apart from any spurs.
    #[non_exhaustive]
    Colour {
        /// The share of the samples that it leaves independent.
        independent_share: f64,
    },
    /// A level that moves.
    #[non_exhaustive]
    Wander {
        /// Its standard deviation.
        deviation_db: f64,
    },
}

impl Cause {
    /// What was measured, in words.
    pub fn describe(&self, rate: Option<Hertz>) -> String {
        match self {
            Self::Pulses { period_samples: Some(period), .. } => {
                let time = rate.map(|rate| format!(" ({:.4})", Seconds(period / rate.0))).unwrap_or_default();
                format!("a pulse every {period} samples{time}")
            }
            Self::Pulses { kurtosis, .. } => format!("pulses with no steady period (kurtosis {kurtosis:.2}, not 2)"),
            Self::Spurs { offsets } => {
                let shown = |offset: &f64| match rate {
                    Some(rate) => format!("{:.3}", Hertz(offset * rate.0)),
                    None => format!("{offset:.3} of the rate"),
                };
                format!("spurs at {}", Vec::from_iter(offsets.iter().map(shown)).join(", "))
            }
            Self::Colour { independent_share } => {
                format!("colour, which leaves {:.0}% of the samples independent", 100.0 * independent_share)
            }
            Self::Wander { deviation_db } => format!("a level that wanders by {deviation_db:.2} dB"),
        }
    }

    /// The flag that helps.
    pub fn cure(&self) -> &'static str {
        match self {
            Self::Pulses { .. } => "--condition pulses",
            Self::Spurs { .. } | Self::Colour { .. } => "--condition spectrum",
            Self::Wander { .. } => {
                "--detector band for a narrow PU, or --threshold tracking if it takes hundreds of windows"
            }
        }
    }
}
