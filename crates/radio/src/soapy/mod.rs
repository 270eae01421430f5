//! SoapySDR: finding a radio, setting it up, and reading every setting back.

mod channels;
mod failure;
mod find;
mod locks;
mod logging;
mod ranges;
mod read_back;
mod streams;
mod tuner;

#[cfg(unix)]
pub(crate) use logging::TAG as LOG_TAG;

use crate::driver::{Drivers, OpenedRadio};
use crate::profile::Profile;
use crate::{DeviceArguments, DriverLog, RadioDescription, RadioRequest};
use channels::Channels;
use fdsense_support::{Result, bad_input};
use soapysdr::Device;
use soapysdr::Direction::{Rx, Tx};
use std::collections::BTreeSet;
use tuner::Tuner;

/// Lower-case pieces of the paths of the libraries that a bug report should name.
const RADIO_LIBRARIES: [&str; 9] =
    ["soapy", "/modules", "libuhd", "limesuite", "rtlsdr", "airspy", "sdrplay", "libiio", "libusb"];

pub(crate) struct Soapy(());

impl Soapy {
    pub fn in_this_process() -> Self {
        logging::keep();
        Self(())
    }

    /// For the drivers' own process, whose log must outlive it.
    #[cfg(unix)]
    pub fn logging_to_standard_output() -> Self {
        logging::print();
        Self(())
    }
}

impl Drivers for Soapy {
    fn list(&mut self, device: &str) -> Result<Vec<DeviceArguments>> {
        find::list(&DeviceArguments::parse(device)?)
    }

    fn open(&mut self, request: &RadioRequest) -> Result<OpenedRadio> {
        let found = find::the_one_radio(request)?;
        let device = Device::new(find::to_soapy(&found.arguments)).map_err(|error| {
            let message = error.message;
            bad_input!("cannot open the radio: {message}", "check [key:device], and that no other program has it")
        })?;
        let unknown = Profile::default();
        let profile = found.profile.unwrap_or(&unknown);
        let rx = read_back::capabilities(&device, Rx);
        let tx = read_back::capabilities(&device, Tx);
        let channels = Channels::choose(request, profile, &rx, &tx)?;

        let mut tuner = Tuner::new(&device, request, profile, &channels);
        tuner.set_clock_source()?;
        tuner.set_transmitter(&tx)?;
        tuner.set_receiver(&rx)?;
        // Both streams must exist before either starts.
        let receiver = streams::receiver(&device, &channels, profile, request)?;
        let transmitter =
            (channels.tx > 0).then(|| streams::transmitter(&device, &channels, profile, request)).transpose()?;
        tuner.tune_away_and_back(&rx)?;
        tuner.set_bandwidths()?;
        let locks = locks::wait_for(&device, profile, &channels)?;
        tuner.hold_dc_tracking();

        let mut setup = read_back::setup(&device, &found, request)?;
        setup.reference_locked = locks.reference;
        let mut warnings = tuner.warnings;
        warnings.extend(locks.warning(&setup));
        let description = RadioDescription {
            quirks: profile.quirks(request.sample_rate, setup.sample_rate_hz, read_back::native_full_scale(&device)),
            setup,
            rx,
            tx,
            clock_sources: device.list_clock_sources().unwrap_or_default(),
            hardware_info: device.hardware_info().map(|info| find::from_soapy(&info).0).unwrap_or_default(),
            sensors: locks.readings,
            warnings,
        };
        Ok(OpenedRadio { description, receiver, transmitter })
    }

    fn log(&self) -> DriverLog {
        logging::kept()
    }

    // The crate has no call for versions. Where the system has no such file, none are known.
    fn libraries(&mut self) -> Vec<String> {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
        let is_of_a_radio = |line: &&str| RADIO_LIBRARIES.iter().any(|piece| line.to_lowercase().contains(piece));
        let names = maps.lines().filter(is_of_a_radio).filter_map(|line| line.rsplit('/').next());
        let libraries: BTreeSet<&str> = names.filter(|name| name.contains(".so")).collect();
        libraries.into_iter().map(str::to_owned).collect()
    }
}
