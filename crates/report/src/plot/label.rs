//! Text in which the field's symbols are set as a textbook sets them: `P_d` is an italic P with an upright subscript.

use fdsense_support::text::printable;
use serde::{Deserialize, Serialize};

/// How each symbol is written in plain text, its letter, and its subscript.
const SYMBOLS: [(&str, &str, &str); 20] = [
    ("P_d", "P", "d"),
    ("P_f", "P", "f"),
    ("P_m", "P", "m"),
    ("P_sen", "P", "sen"),
    ("P_max", "P", "max"),
    ("T_s", "T", "s"),
    ("T_S", "T", "s"),
    ("f_s", "f", "s"),
    ("N₀", "N", "0"),
    ("n₀", "n", "0"),
    ("H0", "H", "0"),
    ("H1", "H", "1"),
    ("K", "K", ""),
    ("P", "P", ""),
    ("T", "T", ""),
    ("m", "m", ""),
    ("p", "p", ""),
    ("ζ", "ζ", ""),
    ("ξ", "ξ", ""),
    ("σ", "σ", ""),
];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Label {
    /// As plain text.
    pub text: String,
    pub spans: Vec<Span>,
}

/// A run of text in one style.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Span {
    pub text: String,
    pub italic: bool,
    pub level: Level,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Level {
    Base,
    Subscript,
    Superscript,
}

impl Label {
    /// Only whole words are symbols, so a name such as `my_detector` stays as it is.
    pub fn new(text: &str) -> Self {
        let mut label = Self { text: text.to_owned(), spans: Vec::new() };
        // XML allows neither of these two characters.
        let characters = Vec::from_iter(
            printable(&text.replace("= -", "= −")).chars().filter(|c| !matches!(c, '\u{fffe}' | '\u{ffff}')),
        );
        let is_in_word = |character: &char| character.is_alphanumeric() || "_^".contains(*character);
        for word in characters.chunk_by(|a, b| is_in_word(a) && is_in_word(b)).map(String::from_iter) {
            if word == "P^ξ" {
                label.push("P", true, Level::Base);
                label.push("ξ", true, Level::Superscript);
            } else if let Some((_, letter, subscript)) = SYMBOLS.iter().find(|symbol| symbol.0 == word) {
                label.push(letter, true, Level::Base);
                label.push(subscript, false, Level::Subscript);
            } else if let Some(number) = word.strip_suffix("dB").filter(|number| number.parse::<u64>().is_ok()) {
                label.push(&format!("{number} dB"), false, Level::Base);
            } else {
                label.push(&word, false, Level::Base);
            }
        }
        label
    }

    /// Such as 2×10⁻³. `factor` comes before the 10.
    pub fn power_of_ten(factor: &str, exponent: i32) -> Self {
        let mut label = Self::new(&format!("{factor}10"));
        label.text += &format!("^{exponent}");
        label.push(&exponent.to_string().replace('-', "−"), false, Level::Superscript);
        label
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub(super) fn push(&mut self, text: &str, italic: bool, level: Level) {
        match self.spans.last_mut() {
            _ if text.is_empty() => {}
            Some(last) if (last.italic, last.level) == (italic, level) => last.text += text,
            _ => self.spans.push(Span { text: text.to_owned(), italic, level }),
        }
    }
}

impl Level {
    /// The size of its letters, as a share of the text's.
    pub(super) fn scale(self) -> f64 {
        if self == Self::Base { 1.0 } else { 0.76 }
    }

    /// How far its baseline is raised, as a share of the text's size.
    pub(super) fn rise(self) -> f64 {
        match self {
            Self::Base => 0.0,
            Self::Subscript => -0.18,
            Self::Superscript => 0.38,
        }
    }
}
