//! `radio list`.

use crate::options::Bench;
use fdsense_radio::{DeviceArguments, advice_when_none_is_found, profile};
use fdsense_support::{Result, Stop};
use std::collections::BTreeMap;

/// The radios that are attached.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RadioList {
    /// Those that match.
    pub radios: Vec<FoundRadio>,
    /// What to check, where there are none.
    pub advice: Option<String>,
}

/// A radio that its driver has found.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct FoundRadio {
    /// What names it as [`Bench::device`].
    pub device: String,
    /// All that the driver says of it.
    pub arguments: BTreeMap<String, String>,
    /// `None` for a radio that no profile knows.
    pub profile: Option<String>,
}

pub fn list(bench: &Bench) -> Result<RadioList> {
    fdsense_radio::require_support()?;
    let wanted = DeviceArguments::parse(&bench.device)?;
    let mut drivers = fdsense_radio::load_drivers(bench.driver_host.as_deref(), &Stop::default())?;
    let found = drivers.list(&bench.device)?;
    let describe = |arguments: DeviceArguments| FoundRadio {
        device: arguments.pasteable().to_string(),
        profile: profile::recognise(&arguments).map(|profile| profile.name.clone()),
        arguments: arguments.0,
    };
    let advice = || {
        let advice = advice_when_none_is_found(wanted.get("driver"));
        let logged = drivers.last_words().map(|words| format!(" The driver logged: {words}"));
        format!("{}{}.{}", advice[..1].to_uppercase(), &advice[1..], logged.unwrap_or_default())
    };
    Ok(RadioList { advice: found.is_empty().then(advice), radios: found.into_iter().map(describe).collect() })
}
