//! Scenarios as TOML text.

use crate::keys::{self, KEYS, Key};
use crate::{Scenario, quantity};
use fdsense_support::{Error, Result, bad_input, text::typing_slip};

const FORMAT: u64 = 1;

/// The largest scenario file, in bytes.
pub const SIZE_LIMIT: u64 = 1 << 20;

/// Reads the keys that a file sets, each with its value as checked text.
pub fn parse(text: &str) -> Result<Vec<(&'static Key, String)>> {
    let table: toml::Table = text.parse().map_err(|e| syntax_error(text, &e))?;
    if table.is_empty() {
        return Err(bad_input!(
            "the scenario is empty",
            "write a line such as sensing-time = \"2.44ms\", or leave out [key:scenario]"
        ));
    }
    let (versions, entries): (Vec<_>, Vec<_>) = table.into_iter().partition(|(k, _)| k.eq_ignore_ascii_case("format"));
    if let Some((_, version)) = versions
        .iter()
        .find(|(_, version)| quantity::count(version.to_string().trim_matches(['"', '\''])) != Ok(FORMAT))
    {
        return Err(bad_input!(
            "this fdsense reads scenario format {FORMAT}, and the file says {version}",
            "upgrade fdsense, or write `format = {FORMAT}`"
        ));
    }
    let mut settings: Vec<(&Key, String)> = Vec::new();
    for (name, value) in entries {
        let value = match value {
            toml::Value::String(text) => text,
            toml::Value::Integer(number) => number.to_string(),
            toml::Value::Float(number) => number.to_string(),
            _ => {
                return Err(bad_input!(
                    "`{name}` is a section, list, date or truth value",
                    "write plain `key = value` lines with no sections, as in sensing-time = \"2.44ms\""
                ));
            }
        };
        let key = keys::find(&name)?;
        if settings.iter().any(|(earlier, _)| earlier.name == key.name) {
            return Err(bad_input!("`{name}` is set twice, in two spellings", "remove one of the lines"));
        }
        key.set(&mut Scenario::default(), &value)?;
        settings.push((key, value));
    }
    Ok(settings)
}

/// Every key with its value, as text that [`parse`] reads back exactly.
pub fn write(scenario: &Scenario) -> String {
    let lines = KEYS.iter().map(|key| format!("{} = {}\n", key.name, toml::Value::from(key.text(scenario))));
    format!("format = {FORMAT}\n{}", lines.collect::<String>())
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
    let index = before.matches('\n').count();
    let line: String = text.lines().nth(index).unwrap_or_default().chars().take(80).collect();
    let cure = typing_slip(line.split('#').next().unwrap_or_default())
        .or(line.contains('\\').then_some("put a Windows path in single quotes, or write / for each backslash"))
        .or(text.trim_start().starts_with('{').then_some("this is JSON; a calibration goes with [key:calibration]"))
        .unwrap_or("write one `key = value` a line, with units and words in quotes, as in sensing-time = \"2.44ms\"");
    Error::bad_input(format!("line {} (`{}`): {}", index + 1, line.trim(), error.message()), cure)
}
