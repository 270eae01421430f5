//! `replay`, `inspect` and `generate`.

use super::detect;
use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{CAPTURE, Group, Opt};
use crate::options::capture::{self, FILE, FREQUENCY, SAMPLE_RATE};
use crate::options::{measuring, noise, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::captures::{self, SampleFormat};
use fdsense_engine::{Result, Scenario, Seconds};
use fdsense_report::{self as report, figures};
use std::path::PathBuf;

const DETECT_ONLY: Opt<()> = Opt::switch("detect-only", "Inject nothing, and report the occupancy, as `detect` does")
    .conflicts("check check-strict roc")
    .under("Detecting");
const DETECTIONS: Opt<PathBuf> = detect::DETECTIONS.requires("detect-only");

pub const REPLAY: Command = Command {
    name: "replay",
    about: "Measure on the samples of a capture",
    example: "noise.cu8 --sample-rate 1.6MHz --sensing-time 0.25ms --pu-snr -5dB",
    options: Group(&[
        &FILE,
        &FREQUENCY,
        &capture::CONTENTS,
        &DETECT_ONLY,
        &DETECTIONS,
        &measuring::ORIGINS,
        &measuring::MEASURING,
        &results::RESULTS,
        &scenario::SCENARIO,
    ]),
    run: replay,
    data_file: DETECTIONS.name,
    has_partial_result: true,
    ..Command::USUAL
};

fn replay(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    if arguments.has(&DETECT_ONLY) {
        return detect::run(arguments, session);
    }
    let primary = arguments.optional(&measuring::PRIMARY)?;
    let capture = capture::labelled(&arguments.value(&FILE)?, primary, arguments, session)?;
    let choices = scenario::choices(arguments, session)?;
    let mut settings = measuring::settings(arguments, session)?;
    results::prepare(&mut settings, arguments, session)?;
    let mut replayed = with_progress(&settings, |settings| captures::replay(&capture, &choices, settings))?;
    results::conclude(&mut replayed.outcome, None, arguments, session);
    Ok(Output::new(&replayed, report::captures::replayed))
}

pub const INSPECT: Command = Command {
    name: "inspect",
    about: "Describe a capture: format, rate, power, faults, and how white its noise is",
    example: "usrp_samples.dat --format cs16",
    options: Group(&[&FILE, &SAMPLE_RATE, &FREQUENCY, &capture::READING, &noise::FULL_SCALE, &results::PICTURES]),
    run: inspect,
    has_partial_result: true,
    ..Command::USUAL
};

fn inspect(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let mut capture = capture::file(&arguments.value(&FILE)?, arguments, session)?;
    if let Some(rate) = arguments.optional(&SAMPLE_RATE)? {
        let mut checked = Scenario::default();
        checked.set(SAMPLE_RATE.name, &rate)?;
        capture.sample_rate = Some(checked.sample_rate);
    }
    let mut settings = measuring::settings(arguments, session)?;
    settings.pictures = results::plan_pictures(&figures::INSPECTION_NAMES, arguments, session)?;
    let inspection = with_progress(&settings, |settings| captures::inspect(&capture, settings))?;
    session.draw(&inspection, figures::inspection);
    Ok(Output::new(&inspection, report::captures::inspection))
}

const NEW_FILE: Opt<PathBuf> = Opt::path(
    CAPTURE,
    "A .sigmf-meta, .sigmf, .wav or raw file (.cs16, ...); no extension is SigMF, and `-` standard output",
)
.required();
const DURATION: Opt<Seconds> = Opt::time("duration", "How long the capture is").or("2s");
const NEW_REFERENCE: Opt<PathBuf> =
    Opt::path("reference", "Also write the SU's transmitted signal to this file, for `replay --cancel`");
const NEW_FORMAT: Opt<SampleFormat> =
    capture::sample_format("How samples are stored [default: the extension's, or cf32; cs16 for WAV]");

pub const GENERATE: Command = Command {
    name: "generate",
    about: "Write an emulated capture, with its ground truth",
    example: "test.sigmf-meta --duration 2s --pu-snr -10dB --format cs16",
    options: Group(&[
        &NEW_FILE,
        &DURATION,
        &NEW_REFERENCE,
        &NEW_FORMAT,
        &FREQUENCY,
        &measuring::RANDOM,
        &scenario::SCENARIO,
    ]),
    run: generate,
    data_file: CAPTURE,
    ..Command::USUAL
};

fn generate(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let choices = scenario::choices(arguments, session)?;
    let mut wanted = captures::Generate::new(arguments.value(&NEW_FILE)?, arguments.value(&DURATION)?);
    wanted.format = arguments.optional(&NEW_FORMAT)?;
    wanted.center_frequency = arguments.optional(&FREQUENCY)?;
    wanted.reference = arguments.optional(&NEW_REFERENCE)?;
    let settings = measuring::settings(arguments, session)?;
    let generated = with_progress(&settings, |settings| captures::generate(&wanted, &choices, settings))?;
    Ok(Output::new(&generated, report::captures::generated))
}
