//! Running statistics in bounded memory, which estimation and the sinks share.

mod h0_energies;
mod power_history;
mod running_statistics;
mod subsample;

pub use h0_energies::{Dispersion, H0Energies};
pub use power_history::{PowerHistory, PowerSlice};
pub use running_statistics::RunningStatistics;
pub use subsample::Subsample;
