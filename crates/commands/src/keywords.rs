//! The options as Python's keywords: `--pu-snr -10dB` is `pu_snr="-10dB"`, or `pu_snr_db=-10`.

use crate::command::Command;
use crate::commands::{COMMANDS, FOR_PROGRAMS};
use crate::option::{CAPTURE, Description, Kind, Repeats};
use crate::options::scenario::KEYS;
use fdsense_engine::Choices;
use std::sync::LazyLock;

#[derive(Clone, PartialEq, serde::Serialize)]
pub struct Keyword {
    pub name: String,
    pub option: &'static str,
    /// That of a number which is passed under this name. It is empty for the option's own name.
    pub unit: &'static str,
    /// A Python type. `None` is taken too, and leaves the option out unless it `can_be_off`.
    pub annotation: String,
    pub can_be_off: bool,
    pub is_switch: bool,
    pub help: String,
}

/// Each option under its own name, and then under one for each unit.
pub fn of(command: &'static Command) -> Vec<Keyword> {
    command.options().iter().filter(|option| option.name != CAPTURE).flat_map(of_option).collect()
}

fn of_option(option: &Description) -> Vec<Keyword> {
    let takes = |value: &str| option.is_scenario_key && Choices::default().set(option.name, value).is_ok();
    let (annotation, units, with_unit): (_, &[_], _) = match option.kind {
        Kind::Switch => ("bool", &[], ""),
        Kind::Count | Kind::Number => ("Number | str", &[], ""),
        Kind::Ratio => ("Number | str", &["dB"], "Number"),
        Kind::Quantity(["dB"]) if takes("-90dBm") => ("str", &["dB", "dBm"], "Number"),
        Kind::Quantity(units) => ("str", units, "Number"),
        Kind::Text => ("str", &[], ""),
        Kind::Ranges => ("Ranges", &["s"], "Ranges"),
        Kind::Channels => ("int | str | list[str]", &[], ""),
        Kind::Path => ("Path", &[], ""),
        Kind::Samples => ("Capture", &[], ""),
    };
    let key = KEYS.iter().find(|key| option.is_scenario_key && key.name == option.name);
    let placeholder = key.map_or(&option.placeholder, |key| &key.placeholder);
    let is_list = option.repeats != Repeats::No || placeholder.contains(',') || option.name == "variable";
    let listed = |one: &str| if is_list { format!("{one} | Iterable[{one}]") } else { one.to_owned() };
    let mut help = with_keywords(key.map_or(&option.help, |key| key.help));
    let words = option.words.iter().map(|[word, ..]| *word);
    let words = words.chain(placeholder.split('|').filter(|_| placeholder.contains('|')));
    let words = Vec::from_iter(words.map(|word| format!("`{word}`")));
    help.extend((!words.is_empty()).then(|| format!(" (one of {})", words.join(", "))));
    help.extend(key.map(|key| key.default.as_str()).or(option.default).map(|default| format!(" [default: {default}]")));
    let own = Keyword {
        name: option.name.replace('-', "_"),
        option: option.name,
        unit: "",
        annotation: listed(annotation),
        can_be_off: takes("off"),
        is_switch: option.kind == Kind::Switch,
        help,
    };
    let in_unit = |&unit: &&'static str| Keyword {
        name: format!("{}_{}", own.name, unit.to_lowercase()),
        unit,
        annotation: listed(with_unit),
        ..own.clone()
    };
    std::iter::once(own.clone()).chain(units.iter().map(in_unit)).collect()
}

static OPTIONS: LazyLock<Vec<Description>> =
    LazyLock::new(|| COMMANDS.iter().chain(FOR_PROGRAMS).flat_map(Command::options).collect());

/// `text`, with each flag and its value written as a keyword. Warnings name flags, since they are part of the JSON.
pub fn with_keywords(text: &str) -> String {
    let mut spelt = Vec::new();
    let mut words = text.split(' ').map(without_punctuation).peekable();
    let mut is_in_code = false;
    while let Some([before, word, mut after]) = words.next() {
        // A quoted command line stays as it is.
        let name = if is_in_code { None } else { word.strip_prefix("--").or(word.contains('-').then_some(word)) };
        let Some(option) = name.and_then(|name| OPTIONS.iter().find(|option| option.name == name)) else {
            let whole = format!("{before}{word}{after}");
            is_in_code ^= whole.matches('`').count() % 2 == 1;
            spelt.push(whole);
            continue;
        };
        let mut keyword = option.name.replace('-', "_");
        let may_have_value = word.starts_with("--") && after.is_empty();
        if let Some([_, value, end]) = words.next_if(|[_, value, _]| may_have_value && is_value_of(option, value)) {
            keyword += &if value.parse::<f64>().is_ok() { format!("={value}") } else { format!("=\"{value}\"") };
            after = end;
        }
        spelt.push(format!("{}`{keyword}`{}", before.replace('`', ""), after.replace('`', "")));
    }
    spelt.join(" ")
}

fn without_punctuation(word: &str) -> [&str; 3] {
    let (before, rest) = word.split_at(word.len() - word.trim_start_matches(['(', '`']).len());
    let (word, after) = rest.split_at(rest.trim_end_matches([',', ';', ':', '.', ')', '`', '?', ']']).len());
    [before, word, after]
}

fn is_value_of(option: &Description, word: &str) -> bool {
    let is_number = word.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
    let is_its_word = option.words.iter().any(|[known, ..]| *known == word)
        || option.kind == Kind::Text && option.is_scenario_key && Choices::default().set(option.name, word).is_ok();
    option.kind != Kind::Switch && (is_number || word == "off" || is_its_word && option.name != "pu-capture-format")
}
