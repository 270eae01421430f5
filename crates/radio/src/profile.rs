//! What is known of particular radios and their drivers. A radio with no profile gets [`Profile::default`].

use crate::{DeviceArguments, DriverQuirks};
use fdsense_model::Hertz;
use fdsense_support::{Result, bad_input};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// A radio is recognised as the first of these that fits it, so the general ones come last.
const FILES: [&str; 15] = [
    include_str!("../profiles/b200.toml"),
    include_str!("../profiles/n210.toml"),
    include_str!("../profiles/x310.toml"),
    include_str!("../profiles/limesuiteng-mini.toml"),
    include_str!("../profiles/limesuiteng.toml"),
    include_str!("../profiles/limesdr-usb.toml"),
    include_str!("../profiles/limesdr-mini.toml"),
    include_str!("../profiles/rtlsdr.toml"),
    include_str!("../profiles/airspy.toml"),
    include_str!("../profiles/sdrplay.toml"),
    include_str!("../profiles/plutosdr.toml"),
    include_str!("../profiles/hackrf.toml"),
    include_str!("../profiles/bladerf.toml"),
    include_str!("../profiles/uhd.toml"),
    include_str!("../profiles/limesuite.toml"),
];

/// The code that stands for 1 in a 12-bit converter. A driver's wider format is only how it carries such samples.
const USUAL_FULL_SCALE_CODE: f64 = 2048.0;
/// Below this the driver's own choice of master clock is better.
const LOWEST_MASTER_CLOCK: f64 = 5e6;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Profile {
    pub name: String,
    /// The profile that gives every key that this one leaves out, but for its aliases.
    based_on: Option<String>,
    pub radio: String,
    aliases: Vec<String>,
    /// Lower-case pieces of the arguments that the driver lists for the radio. All of one group must be there.
    recognised_by: Vec<Vec<String>>,
    /// Default device arguments. The user's override them.
    pub device: String,
    /// Environment variables for the drivers' process. The user's override them.
    pub environment: BTreeMap<String, String>,
    master_clock: Option<MasterClock>,
    /// By rising frequency.
    pub rx_ports: Vec<Port>,
    pub tx_ports: Vec<Port>,
    pub rx_gain: Option<f64>,
    pub tune_away_first: bool,
    /// Whether it needs as many RX channels as TX channels.
    pub pairs_channels: bool,
    /// Whether two RX channels start together by themselves. UHD needs a start time for that.
    pub starts_channels_together: bool,
    /// Whether it reads back any sample rate that it is given, also one that it does not have.
    pub echoes_rate: bool,
    /// Whether RX runs on the TX oscillator while both are tuned alike.
    pub shares_oscillator: bool,
    /// Whether `ref_locked` is also true on the internal reference.
    pub locks_to_own_reference: bool,
    timestamps: Timestamps,
    rx_full_scale: Option<f32>,
    tx_interpolator: Option<Interpolator>,
    gain_is_reduction: bool,
    hides_loss: bool,
    tx_packet: usize,
    /// The stream arguments that shorten the packets, for a closed loop.
    pub short_rx_packets: String,
    pub short_tx_packets: String,
    pub note: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Port {
    pub name: String,
    /// The lowest frequency that it is chosen for.
    #[serde(default)]
    pub from: Hertz,
    /// What the board's silk screen calls it for channel 0, if not its name.
    socket: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct MasterClock {
    /// The clock is this multiple of the sample rate, or a half or a quarter of that.
    multiple: u32,
    /// All channels share it.
    highest: f64,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Timestamps {
    #[default]
    AtActualRate,
    AtAskedRate,
    Untrusted,
}

/// Up to two half-band filters, and a CIC filter whose gain is divided by a power of two.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Interpolator {
    clock: f64,
    stages: i32,
    gain: f64,
}

static PROFILES: LazyLock<Vec<Profile>> = LazyLock::new(|| {
    let tables: Vec<toml::Table> = FILES.iter().filter_map(|text| text.parse().ok()).collect();
    tables.iter().filter_map(|table| with_inherited_keys(table, &tables).try_into().ok()).collect()
});

fn with_inherited_keys(table: &toml::Table, all: &[toml::Table]) -> toml::Table {
    let Some(base) = all.iter().find(|other| other.get("name") == table.get("based-on")) else {
        return table.clone();
    };
    let mut whole = with_inherited_keys(base, all);
    whole.remove("aliases");
    whole.extend(table.clone());
    whole
}

pub fn all() -> &'static [Profile] {
    &PROFILES
}

pub fn named(name: &str) -> Result<&'static Profile> {
    let is_called = |candidate: &String| candidate.eq_ignore_ascii_case(name);
    let found = all().iter().find(|profile| is_called(&profile.name) || profile.aliases.iter().any(is_called));
    found.ok_or_else(|| {
        let names = all().iter().map(|profile| profile.name.as_str()).collect::<Vec<_>>().join(", ");
        bad_input!("there is no profile `{name}`", "use one of {names}, or leave [key:profile] out")
    })
}

