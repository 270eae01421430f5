//! The maths of fdsense: no samples and no I/O. Internal: the supported API is in `fdsense-engine`.

mod arrival_law;
mod caveats;
mod choices;
mod colour;
pub mod contention;
pub mod detector;
mod detector_choice;
pub mod impairments;
pub mod interval;
pub mod keys;
mod leakage;
mod line_fit;
pub mod mixture;
pub mod numeric;
pub mod optimize;
pub mod quantity;
mod scenario;
pub mod scenario_file;
pub mod sensitivity;
pub mod special;
pub mod throughput;
pub mod timeline;
mod truncated;
mod units;
mod validation;

pub use caveats::{caveats, other_detector};
pub use choices::{ChosenKeys, ignored};
pub use colour::LeakageColour;
pub use detector_choice::{Conditioning, DetectorChoice, Statistic};
pub use interval::Estimate;
pub use leakage::{Leaked, PowerLaw, Residual, ResidualCurve, ResidualPoint};
pub use line_fit::{WeightedPoint, fit_line};
pub use scenario::{Law, MacTimings, Mode, Onset, Scenario};
pub use throughput::{Prediction, predict};
pub use truncated::TruncatedExponential;
pub use units::{Decibels, Hertz, Power, Probability, Seconds};
