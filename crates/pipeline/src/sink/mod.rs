//! What the chain's windows go into: error rates, occupancy, or a plain list.

mod agreement;
mod compared;
mod error_rates;
mod exceedances;
mod h0_warnings;
mod measured;
mod outcome;
mod tally;
mod throughput;
mod with_bursts;

pub use agreement::{Agreement, CheckedFigure, agreement};
pub use compared::ComparedDetector;
pub(crate) use compared::Rivals;
pub(crate) use error_rates::Count;
pub use exceedances::IntervalEnds;
pub(crate) use h0_warnings::moved_warning;
pub use measured::{Measured, Rate, measured_rates, rate};
pub use outcome::{Outcome, Pictures, RealSamples, Spectra};
pub use tally::{CHECK_FALSE_FAILURE, Tally, TallyResult};
pub use with_bursts::BurstsAsNoise;
