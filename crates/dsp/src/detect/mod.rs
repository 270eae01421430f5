//! The statistics of the detectors beyond energy, and the stages before them. Each takes a window block by block, in
//! memory that does not grow with it.

mod arrival;
mod covariance;
mod excise;
mod frames;
mod hermitian;
mod powers;
mod scratch;

pub use arrival::{ArrivalTest, Cusum, LogLikelihoodRatio};
pub use covariance::Correlations;
pub use excise::{EXCISED_BLOCK, EXCISER_LAG, Exciser};
pub use frames::{BandRatio, EckartFilter, H0Spectrum, frame_length, frequency_of};
pub use hermitian::{CovarianceMatrix, LAGS};
pub use powers::BlockPowers;
