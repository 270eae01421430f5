//! What is known of particular radios. A radio with no profile gets its driver's defaults.

use crate::driver::Arguments;
use fdsense_support::{Result, bad_input};
use std::sync::LazyLock;

const FILES: [&str; 5] = [
    include_str!("../profiles/b200.toml"),
    include_str!("../profiles/n210.toml"),
    include_str!("../profiles/x310.toml"),
    include_str!("../profiles/limesdr-usb.toml"),
    include_str!("../profiles/limesdr-mini.toml"),
];

#[derive(Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Profile {
    pub name: String,
    pub radio: String,
    aliases: Vec<String>,
    /// Lower-case text of which one piece is in the arguments that the driver lists for this radio.
    recognised_by: Vec<String>,
    /// Device arguments; the user's win.
    pub device: String,
    master_clock_multiple: u32,
    highest_master_clock: f64,
    pub rx_antenna: Option<String>,
    pub tx_antenna: Option<String>,
    pub rx_gain: Option<f64>,
    pub tune_away_first: bool,
    pub note: String,
}

static PROFILES: LazyLock<Vec<Profile>> =
    LazyLock::new(|| FILES.iter().filter_map(|text| toml::from_str(text).ok()).collect());

pub fn named(name: &str) -> Result<&'static Profile> {
    let is_named =
        |profile: &&Profile| profile.aliases.iter().chain([&profile.name]).any(|n| n.eq_ignore_ascii_case(name));
    PROFILES.iter().find(is_named).ok_or_else(|| {
        let names = PROFILES.iter().map(|profile| profile.name.as_str()).collect::<Vec<_>>().join(", ");
        bad_input!("there is no profile `{name}`", "use one of {names}, or leave --profile out")
    })
}

pub fn recognise(listed: &Arguments) -> Option<&'static Profile> {
    let text = listed.to_string().to_lowercase();
    PROFILES.iter().find(|profile| profile.recognised_by.iter().any(|piece| text.contains(piece)))
}

impl Profile {
    /// The highest clock, of the profile's multiple of `rate` and its halves, that `channels` channels can share.
    pub fn master_clock(&self, rate: f64, channels: usize) -> Option<f64> {
        let multiples = std::iter::successors(Some(self.master_clock_multiple), |m| Some(m / 2)).take_while(|&m| m > 0);
        let highest = self.highest_master_clock / channels.max(1) as f64;
        // Below 5 MHz the driver's own choice is better.
        multiples.map(|multiple| f64::from(multiple) * rate).find(|clock| (5e6..=highest).contains(clock))
    }
}

/// The Debian package that holds a SoapySDR driver.
pub fn package_for(driver: &str) -> String {
    format!("soapysdr-module-{}", if driver == "lime" { "lms7" } else { driver })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_profile_parses_and_is_recognised() {
        assert_eq!(PROFILES.len(), FILES.len());
        for (listed, name) in
            [("driver=uhd,type=b200,product=B210", "B210"), ("driver=lime,name=LimeSDR Mini", "limesdr-mini")]
        {
            assert_eq!(recognise(&Arguments::parse(listed).unwrap()).unwrap().name, named(name).unwrap().name);
        }
        let b200 = named("b200").unwrap();
        assert_eq!([b200.master_clock(6e6, 2), b200.master_clock(61.44e6, 1)], [Some(24e6), Some(61.44e6)]);
    }
}
