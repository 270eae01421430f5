//! From what the user names to one radio and its profile.

use super::failure::failed;
use crate::profile::{self, Profile};
use crate::{DeviceArguments, RadioRequest, advice_when_none_is_found};
use fdsense_support::{Result, bad_input};
use soapysdr::Args;

pub(super) struct MatchedRadio {
    /// They open this radio and no other.
    pub arguments: DeviceArguments,
    pub profile: Option<&'static Profile>,
}

pub(super) fn to_soapy(arguments: &DeviceArguments) -> Args {
    arguments.0.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
}

pub(super) fn from_soapy(args: &Args) -> DeviceArguments {
    DeviceArguments(args.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
}

pub(super) fn list(asked: &DeviceArguments) -> Result<Vec<DeviceArguments>> {
    let found = soapysdr::enumerate(to_soapy(asked)).map_err(failed("answer"))?;
    Ok(found.iter().map(from_soapy).collect())
}

pub(super) fn the_one_radio(request: &RadioRequest) -> Result<MatchedRadio> {
    let named = request.profile.as_deref().map(profile::named).transpose()?;
    let asked = under_profile(request, named)?;
    let mut candidates = list(&asked)?;
    if let Some(named) = named {
        keep_those_that_fit(&mut candidates, named)?;
    }
    let listed = match &candidates[..] {
        [listed] => listed,
        [] => {
            let advice = advice_when_none_is_found(asked.get("driver"));
            return Err(bad_input!("no radio was found for `{asked}`", "{advice}"));
        }
        several => {
            let count = several.len();
            return Err(bad_input!(
                "{count} radios match `{asked}`",
                "pick one from `fdsense radio list`, as in [key:device=serial=...]"
            ));
        }
    };

    // The more specific of the two profiles is used.
    let recognised = profile::recognise(listed);
    let profile = recognised.filter(|recognised| named.is_none_or(|named| recognised.extends(named))).or(named);
    let mut arguments = under_profile(request, profile)?;
    arguments.0.extend(listed.0.clone().into_iter().filter(|(key, _)| !asked.0.contains_key(key)));
    let channels = request.tx_gains.len().max(1 + usize::from(request.reference_channel.is_some()));
    if let Some(clock) = profile.and_then(|profile| profile.master_clock(request.sample_rate, channels)) {
        arguments.0.entry("master_clock_rate".to_owned()).or_insert(clock.to_string());
    }
    Ok(MatchedRadio { arguments, profile })
}

fn under_profile(request: &RadioRequest, profile: Option<&Profile>) -> Result<DeviceArguments> {
    let usual = profile.map_or("", |profile| &profile.device);
    DeviceArguments::parse(&format!("{usual},{}", request.device))
}

/// Leaves out radios that are known to be of another kind. Fails if there are only such.
fn keep_those_that_fit(candidates: &mut Vec<DeviceArguments>, named: &Profile) -> Result<()> {
    let other_kind = |listed: &DeviceArguments| {
        profile::recognise(listed).filter(|recognised| !recognised.extends(named) && !named.extends(recognised))
    };
    let misfit = candidates.iter().find_map(other_kind);
    candidates.retain(|listed| other_kind(listed).is_none());
    match misfit {
        Some(Profile { radio: found, name: its_profile, .. }) if candidates.is_empty() => {
            let Profile { name, radio, .. } = named;
            Err(bad_input!(
                "[key:profile={name}] is for the {radio}, and the radio that was found is a {found}",
                "pass [key:profile={its_profile}], or attach the other radio"
            ))
        }
        _ => Ok(()),
    }
}
