//! What every call begins with.

use fdsense_dsp::simd;
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_replay::CaptureFiles;
use fdsense_support::{Error, Result};

/// Fails if `FDSENSE_SIMD` names a set of instructions that this CPU lacks. Without this check it is ignored.
pub fn check_environment() -> Result<()> {
    let refusal = |paths: Vec<&str>| {
        let cause = format!("{} names no path of this CPU", simd::SWITCH);
        Error::bad_input(cause, format!("unset it, or use {}", paths.join(" or ")))
    };
    simd::chosen().map(drop).map_err(refusal)
}

/// `settings`, able to read the captures that it or a scenario names.
pub(crate) fn with_files(settings: &Settings) -> Settings {
    settings::with_captures(settings, CaptureFiles::new(&settings.stop))
}
