//! Groups of flags that mean the same in every command.

mod capture;
mod measuring;
mod output;
mod radio;
mod scenario;
mod testbed;

pub use capture::{CaptureFlags, FileFlags, FrequencyFlag};
pub use measuring::{DetectorFlags, MeasuringFlags, OriginFlags, RandomFlags};
pub use output::{PictureFlags, ResultFlags};
pub use radio::{BenchFlags, RadioFlags, bench};
pub use scenario::ScenarioFlags;
pub use testbed::TestbedFlags;
