//! Which flags `-h` shows.

use clap::{Arg, ArgAction, Command};
use fdsense_commands::lists;

/// For each command, the flags that most people use.
const COMMON: [(&str, &str); 19] = [
    ("run", "pu-snr sensing-time sensing-power target-pd target-pf zeta xi sample-rate scenario trials check report"),
    ("model", "pu-snr sensing-time sensing-power target-pd target-pf zeta xi sample-rate law scenario"),
    ("replay", "format sample-rate pu-snr sensing-time detector noise-floor target-pf report"),
    (
        "detect",
        "channels detections device frequency duration format sample-rate sensing-time target-pf noise-from report",
    ),
    ("cancel", "reference reference-channel cancel score out noise-floor calibration-out sample-rate report"),
    ("inspect", "format sample-rate frequency input-channel recording verify-sha512 report"),
    ("generate", "duration format sample-rate frequency pu-snr sensing-power scenario seed"),
    ("compare", "device format sample-rate pu-snr sensing-time pu-bandwidth pu-offset target-pf trials report"),
    ("optimize", "max-overlap max-pf free verify pu-trace pu-snr target-pd zeta xi calibration report"),
    ("sensitivity", "find max-pf measure device pu-snr sensing-time target-pd noise-uncertainty report"),
    ("sweep", "over out model-only trials precision device scenario target-pf"),
    ("mac", "duration listen compare max-overlap noise pu-trace pu-snr sensing-time sensing-power report"),
    ("monitor", "device frequency transmit sample-rate pu-snr sensing-time sensing-power scenario"),
    (
        "radio mac",
        "device frequency transmit duration listen primary reaction-time pu-snr sensing-time sensing-power report",
    ),
    ("probe", "device profile frequency sample-rate duration transmit report"),
    ("calibrate", "device profile frequency sample-rate transmit rx-gain tx-gain cancel out report"),
    ("measure", "device frequency sample-rate transmit rx-gain tx-gain calibration pu-snr sensing-time duration"),
    ("record", "device frequency sample-rate transmit rx-gain tx-gain duration format pu-snr"),
    ("paper", "out trials seed"),
];

/// Gives `command`, and those under it, a short `-h` and a whole `--help`.
pub fn arranged(command: Command) -> Command {
    arranged_under("", command)
}

fn arranged_under(parent: &str, command: Command) -> Command {
    let own = command.get_name().to_owned();
    let command = command.mut_subcommands(|child| arranged_under(&own, child));
    let named = |wanted: &str| COMMON.into_iter().find(|(name, _)| *name == wanted);
    let Some((_, common)) = named(&format!("{parent} {own}")).or(named(&own)) else { return command };
    let is_rare = |flag: &Arg| flag.get_long().is_some_and(|name| !lists(common, name));
    // Both are clap's short help, which gives a flag one line where its long help takes three.
    let all =
        Arg::new("help").long("help").action(ArgAction::HelpShort).help("Print every flag; -h prints the common ones");
    let few = Arg::new("h").short('h').action(ArgAction::HelpShort).hide(true);
    let command = command.disable_help_flag(true).arg(all.help_heading(None)).arg(few);
    if std::env::args_os().any(|word| word == "-h") {
        command.mut_args(|flag| {
            if is_rare(&flag) && flag.get_id() != "help" { flag.hide(true) } else { flag.help_heading(None) }
        })
    } else {
        command
    }
}
