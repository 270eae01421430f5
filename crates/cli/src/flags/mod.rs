//! Groups of flags that mean the same in every command.

mod capture;
mod measuring;
mod noise;
mod output;
mod radio;
mod scenario;
mod testbed;

pub use capture::{CaptureFlags, FileFlags, FrequencyFlag, ReferenceFlags};
pub use measuring::{LeakageFlag, MeasuringFlags, OriginFlags, RandomFlags, ThresholdFlags};
pub use noise::{FullScaleFlag, NoiseFlags, NoiseFloorFlags};
pub use output::{CheckFlags, PictureFlags, ResultFlags, RocFlags};
pub use radio::{BenchFlags, RadioFlags, bench, use_driver_host};
pub use scenario::ScenarioFlags;
pub use testbed::TestbedFlags;
