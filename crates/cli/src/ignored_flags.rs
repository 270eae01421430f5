//! Flags that a command accepts, but that can have no effect beside its other flags.

use crate::help::lists;
use clap::parser::ValueSource;
use clap::{ArgAction, ArgMatches, Command};
use fdsense_engine::{Doubt, Warning};
use std::ffi::OsString;

/// The `flags` of these `commands` do nothing unless one of `enablers` is given, nor beside any of `disablers`.
///
/// Each list is of words. An enabler or a disabler is a flag, or `FLAG=VALUE`. `FILE` is the capture.
struct Rule {
    commands: &'static str,
    flags: &'static [&'static str],
    enablers: &'static str,
    disablers: &'static str,
    reason: &'static str,
}

const fn without(
    commands: &'static str,
    flags: &'static [&'static str],
    enablers: &'static str,
    reason: &'static str,
) -> Rule {
    Rule { commands, flags, enablers, disablers: "", reason }
}

const fn beside(
    commands: &'static str,
    flags: &'static [&'static str],
    disablers: &'static str,
    reason: &'static str,
) -> Rule {
    Rule { commands, flags, enablers: "", disablers, reason }
}

const fn always(commands: &'static str, flags: &'static [&'static str], reason: &'static str) -> Rule {
    without(commands, flags, "", reason)
}

const STUDIES: &str = "compare sensitivity sweep monitor";
const READING: &str = "format input-channel input-channels skip-bytes recording variable verify-sha512 stretch idle busy \
                       label channel reference reference-channel reference-repeats";
const REAL_SAMPLES: &str = "leakage primary noise-floor noise-from full-scale passband";
const RADIO: &str = "rx-gain rx-antenna clock-source bandwidth transmit primary-via primary-device";
const TRANSMITTER: &str = "tx-gain tx-level tx-antenna primary-gain";
/// The model does not depend on these.
const OF_SAMPLES: &str = "trials threshold seed confidence carrier-offset";
/// Only the throughput depends on these.
const PROTOCOL: &str = "mean-active mode users access-probability slot-time sifs difs rts cts ack propagation-delay";
/// Any of these may choose a detector that has no theory.
const DETECTOR: &str = "detector condition scenario";
const MEASURED: &str = "measure FILE capture device profile detector condition scenario";
const DETECTING: &str = "with --detect-only, which has no trials and no protocol";

const RULES: &[Rule] = &[
    without(STUDIES, &[READING], "FILE capture", "without a capture"),
    without(STUDIES, &[RADIO, TRANSMITTER], "device profile", "without a radio"),
    without(STUDIES, &[REAL_SAMPLES, "frequency"], "FILE capture device profile", "without a capture or a radio"),
    without("probe calibrate measure record", &[TRANSMITTER], "transmit", "without --transmit"),
    without(STUDIES, &[TRANSMITTER], "transmit", "without --transmit"),
    without("mac", &[READING, REAL_SAMPLES], "noise", "without --noise"),
    without("optimize", &[OF_SAMPLES], "verify", "without --verify"),
    beside("sweep", &[OF_SAMPLES], "model-only", "with --model-only"),
    always("model", &[OF_SAMPLES], "on the model"),
    always("generate", &["confidence"], "on a capture"),
    without("sensitivity", &[OF_SAMPLES], MEASURED, "in theory; --measure uses samples"),
    always("sensitivity", &[PROTOCOL], "on a sensitivity"),
    without("sensitivity", &["pu-snr data-time"], "find=time find=sensing-time", "when the weakest PU is sought"),
    beside("sensitivity", &["measure"], "FILE capture device profile", "since real samples are always measured"),
    beside("replay", &[PROTOCOL, "trials data-time primary"], "detect-only", DETECTING),
    Rule {
        enablers: DETECTOR,
        ..beside("replay", &["seed passband"], "detect-only", "on the energy detector's decisions")
    },
    Rule {
        enablers: "target-pf=off",
        ..beside("sensitivity optimize mac", &["max-pf"], "target-pf", "beside --target-pf, which fixes P_f")
    },
    // It also bounds the sensing power.
    without("sensitivity", &["max-power"], "sensing-power scenario", "on a sensitivity"),
    Rule { enablers: "sensing-power scenario", ..beside("replay", &["max-power"], "detect-only", DETECTING) },
    Rule {
        enablers: "sensing-power scenario compare",
        ..beside("mac", &["max-power"], "listen=throughout", "for an SU that listens throughout")
    },
];

/// The command, and the flags on its command line.
#[derive(Default)]
pub struct GivenFlags {
    command: String,
    /// Each with its value, or an empty one.
    flags: Vec<(String, String)>,
    /// Those that were given again with another value.
    overridden: Vec<String>,
}

impl GivenFlags {
    /// `matches` are what `command` made of `words`.
    pub fn of(mut command: &Command, mut matches: &ArgMatches, words: &[OsString]) -> Self {
        while let Some((inner, of_inner)) =
            matches.subcommand().and_then(|(name, of_it)| Some((command.find_subcommand(name)?, of_it)))
        {
            (command, matches) = (inner, of_inner);
        }
        let mut given = Self { command: command.get_name().to_owned(), ..Self::default() };
        for flag in command.get_arguments() {
            let id = flag.get_id().as_str();
            if matches.value_source(id) == Some(ValueSource::CommandLine) {
                let name = flag.get_long().unwrap_or("FILE").to_owned();
                let value = matches.get_raw(id).and_then(Iterator::last).unwrap_or_default().to_string_lossy();
                if matches!(flag.get_action(), ArgAction::Set) && values_of(&name, words).any(|other| other != value) {
                    given.overridden.push(name.clone());
                }
                given.flags.push((name, value.to_lowercase()));
            }
        }
        given
    }

    fn has_any(&self, list: &str) -> bool {
        let is_listed = |(name, value): &(String, String)| lists(list, name) || lists(list, &format!("{name}={value}"));
        self.flags.iter().any(is_listed)
    }

    /// Of the flags that no `known` warning names yet.
    pub fn ignored(&self, known: &[Warning], has_own_detector: bool) -> Vec<Warning> {
        let known = known.iter().filter(|warning| warning.doubt == Doubt::FlagIgnored);
        let mut named = Vec::from_iter(known.flat_map(|warning| warning.message.split([' ', ','])).map(str::to_owned));
        let applies = |rule: &&Rule| {
            let is_disabled = rule.disablers.is_empty() || self.has_any(rule.disablers);
            let is_enabled = self.has_any(rule.enablers) || (has_own_detector && lists(rule.enablers, "detector"));
            lists(rule.commands, &self.command) && !is_enabled && is_disabled
        };
        let mut messages = Vec::new();
        for Rule { flags, reason, .. } in RULES.iter().filter(applies) {
            let given = self.flags.iter().filter(|(name, _)| flags.iter().any(|list| lists(list, name)));
            let new = Vec::from_iter(given.map(|(name, _)| format!("--{name}")).filter(|flag| !named.contains(flag)));
            if !new.is_empty() {
                messages.push(format!("{} can have no effect {reason}", new.join(", ")));
                named.extend(new);
            }
        }
        messages.extend(
            self.overridden.iter().map(|name| format!("--{name} is given more than once, and only the last counts")),
        );
        messages.into_iter().map(|message| Warning::new(Doubt::FlagIgnored, message)).collect()
    }
}

/// Every value that `words` give to a flag. The parser keeps only the last.
fn values_of<'a>(name: &str, words: &'a [OsString]) -> impl Iterator<Item = &'a str> {
    let flag = format!("--{name}");
    words.iter().enumerate().filter_map(move |(at, word)| match word.to_str()?.strip_prefix(&flag)? {
        "" => words.get(at + 1)?.to_str(),
        rest => rest.strip_prefix('='),
    })
}
