//! Text as people and their editors really save it.

use crate::{Error, Result, bad_input};
use std::{fs::File, io::Read, path::Path};

const JSON_VALUE_LIMIT: usize = 2_000_000;

/// Reads a text file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    let file = File::open(path).map_err(|e| Error::reading(path, &e))?;
    read_from(file, path, limit)
}

/// Reads text of at most `limit` bytes; `path` names it in errors.
pub fn read_from(source: impl Read, path: &Path, limit: u64) -> Result<String> {
    decode(&bytes_from(source, path, limit)?).map_err(|e| e.within(path.display()))
}

/// Reads lines of `key = value # comment`. A legacy code page does no harm in a comment, or as the µ of µs.
pub fn read_commented(path: &Path, limit: u64) -> Result<String> {
    read_mending(path, limit, |line| {
        let code = line.split(|&byte| byte == b'#').next().unwrap_or_default();
        let is_in_quotes = code.iter().filter(|byte| b"\"'".contains(byte)).count() % 2 == 1;
        with_plain_micro(if is_in_quotes { line } else { code })
    })
}

/// Reads a table of numbers, whose titles may be in any code page.
pub fn read_table(path: &Path, limit: u64) -> Result<String> {
    read_mending(path, limit, |line| line.iter().map(|&byte| if byte.is_ascii() { byte } else { b'?' }).collect())
}

/// Each line that is not UTF-8 passes through `mend` first.
fn read_mending(path: &Path, limit: u64, mend: impl Fn(&[u8]) -> Vec<u8>) -> Result<String> {
    let bytes = bytes_from(File::open(path).map_err(|e| Error::reading(path, &e))?, path, limit)?;
    let mended = || {
        let lines = bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r');
        let mend_line = |line: &[u8]| {
            let text = line.trim_ascii_end();
            if str::from_utf8(text).is_ok() { line.to_vec() } else { [&mend(text), &line[text.len()..]].concat() }
        };
        Vec::from_iter(lines.flat_map(mend_line))
    };
    let is_binary = bytes.trim_ascii_end().split_last().is_some_and(|(_, rest)| rest.contains(&0));
    if is_binary { decode(&bytes) } else { decode(&mended()) }.map_err(|e| e.within(path.display()))
}

/// With `us` for the µs of Windows, DOS, Shift JIS and GBK.
fn with_plain_micro(mut text: &[u8]) -> Vec<u8> {
    const MICROSECONDS: [&[u8]; 4] = [b"\xb5s", b"\xe6s", b"\x83\xcas", b"\xa6\xccs"];
    let mut plain = Vec::new();
    while let Some((&first, rest)) = text.split_first() {
        let after_micro = MICROSECONDS.iter().find_map(|unit| text.strip_prefix(*unit));
        plain.extend_from_slice(if after_micro.is_some() { b"us" } else { std::slice::from_ref(&first) });
        text = after_micro.unwrap_or(rest);
    }
    plain
}

