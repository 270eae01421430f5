//! Radios, through SoapySDR. Without the feature `soapy`, each function here fails and says how to get it.
//!
//! ```no_run
//! use fdsense_engine::radio::{self, Bench};
//! use fdsense_engine::{Choices, Hertz, Settings};
//!
//! radio::serve_drivers_if_asked();
//! let mut bench = Bench::default();
//! bench.device = "driver=lime".to_owned();
//! bench.frequency = Some(Hertz(2.45e9));
//! bench.driver_host = std::env::current_exe().ok();
//! let live = radio::measure(&bench, None, &Choices::default(), &Settings::default())?;
//! println!("P_f = {}", live.outcome.measured.false_alarm.estimate.value);
//! # Ok::<(), fdsense_engine::Error>(())
//! ```

use crate::captures::{self, Capture, Detect, Detections};
use crate::choices::Choices;
use crate::protocol::{self, Mac};
use crate::setup::{with_files, with_inputs};
use fdsense_bench::{MeasurementRequest, Receiver};
use fdsense_model::{Hertz, Scenario, Seconds, keys};
use fdsense_pipeline::setup::Settings;
use fdsense_support::{Result, ResultJson, add_unless_known, bad_input, serialize_with};
use std::fmt::Debug;
use std::sync::Arc;

pub use fdsense_bench::{
    Bench, Calibrate, Calibrated, Calibration, Cancellation, Capabilities, Events, FoundRadio, Leakage, LiveMac,
    MarkerTimes, PrimaryRoute, Probe, Probed, RadioDetails, RadioList, RadioMeasurement, Recorded, Recording,
    ReferenceTap, Rung, Setup,
};

const CALIBRATION_KEYS: [&str; 4] = ["sample-rate", "max-power", "cancel", "cancel-taps"];

/// Call it first in a program that is named as [`Bench::driver_host`]. In the copy of the program that is started for
/// the drivers, it serves them and exits. Otherwise it does nothing.
pub fn serve_drivers_if_asked() {
    fdsense_bench::serve_if_host();
}

/// `fdsense radio list`: the radios that match [`Bench::device`]. With no driver named there, every installed one looks.
pub fn list(bench: &Bench) -> Result<RadioList> {
    fdsense_bench::list(bench)
}

/// `fdsense radio probe`: streams at `rate` for `duration`. With [`Bench::transmit`], zeros are sent meanwhile.
///
/// A radio that fails is a result, with [`Probe::failure`] set.
pub fn probe(bench: &Bench, rate: Hertz, duration: Seconds, settings: &Settings) -> Result<Probe> {
    fdsense_bench::probe(bench, rate, duration, settings)
}

/// `fdsense radio calibrate`: measures the floor, the delay and the leakage law, and saves them.
pub fn calibrate(bench: &Bench, how: &Calibrate, choices: &Choices, settings: &Settings) -> Result<Calibrated> {
    let settings = &with_inputs(settings, choices);
    let mut calibrated = fdsense_bench::calibrate(bench, how, &choices.keys.over(Scenario::default())?, settings)?;
    calibrated.warnings.extend(choices.warnings()?);
    let unused = keys::KEYS.iter().map(|key| key.name).filter(|name| !CALIBRATION_KEYS.contains(name));
    calibrated.warnings.extend(choices.keys.ignored_flags(unused, "on a calibration"));
    Ok(calibrated)
}

/// `fdsense radio measure`: measures on live samples, for `duration` or else until there are enough trials.
///
/// A run that a fault ends early still gives its result so far, with [`RadioMeasurement::failure`] set.
pub fn measure(
    bench: &Bench,
    duration: Option<Seconds>,
    choices: &Choices,
    settings: &Settings,
) -> Result<RadioMeasurement> {
    let mut measurement = fdsense_bench::measure(bench, asked(duration, choices), &with_files(settings))?;
    measurement.outcome.warnings.extend(choices.warnings_when_complete()?);
    Ok(measurement)
}

