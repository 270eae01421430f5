//! Where a missing driver is to be had.

/// The drivers that Debian has as `soapysdr-module-…`: SoapySDR's name for each, and Debian's.
const IN_DEBIAN: [(&str, &str); 13] = [
    ("airspy", "airspy"),
    ("audio", "audio"),
    ("bladerf", "bladerf"),
    ("hackrf", "hackrf"),
    ("lime", "lms7"),
    ("miri", "mirisdr"),
    ("osmosdr", "osmosdr"),
    ("redpitaya", "redpitaya"),
    ("remote", "remote"),
    ("rfspace", "rfspace"),
    ("rtlsdr", "rtlsdr"),
    ("uhd", "uhd"),
    ("xtrx", "xtrx"),
];

const INSTALL: &str = "sudo apt-get install --no-install-recommends soapysdr-module";

/// How to get `driver`, or the usual ones.
pub fn driver_advice(driver: Option<&str>) -> String {
    let Some(driver) = driver else {
        return format!("{INSTALL}-uhd for a USRP, or soapysdr-module-lms7 for a LimeSDR");
    };
    match IN_DEBIAN.iter().find(|(name, _)| *name == driver) {
        Some((_, package)) => format!("{INSTALL}-{package}"),
        None => format!("Debian 12 has no module for `{driver}`, so get it from its maker, or check the spelling"),
    }
}
