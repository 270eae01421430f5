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

const INSTALL: &str = "sudo apt-get install --no-install-recommends";

/// What to install for `driver`, or for the usual ones.
pub fn driver_advice(driver: Option<&str>) -> String {
    let Some(driver) = driver else {
        return format!("for a USRP, {}; for a LimeSDR, {}", driver_advice(Some("uhd")), driver_advice(Some("lime")));
    };
    // A radio on USB also needs a udev rule, and a B2xx its firmware. The modules only recommend those.
    let more = match driver {
        "uhd" => " uhd-host`, then `sudo uhd_images_downloader",
        "lime" => " limesuite-udev",
        _ => "",
    };
    match IN_DEBIAN.iter().find(|(name, _)| *name == driver) {
        Some((_, package)) => format!("`{INSTALL} soapysdr-module-{package}{more}`"),
        None => format!("Debian 12 has no module for `{driver}`, so get it from its maker, or check the spelling"),
    }
}