/// `fdsense radio record`: [`measure`], with the samples kept as SigMF.
pub fn record(
    bench: &Bench,
    recording: &Recording,
    duration: Option<Seconds>,
    choices: &Choices,
    settings: &Settings,
) -> Result<Recorded> {
    let mut recorded =
        fdsense_bench::record(bench, recording, asked(duration, choices), &with_inputs(settings, choices))?;
    recorded.warnings.extend(choices.warnings_when_complete()?);
    if let Ok(measurement) = &mut recorded.measurement {
        measurement.outcome.warnings.extend(choices.warnings_when_complete()?);
    }
    Ok(recorded)
}

/// `fdsense radio mac`: runs the protocol in a closed loop, in which the detector's decisions gate the transmitter.
///
/// Unless `how` or `choices` give a reaction time, the shortest that this host holds is measured first. A run that a fault
/// ends early still gives its result so far, with [`LiveMac::failure`] set.
pub fn mac(bench: &Bench, how: &Mac, choices: &Choices, settings: &Settings) -> Result<LiveMac> {
    if how.noise.is_some() || how.compare_within.or(how.max_overlap).is_some() {
        return Err(bad_input!(
            "a radio runs one protocol, on its own noise",
            "leave out [key:noise] and [key:compare]"
        ));
    }
    let settings = &with_inputs(settings, choices);
    let (periods, keys) = how.periods_and_keys(&choices.keys, &settings.stop)?;
    let mut live =
        fdsense_bench::mac(bench, how.rules(periods.as_ref()), &keys, choices.calibration.as_ref(), settings)?;
    live.run.warnings.extend(protocol::warnings(how, choices, false)?);
    Ok(live)
}

/// What is on the air at a radio.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RadioDetections {
    /// What was found.
    pub found: Detections,
    /// The radio, and what went wrong in its stream.
    pub radio: RadioDetails,
}

serialize_with!(RadioDetections, of_detections);

fn of_detections(live: &RadioDetections) -> ResultJson {
    let mut json = ResultJson::around(&live.found);
    json.add(serde_json::json!({"radio": live.radio}));
    json
}

/// `fdsense detect --device`: [`captures::detect`] on a radio that only receives, for `duration` or until it is stopped.
///
/// Of `contents` it takes [`Capture::channel`] and the ranges that are idle.
pub fn detect(
    bench: &Bench,
    contents: &Capture,
    how: &Detect,
    duration: Option<Seconds>,
    choices: &Choices,
    settings: &Settings,
) -> Result<RadioDetections> {
    let rate = choices.keys.without_primary_in_dbm().over(Scenario::default())?.sample_rate;
    let receiver = Receiver::open(bench, rate, duration, settings)?;
    let Setup { hardware, sample_rate_hz, frequency_hz, .. } = receiver.details().setup;
    let mut capture = Capture::new(format!("the samples of {hardware}"));
    capture.supply(capture.path.clone(), Arc::new(receiver.clone()));
    capture.center_frequency = Some(frequency_hz);
    (capture.channel, capture.idle) = (contents.channel, contents.idle.clone());
    let mut choices = choices.clone();
    choices.set("sample-rate", &format!("{}Hz", sample_rate_hz.0))?;

    let mut found = captures::detect(&capture, how, &choices, settings)?;
    found.capture.container = "radio";
    found.capture.format.source = "the driver";
    for known in found.capture.sample_rate.iter_mut().chain(&mut found.capture.center_frequency) {
        known.source = "the radio";
    }
    // The radio's own warnings can name the gain to change.
    let of_samples = std::mem::replace(&mut found.warnings, receiver.warnings());
    add_unless_known(&mut found.warnings, of_samples);
    Ok(RadioDetections { found, radio: receiver.details() })
}

fn asked(duration: Option<Seconds>, choices: &Choices) -> MeasurementRequest<'_> {
    MeasurementRequest { keys: &choices.keys, calibration: choices.calibration.as_ref(), duration }
}
