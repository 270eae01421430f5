//! What the chain's windows go into: error rates, occupancy, or a plain list.

mod agreement;
mod batch;
mod error_rates;
mod exceedances;
mod h0_warnings;
mod histogram;
mod interface;
mod list;
mod measured;
mod noise_drift;
mod occupancy;
mod on_off;
mod outcome;
mod roc;
mod tally;
mod throughput;
mod timeline;

pub use agreement::{Agreement, CheckedFigure, judge_agreement};
pub(crate) use batch::Batch;
pub use error_rates::{ErrorRates, few_false_alarms, missed_target, stopped_early};
pub use exceedances::{AtThresholds, Exceedances, Rate};
pub(crate) use h0_warnings::moved_warning;
pub use interface::{DetectedWindow, ProcessedBlock, Sink};
pub use list::WindowList;
pub use measured::{Measured, measured_rates};
pub use noise_drift::NoiseDrift;
pub use occupancy::{Detection, DetectionLog, Occupancy, OpenLog, WholeBand};
pub use on_off::{OnOffTimes, PeriodLengths, PeriodShape};
pub use outcome::{ComparedDetector, Outcome, Pictures, RealSamples, Spectra};
pub use roc::{Roc, RocPoint};
pub use tally::{CHECK_FALSE_FAILURE, Tally, TallyResult};
