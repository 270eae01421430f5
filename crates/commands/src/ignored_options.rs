//! Options that a command accepts, but that can have no effect beside its other options.

use crate::arguments::Arguments;
use crate::option::{Repeats, lists};
use fdsense_engine::{Doubt, Warning};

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
const OF_FILES: &str = "format input-channel input-channels skip-bytes recording variable verify-sha512 stretch busy label \
                        reference reference-repeats";
const OF_STREAMS: &str = "idle channel";
const REAL_SAMPLES: &str = "leakage primary noise-floor noise-from full-scale passband";
const RADIO: &str = "rx-gain rx-antenna clock-source bandwidth transmit primary-via primary-device reference-gain";
const TRANSMITTER: &str = "tx-gain tx-level tx-antenna primary-gain";
/// The model does not depend on these.
const OF_SAMPLES: &str = "trials threshold seed confidence carrier-offset";
/// Only the throughput depends on these.
const PROTOCOL: &str = "mean-active reaction-time link-loss mode users access-probability slot-time sifs difs rts cts ack propagation-delay";
/// Any of these may choose a detector that has no theory.
const DETECTOR: &str = "detector condition scenario";
const MEASURED: &str = "measure FILE capture device profile detector condition scenario";
const DETECTING: &str = "on detecting, which has no trials and no protocol";

const RULES: &[Rule] = &[
    without(STUDIES, &[OF_FILES, OF_STREAMS], "FILE capture", "without a capture"),
    without(STUDIES, &[RADIO, TRANSMITTER], "device profile", "without a radio"),
    without(
        STUDIES,
        &[REAL_SAMPLES, "frequency reference-channel"],
        "FILE capture device profile",
        "without a capture or a radio",
    ),
    without("probe calibrate measure record live", &[TRANSMITTER], "transmit", "without --transmit"),
    without(STUDIES, &[TRANSMITTER], "transmit", "without --transmit"),
    without("mac", &[OF_FILES, OF_STREAMS, REAL_SAMPLES, "reference-channel"], "noise", "without --noise"),
    beside("live", &["pu-periods pareto-shape pu-trace"], "primary=external", "on an external PU"),
    without("optimize", &[OF_SAMPLES], "verify pu-trace pu-periods=fixed pu-periods=pareto", "without --verify"),
    beside("optimize", &["verify"], "pu-trace pu-periods=fixed pu-periods=pareto", "since this PU is always simulated"),
    beside("sweep", &[OF_SAMPLES], "model-only", "with --model-only"),
    always("model", &[OF_SAMPLES], "on the model"),
    always("generate", &["confidence"], "on a capture"),
    without("sensitivity", &[OF_SAMPLES], MEASURED, "in theory; --measure uses samples"),
    always("sensitivity", &[PROTOCOL], "on a sensitivity"),
    without("sensitivity", &["pu-snr data-time"], "find=time find=sensing-time", "when the weakest PU is sought"),
    beside("sensitivity", &["measure"], "FILE capture device profile", "since real samples are always measured"),
    always("detect", &[PROTOCOL, "trials data-time primary"], DETECTING),
    without("detect", &["seed passband"], DETECTOR, "on the energy detector's decisions"),
    without("detect", &[RADIO, "duration"], "device profile", "without a radio"),
    without("detect", &[OF_FILES], "FILE", "without a capture"),
    Rule {
        enablers: "target-pf=off",
        ..beside("sensitivity optimize mac", &["max-pf"], "target-pf", "beside --target-pf, which fixes P_f")
    },
    // It also bounds the sensing power.
    without("sensitivity", &["max-power"], "sensing-power scenario", "on a sensitivity"),
    without("detect", &["max-power"], "sensing-power scenario", DETECTING),
    Rule {
        enablers: "sensing-power scenario compare",
        ..beside("mac", &["max-power"], "listen=throughout", "for an SU that listens throughout")
    },
];

/// Of the `arguments` of `command` that no `known` warning names yet.
pub(crate) fn warnings(
    command: &str,
    arguments: &Arguments,
    known: &[Warning],
    has_own_detector: bool,
) -> Vec<Warning> {
    let command = match command {
        "replay" if arguments.last("detect-only").is_some() => "detect",
        "radio mac" => "live",
        other => other.trim_start_matches("radio "),
    };
    let mut given = Vec::new();
    let mut overridden = Vec::new();
    for (option, value) in arguments.given() {
        let last = arguments.last(option.name).unwrap_or_default();
        if option.repeats == Repeats::No && value != last && !overridden.contains(&option.name) {
            overridden.push(option.name);
        }
        if given.iter().all(|(name, _)| *name != option.name) {
            given.push((option.name, last.to_string_lossy().to_lowercase()));
        }
    }
    let has_any =
        |list: &str| given.iter().any(|(name, value)| lists(list, name) || lists(list, &format!("{name}={value}")));
    let applies = |rule: &&Rule| {
        let is_disabled = rule.disablers.is_empty() || has_any(rule.disablers);
        let is_enabled = has_any(rule.enablers) || (has_own_detector && lists(rule.enablers, "detector"));
        lists(rule.commands, command) && !is_enabled && is_disabled
    };
    let known = known.iter().filter(|warning| warning.doubt == Doubt::FlagIgnored);
    let mut named = Vec::from_iter(known.flat_map(|warning| warning.message.split([' ', ','])).map(str::to_owned));
    let mut messages = Vec::new();
    for Rule { flags, reason, .. } in RULES.iter().filter(applies) {
        let of_rule = given.iter().filter(|(name, _)| flags.iter().any(|list| lists(list, name)));
        let new = Vec::from_iter(of_rule.map(|(name, _)| format!("--{name}")).filter(|flag| !named.contains(flag)));
        if !new.is_empty() {
            messages.push(format!("{} can have no effect {reason}", new.join(", ")));
            named.extend(new);
        }
    }
    messages
        .extend(overridden.iter().map(|name| format!("--{name} is given more than once, and only the last counts")));
    messages.into_iter().map(|message| Warning::new(Doubt::FlagIgnored, message)).collect()
}