fn bytes_from(source: impl Read, path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limit + 1).read_to_end(&mut bytes).map_err(|e| Error::reading(path, &e))?;
    if bytes.len() as u64 > limit {
        let name = path.display();
        let mebibytes = limit >> 20;
        return Err(bad_input!(
            "{name} is larger than the limit of {mebibytes} MiB for such a file",
            "check that it is the right file, and not the samples"
        ));
    }
    Ok(bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end `\n`.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(bad_input!("the text is UTF-32", "save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|e| not_unicode(&bytes[..e.utf8_error().valid_up_to()]))?,
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// `before` is the text up to the first invalid byte.
fn not_unicode(before: &[u8]) -> Error {
    let before = String::from_utf8_lossy(before);
    let number = 1 + before.matches('\n').count();
    let line = before.rsplit('\n').next().unwrap_or_default();
    let key = line.rsplit_once(['=', ':']).map(|(key, _)| key.trim().trim_matches('"'));
    let is_a_key = |key: &&str| (1..64).contains(&key.len()) && key.bytes().all(|byte| byte.is_ascii_graphic());
    let named = key.filter(is_a_key).map(|key| format!(" (`{key}`)")).unwrap_or_default();
    bad_input!("line {number}{named} is not UTF-8 or UTF-16 text", "save the file as UTF-8")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let text: Option<String> = char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).map(|c| c.ok()).collect();
    match text {
        Some(text) if odd_byte.is_empty() => Ok(text),
        _ => Err(bad_input!("the UTF-16 text is damaged", "save it as UTF-8")),
    }
}

/// Parses JSON, at most 128 levels deep.
pub fn json(text: &str) -> Result<serde_json::Value> {
    // A parsed value takes some hundred bytes, so their number needs a bound of its own.
    if text.bytes().filter(|byte| matches!(byte, b',' | b'[' | b'{')).count() > JSON_VALUE_LIMIT {
        return Err(bad_input!("the JSON has over {JSON_VALUE_LIMIT} values, which is the limit", "split the file"));
    }
    serde_json::from_str(text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let cure = typing_slip(line).unwrap_or("mend that line: JSON has no comments and no comma after a last item");
        match error.to_string() {
            message if message.starts_with("recursion") => {
                bad_input!("the JSON is nested past the limit of 128 levels", "check that it is the right file")
            }
            _ if error.is_eof() => bad_input!("the JSON is empty or cut off", "get a whole copy of the file"),
            message => bad_input!("not valid JSON: {message}", "{cure}"),
        }
    })
}

/// The error names the key that is wrong.
pub fn from_json<T: serde::de::DeserializeOwned>(value: &serde_json::Value) -> std::result::Result<T, String> {
    serde_path_to_error::deserialize(value).map_err(|error| error.to_string().chars().take(200).collect())
}

/// `value` with the keys of all its objects trimmed and in lower case, and with `1` for `1.0`.
pub fn tidied(value: serde_json::Value) -> serde_json::Value {
    use serde_json::Value;
    match value {
        Value::Object(object) => {
            object.into_iter().map(|(key, value)| (key.trim().to_lowercase(), tidied(value))).collect()
        }
        Value::Array(items) => items.into_iter().map(tidied).collect(),
        Value::Number(number) => match number.as_f64() {
            Some(whole) if number.is_f64() && whole.fract() == 0.0 && whole.abs() < 9e15 => Value::from(whole as i64),
            _ => Value::Number(number),
        },
        other => other,
    }
}

/// The cure for a line that a word processor or a locale has changed.
pub fn typing_slip(line: &str) -> Option<&'static str> {
    let comma_in_number = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    if line.contains(['“', '”', '‘', '’', '„']) {
        Some("replace the typographic quotes with plain ones")
    } else if line.as_bytes().windows(3).any(comma_in_number) {
        Some("use a decimal point, not a decimal comma, and no thousands separators")
    } else if line.contains(['\u{2212}', '\u{2013}']) {
        Some("replace the typographic minus with a plain one")
    } else if line.contains(['\u{a0}', '\u{202f}']) {
        Some("replace the non-breaking space with a plain one")
    } else {
        None
    }
}

/// Replaces what a terminal would act on, so that text from a file or a radio stays text.
pub fn printable(text: &str) -> String {
    let reorders = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if (c.is_control() && c != '\n') || reorders(c) { '\u{fffd}' } else { c }).collect()
}

/// For a cell of a CSV file. A spreadsheet would run one that starts like a formula.
pub fn as_cell(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// The candidate that `word` most resembles.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(64).collect();
    let likeness = |candidate: &str| {
        strsim::normalized_damerau_levenshtein(&word, candidate) + f64::from(u8::from(candidate.contains(&word))) / 2.0
    };
    candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_windows_encoding_gives_the_same_text() {
        let marked = "\u{feff}a = \"10 µs\"\r\n";
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [marked.as_bytes(), &little, &big, &little[2..], &big[2..]] {
            assert_eq!(decode(bytes).unwrap(), "a = \"10 µs\"\n");
        }
    }

    #[test]
    fn a_legacy_code_page_is_named_by_line() {
        assert!(decode(b"a\nb = 10 \xb5s").unwrap_err().cause().contains("line 2"));
    }

    #[test]
    fn escape_sequences_are_defused() {
        assert_eq!(printable("a\x1b[2Jb\n"), "a\u{fffd}[2Jb\n");
    }
}
