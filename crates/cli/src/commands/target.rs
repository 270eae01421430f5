//! The flags that pick any front end: the emulator, a capture or a radio.

use super::radio::BenchFlags;
use crate::Session;
use crate::flags::{CaptureFlags, OriginFlags};
use clap::Args;
use fdsense_engine::internal::Target;
use fdsense_support::{Result, bad_input};
use std::path::PathBuf;

#[derive(Args, Clone)]
pub struct TargetFlags {
    /// A capture to take the samples from [default: the emulator, unless --device or --profile names a radio]
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// The same, as a flag
    #[arg(long, value_name = "FILE", conflicts_with = "file", help_heading = "Capture")]
    capture: Option<PathBuf>,
    #[command(flatten)]
    reading: CaptureFlags,
    #[command(flatten)]
    bench: BenchFlags,
    #[command(flatten)]
    pub origins: OriginFlags,
}

impl TargetFlags {
    /// Call it after the scenario flags have been read, so that it sees their calibration.
    pub fn target(&self, session: &Session) -> Result<Target> {
        let (radio, primary) = (&self.bench.radio, self.origins.primary());
        match self.file.as_ref().or(self.capture.as_ref()) {
            Some(_) if radio.names_a_radio() => {
                Err(bad_input!("both a capture and a radio are named", "leave one out"))
            }
            Some(path) => {
                Ok(Target::Capture(Box::new(self.reading.replay(path, radio.frequency.frequency, primary)?)))
            }
            None if radio.names_a_radio() => {
                Ok(Target::Radio(Box::new(self.bench.bench(primary)?), session.calibration.clone().map(Box::new)))
            }
            None if radio.transmit => Err(bad_input!("--transmit needs a radio", "name it with --device or --profile")),
            None => Ok(Target::Emulator),
        }
    }
}
