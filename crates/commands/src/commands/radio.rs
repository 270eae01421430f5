//! The `radio` commands.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::{CAPTURE, Group, Opt};
use crate::options::radio::{BENCH, RADIO, TAP, bench};
use crate::options::{capture, measuring, noise, results, scenario};
use crate::output::Output;
use crate::session::{Session, with_progress};
use fdsense_engine::captures::SampleFormat;
use fdsense_engine::radio::{self, Recording};
use fdsense_engine::{Hertz, Result, Seconds};
use fdsense_report::{self as report, figures};
use std::path::PathBuf;

const MATCHING: Opt<String> =
    Opt::text("device", "Only radios that match these arguments. With no driver named, every installed one looks")
        .shown_as("ARGS");

pub const LIST: Command = Command {
    name: "radio list",
    about: "List the radios that are attached",
    example: "--device driver=uhd,type=b200",
    options: Group(&[&MATCHING]),
    run: |arguments, _| Ok(Output::new(&radio::list(&bench(arguments)?)?, report::radio::list)),
    ..Command::USUAL
};

const PROBE_RATE: Opt<Hertz> = Opt::rate("sample-rate", "The rate to stream at").or("6MHz");
const PROBE_DURATION: Opt<Seconds> = Opt::time("duration", "How long to stream").or("2s");
const BUG_REPORT: Opt<PathBuf> = results::report("Write one page for a bug report, also if the probe fails");

pub const PROBE: Command = Command {
    name: "radio probe",
    about: "Show what a radio can do, and whether this host keeps up with it",
    example: "--profile b200 --sample-rate 20MHz",
    options: Group(&[&PROBE_RATE, &PROBE_DURATION, &RADIO, &BUG_REPORT]),
    run: probe,
    ..Command::USUAL
};

fn probe(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    results::plan_pictures(&[], arguments, session)?;
    let (bench, rate, duration) = (bench(arguments)?, arguments.value(&PROBE_RATE)?, arguments.value(&PROBE_DURATION)?);
    let probe = with_progress(&session.settings(), |settings| radio::probe(&bench, rate, duration, settings))?;
    let output = Output::new(&probe, report::probe::probe);
    if let Some(failure) = probe.failure {
        session.write_pictures(&output.document)?;
        return Err(failure);
    }
    Ok(output)
}

const OUT: Opt<PathBuf> =
    Opt::path("out", "Where to save it [default: a new file here, named after the radio and its settings]")
        .alias("save");
const SWEEP_DURATION: Opt<Seconds> = Opt::time("duration", "How long to spend on the power sweep").or("8s");

pub const CALIBRATE: Command = Command {
    name: "radio calibrate",
    about: "Measure and save the noise floor, the delay and the self-interference model ζ·P^ξ",
    example: "--profile b200 --frequency 2.45GHz --transmit --out bench.json",
    options: Group(&[
        &OUT,
        &SWEEP_DURATION,
        &RADIO,
        &TAP,
        &noise::FULL_SCALE,
        &measuring::RANDOM,
        &results::PICTURES,
        &scenario::SCENARIO,
    ]),
    run: calibrate,
    ..Command::USUAL
};

fn calibrate(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let (bench, choices) = (bench(arguments)?, scenario::choices(arguments, session)?);
    let settings = measuring::settings(arguments, session)?;
    let mut how = radio::Calibrate::default();
    how.duration = arguments.value(&SWEEP_DURATION)?;
    how.file = arguments.optional(&OUT)?;
    results::plan_pictures(&figures::NAMES, arguments, session)?;
    let calibrated = with_progress(&settings, |settings| radio::calibrate(&bench, &how, &choices, settings))?;
    session.failure.clone_from(&calibrated.failure);
    session.draw(&calibrated.calibration, figures::calibration);
    Ok(Output::new(&calibrated, report::radio::calibration))
}

const DURATION: Opt<Seconds> = Opt::time(
    "duration",
    "Run for this long, however many trials that gives, up to --trials [default: until there are --trials]",
);
const MEASURING_LIVE: Group = Group(&[
    &DURATION,
    &BENCH,
    &TAP,
    &measuring::ORIGINS,
    &measuring::MEASURING,
    &results::RESULTS,
    &scenario::SCENARIO,
]);

pub const MEASURE: Command = Command {
    name: "radio measure",
    about: "Measure P_f, P_d and throughput on live samples",
    example: "--profile b200 --frequency 2.45GHz --transmit --primary real",
    options: MEASURING_LIVE,
    run: measure,
    ..Command::USUAL
};

fn measure(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let (bench, choices) = (bench(arguments)?, scenario::choices(arguments, session)?);
    let (mut settings, duration) = (measuring::settings(arguments, session)?, arguments.optional(&DURATION)?);
    results::prepare(&mut settings, arguments, session)?;
    let mut live = with_progress(&settings, |settings| radio::measure(&bench, duration, &choices, settings))?;
    session.failure.clone_from(&live.failure);
    results::conclude(&mut live.outcome, live.calibration.as_ref(), arguments, session);
    Ok(Output::new(&live, report::radio::measurement))
}

const RECORDING: Opt<PathBuf> =
    Opt::path(CAPTURE, "The SigMF pair to write, by either file or its base name").required();
const FORMAT: Opt<SampleFormat> = capture::sample_format("How samples are stored").or("cs16");

pub const RECORD: Command = Command {
    name: "radio record",
    about: "Measure on live samples, and keep the samples as SigMF",
    example: "bench.sigmf-meta --profile b200 --frequency 2.45GHz --duration 10s",
    options: Group(&[&RECORDING, &FORMAT, &MEASURING_LIVE]),
    run: record,
    ..Command::USUAL
};

fn record(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let (bench, choices) = (bench(arguments)?, scenario::choices(arguments, session)?);
    let (mut settings, duration) = (measuring::settings(arguments, session)?, arguments.optional(&DURATION)?);
    results::prepare(&mut settings, arguments, session)?;
    let mut recording = Recording::new(arguments.value(&RECORDING)?);
    recording.format = arguments.value(&FORMAT)?;
    let mut recorded =
        with_progress(&settings, |settings| radio::record(&bench, &recording, duration, &choices, settings))?;
    session.failure.clone_from(&recorded.failure);
    if let Ok(live) = &mut recorded.measurement {
        results::conclude(&mut live.outcome, live.calibration.as_ref(), arguments, session);
    }
    Ok(Output::new(&recorded, report::radio::recording))
}
