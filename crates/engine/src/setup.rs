//! What every call begins with.

use crate::choices::Choices;
use fdsense_capture::Supplied;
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

/// `settings` for one run: able to read the captures that it or a scenario names, and with a record of its files.
pub(crate) fn with_files(settings: &Settings) -> Settings {
    let stop = settings.stop.for_one_run();
    let files = CaptureFiles::new(&stop, Supplied::default());
    let mut of_run = settings::with_captures(settings, settings::captures(settings).unwrap_or(&files).for_run(&stop));
    of_run.stop = stop;
    of_run
}

/// The same, for a run that writes files. A PU's capture is opened after those are created, so it is noted now.
pub(crate) fn with_inputs(settings: &Settings, choices: &Choices) -> Settings {
    let of_run = with_files(settings);
    choices.note_inputs(&of_run.stop);
    of_run
}