pub fn recognise(listed: &DeviceArguments) -> Option<&'static Profile> {
    let text = format!("{listed},").to_lowercase();
    let fits = |pieces: &Vec<String>| pieces.iter().all(|piece| text.contains(piece));
    all().iter().find(|profile| profile.recognised_by.iter().any(fits))
}

impl Profile {
    /// Whether this is `other`, or a special case of it.
    pub fn extends(&self, other: &Self) -> bool {
        let base = self.based_on.as_deref().and_then(|name| named(name).ok());
        self.name == other.name || base.is_some_and(|base| base.extends(other))
    }

    /// The driver's `port`, in the words of someone who cables it.
    pub fn socket_of(&self, port: &str) -> String {
        let known = self.rx_ports.iter().chain(&self.tx_ports).find(|known| known.name.eq_ignore_ascii_case(port));
        known
            .and_then(|known| known.socket.as_ref())
            .map_or_else(|| port.to_owned(), |socket| format!("{socket} ({port})"))
    }

    /// The highest clock that serves `rate` on so many channels.
    pub fn master_clock(&self, rate: Hertz, channels: usize) -> Option<f64> {
        let rule = self.master_clock.as_ref()?;
        let allowed = LOWEST_MASTER_CLOCK..=rule.highest / channels.max(1) as f64;
        let multiples = std::iter::successors(Some(rule.multiple), |multiple| (*multiple > 1).then_some(multiple / 2));
        multiples.map(|multiple| f64::from(multiple) * rate.0).find(|clock| allowed.contains(clock))
    }

    /// The driver quirks of a radio that was given the sample rate `asked`, and reads back `actual`. Its driver
    /// may have told the `full_scale_code` of its native format.
    pub fn quirks(&self, asked: Hertz, actual: Hertz, full_scale_code: Option<f64>) -> DriverQuirks {
        let code = full_scale_code.map_or(USUAL_FULL_SCALE_CODE, |code| code.round().min(USUAL_FULL_SCALE_CODE));
        DriverQuirks {
            timestamp_rate: match self.timestamps {
                Timestamps::AtActualRate => Some(actual),
                Timestamps::AtAskedRate => Some(asked),
                Timestamps::Untrusted => None,
            },
            rx_full_scale: self.rx_full_scale.unwrap_or((1.0 - code.recip()) as f32),
            tx_full_scale: self.tx_interpolator.as_ref().map_or(1.0, |interpolator| interpolator.full_scale(actual)),
            gain_is_reduction: self.gain_is_reduction,
            hides_loss: self.hides_loss,
            tx_packet: self.tx_packet.max(1),
        }
    }
}

impl Interpolator {
    fn full_scale(&self, rate: Hertz) -> f32 {
        let ratio = (self.clock / rate.0).round().max(1.0) as u64;
        let cic_ratio = ratio >> ratio.trailing_zeros().min(2);
        let cic_gain = (cic_ratio as f64).powi(self.stages);
        let gain = self.gain * cic_gain / cic_gain.log2().ceil().exp2();
        if gain < 1.0 { 0.5 } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_profile_parses_and_is_recognised() {
        assert_eq!(all().len(), FILES.len());
        for (listed, name) in [
            ("driver=uhd,type=b200,product=B210", Some("b200")),
            ("driver=uhd,type=n3xx", Some("uhd")),
            ("driver=lime,name=LimeSDR Mini", Some("limesdr-mini")),
            ("driver=lime", Some("limesuite")),
            ("driver=limesuiteng,name=LimeSDR Mini", Some("limesuiteng-mini")),
            ("driver=limesuiteng,name=LimeSDR-USB", Some("limesuiteng")),
            ("driver=hackrf,device=HackRF One", Some("hackrf")),
            ("backend=libusb,driver=bladerf", Some("bladerf")),
            ("driver=airspyhf", None),
        ] {
            let profile = recognise(&DeviceArguments::parse(listed).unwrap());
            assert_eq!(profile.map(|profile| profile.name.as_str()), name);
        }
    }

    #[test]
    fn a_profile_inherits_its_driver_s_quirks_but_no_aliases() {
        let mini = named("limesuiteng-mini").unwrap();
        assert!(mini.shares_oscillator && mini.aliases.is_empty());
        assert!(mini.extends(named("limesuite").unwrap()) && !mini.extends(named("limesdr-usb").unwrap()));
        assert_eq!(mini.quirks(Hertz(6e6), Hertz(5_999_999.94), None).timestamp_rate, Some(Hertz(6e6)));
    }

    #[test]
    fn clocks_and_full_scales_follow_the_rate() {
        let b200 = named("B210").unwrap();
        assert_eq!(b200.master_clock(Hertz(6e6), 2), Some(24e6));
        assert_eq!(b200.master_clock(Hertz(61.44e6), 1), Some(61.44e6));
        for (ratio, full_scale) in [(17.0, 0.5), (136.0, 0.5), (16.0, 1.0), (100.0, 1.0)] {
            let rate = Hertz(100e6 / ratio);
            assert_eq!(named("n210").unwrap().quirks(rate, rate, None).tx_full_scale, full_scale, "{ratio}");
        }
    }
}
