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

use crate::choices::Choices;
use crate::protocol::{self, Mac};
use crate::setup::{with_files, with_inputs};
use fdsense_bench::MeasurementRequest;
use fdsense_model::{Hertz, Scenario, Seconds, keys};
use fdsense_pipeline::setup::Settings;
use fdsense_support::{Result, bad_input};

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

fn asked(duration: Option<Seconds>, choices: &Choices) -> MeasurementRequest<'_> {
    MeasurementRequest { keys: &choices.keys, calibration: choices.calibration.as_ref(), duration }
}
