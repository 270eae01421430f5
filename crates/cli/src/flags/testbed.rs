//! The flags that pick any testbed: the emulator, a capture or a radio.

use super::capture::CaptureFlags;
use super::measuring::OriginFlags;
use super::radio::BenchFlags;
use crate::session::Session;
use clap::Args;
use fdsense_engine::study::Testbed;
use fdsense_engine::{Error, Result};
use std::path::PathBuf;

#[derive(Args, Clone)]
pub struct TestbedFlags {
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

impl TestbedFlags {
    pub fn testbed(&self, session: &Session) -> Result<Testbed> {
        let radio = &self.bench.radio;
        let primary = self.origins.primary();
        match self.file.as_ref().or(self.capture.as_ref()) {
            Some(_) if radio.names_a_radio() => {
                Err(Error::bad_input("both a capture and a radio are named", "leave one out"))
            }
            Some(path) => {
                Ok(Testbed::Capture(self.reading.capture(path, radio.frequency.frequency, primary, session)?))
            }
            None if radio.names_a_radio() => Ok(Testbed::Radio(self.bench.bench(primary)?)),
            None if radio.transmit => {
                Err(Error::bad_input("[key:transmit] needs a radio", "name it with [key:device] or [key:profile]"))
            }
            None => Ok(Testbed::Emulator),
        }
    }
}
