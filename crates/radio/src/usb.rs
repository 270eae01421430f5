//! Radios that are plugged in, as Linux lists them. A driver passes over one that it cannot open, often in silence.

use crate::packages::driver_advice;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

/// Each with its vendor and product ids, and its driver.
const KNOWN: [(&str, &str, &str); 7] = [
    ("2500:0020", "USRP B200 or B210", "uhd"),
    ("2500:0021", "USRP B200mini", "uhd"),
    ("2500:0022", "USRP B205mini", "uhd"),
    ("3923:7813", "USRP B200", "uhd"),
    ("3923:7814", "USRP B210", "uhd"),
    ("1d50:6108", "LimeSDR-USB", "lime"),
    ("0403:601f", "LimeSDR Mini (or another FT601 device)", "lime"),
];

/// What to do when `driver`, or any driver, finds no radio.
pub fn advice_when_none_is_found(driver: Option<&str>) -> String {
    let may_open = |node: &Path| {
        !File::options().read(true).write(true).open(node).is_err_and(|e| e.kind() == ErrorKind::PermissionDenied)
    };
    plugged_in(Path::new("/sys/bus/usb/devices"), driver, may_open)
        .unwrap_or_else(|| format!("check its cable, and its driver: {}", driver_advice(driver)))
}

/// Names a radio among the `devices`, and what it lacks.
fn plugged_in(devices: &Path, wanted: Option<&str>, may_open: impl Fn(&Path) -> bool) -> Option<String> {
    let describe = |device: fs::DirEntry| {
        let read = |name: &str| fs::read_to_string(device.path().join(name)).ok().map(|text| text.trim().to_owned());
        let ids = format!("{}:{}", read("idVendor")?, read("idProduct")?);
        let is_it = |(known, _, driver): &(&str, &str, &str)| {
            *known == ids && wanted.is_none_or(|wanted| wanted.starts_with(driver))
        };
        let (_, radio, driver) = KNOWN.into_iter().find(is_it)?;
        let node = format!("/dev/bus/usb/{:0>3}/{:0>3}", read("busnum")?, read("devnum")?);
        let lack = match may_open(Path::new(&node)) {
            true => "but its driver or firmware is missing, another program has it, or it does not match the arguments"
                .to_owned(),
            false => format!("but you may not open {node}, for lack of its udev rule"),
        };
        Some(format!("a {radio} is plugged in, {lack}; run {}, and plug it in again", driver_advice(Some(driver))))
    };
    fs::read_dir(devices).ok()?.flatten().find_map(describe)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_radio_on_the_bus_is_named_with_what_it_lacks() {
        let devices = tempfile::tempdir().unwrap();
        for (port, ids) in [("1-1", ["046d", "c52b", "1", "2"]), ("2-1", ["2500", "0020", "2", "14"])] {
            fs::create_dir(devices.path().join(port)).unwrap();
            for (name, value) in ["idVendor", "idProduct", "busnum", "devnum"].into_iter().zip(ids) {
                fs::write(devices.path().join(port).join(name), format!("{value}\n")).unwrap();
            }
        }
        let forbidden = plugged_in(devices.path(), None, |_| false).unwrap();
        assert!(["B210", "/dev/bus/usb/002/014", "udev", "uhd-host"].iter().all(|part| forbidden.contains(part)));
        assert!(plugged_in(devices.path(), Some("uhd"), |_| true).unwrap().contains("firmware"));
        assert_eq!(plugged_in(devices.path(), Some("lime"), |_| false), None);
    }
}
