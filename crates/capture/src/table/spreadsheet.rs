//! The errors that a spreadsheet writes in place of a number. They start with `#`, as a comment does.

/// `#N/A` in English and in other languages. The other errors end in `!` or `?`.
const NOT_AVAILABLE: [&str; 7] = ["N/A", "NV", "N/D", "N/B", "I/T", "SAKNAS", "Н/Д"];

/// The error that is the first cell of `line`.
pub(super) fn leading_error(line: &str) -> Option<&str> {
    let line = line.trim_start().trim_start_matches('"');
    if !line.starts_with('#') {
        return None;
    }
    let (cell, rest) = line.split_at(line.find([',', ';', '\t', '|', ' ', '"']).unwrap_or(line.len()));
    let name = &cell[1..];
    let is_code = |code: &str| code.len() >= 3 && code.chars().all(|c| c.is_uppercase() || "/0¡¿".contains(c));
    let is_prose = rest.strip_prefix(' ').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    (!is_prose && (NOT_AVAILABLE.contains(&name) || name.strip_suffix(['!', '?']).is_some_and(is_code))).then_some(cell)
}
