//! Estimation, which comes before any trial: the noise floor, the bursts, the receive filter, and the SI and PU levels.

mod allan;
mod bursts;
mod causes;
mod first_pass;
mod noise;
mod noise_floor;
mod power_history;
mod recorded_noise;
mod recorded_primary;
mod residual;
mod running_statistics;
mod self_interference;
mod stale;
mod subsample;

pub use allan::{AllanVariance, Stability, Steadiness};
pub use bursts::top_of_the_noise;
pub use causes::Cause;
pub(crate) use first_pass::{Findings, Surveyed};
pub use noise::{NoNoiseFloor, NoiseEstimate, SampleBudget, narrow};
pub use noise_floor::{ChosenNoise, StatedNoiseFloor};
pub use power_history::{PowerHistory, PowerSlice};
pub use recorded_noise::RecordedNoise;
pub use residual::{measured_residuals, with_measured_residual};
pub use running_statistics::RunningStatistics;
pub(crate) use self_interference::MeasuredSi;
pub use subsample::Subsample;
