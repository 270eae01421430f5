//! The last step of every text for people: plurals after a count of 1, and numbers with more digits than mean anything.

/// Words that a count of 1 puts in the singular, by dropping their `s`.
const COUNTED: [&str; 19] = [
    "arrivals",
    "attempts",
    "bytes",
    "changes",
    "channels",
    "collisions",
    "cycles",
    "detections",
    "gaps",
    "lines",
    "points",
    "radios",
    "recordings",
    "samples",
    "taps",
    "times",
    "trials",
    "values",
    "windows",
];
/// Words that may stand between a count and its noun.
const QUALIFIERS: [&str; 5] = ["H0", "H1", "SU", "idle", "sudden"];
const VERBS: [(&str, &str); 5] =
    [("are", "is"), ("were", "was"), ("count", "counts"), ("reach", "reaches"), ("have", "has")];
const UNITS: [&str; 9] = ["s", "ms", "us", "ns", "Hz", "kHz", "MHz", "GHz", "dB"];
/// A quantity with this many digits is the result of arithmetic, and is cut to [`KEPT_DIGITS`].
const TOO_MANY_DIGITS: usize = 12;
const KEPT_DIGITS: usize = 7;

pub fn tidied_prose(text: &str) -> String {
    let text =
        ["dBFS", "dBm", "dB"].iter().fold(text.to_owned(), |text, unit| text.replace(&format!("-inf {unit}"), "zero"));
    let (mut follows_one, mut is_singular) = (false, false);
    let mut tidy = |token: &str| {
        let word = token.trim_end_matches([',', '.', ';', ':', ')']);
        let tidied = if follows_one && COUNTED.contains(&word) {
            is_singular = true;
            word[..word.len() - 1].to_owned()
        } else if let Some((_, singular)) = VERBS.iter().find(|(plural, _)| is_singular && *plural == word) {
            (*singular).to_owned()
        } else {
            shortened(word).unwrap_or_else(|| word.to_owned())
        };
        follows_one = ["1", "-1", "(1"].contains(&token) || (follows_one && QUALIFIERS.contains(&token));
        // A verb belongs to the count until the clause ends, or another number comes.
        is_singular &= !token.ends_with(['.', ';', ':']) && !token.starts_with(|c: char| c.is_ascii_digit());
        tidied + &token[word.len()..]
    };
    Vec::from_iter(text.split(' ').map(&mut tidy)).join(" ")
}

fn shortened(word: &str) -> Option<String> {
    let (number, unit) = word.split_at(word.find(|c: char| c.is_ascii_alphabetic())?);
    let digits = number.trim_start_matches(['-', '0', '.']).chars().filter(char::is_ascii_digit).count();
    let value: f64 = number.parse().ok().filter(|_| digits >= TOO_MANY_DIGITS && UNITS.contains(&unit))?;
    Some(format!("{}{unit}", format!("{value:.*e}", KEPT_DIGITS - 1).parse::<f64>().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_of_one_is_singular_and_long_quantities_are_cut() {
        for (given, tidied) in [
            ("busy, in 1 detections.", "busy, in 1 detection."),
            ("1 samples are NaN, and were left out; they are lost", "1 sample is NaN, and was left out; they are lost"),
            ("1 H0 trials and 3 gaps are", "1 H0 trial and 3 gaps are"),
            ("at 1.9999999999999998GHz, for 1.22474487139ms", "at 2GHz, for 1.224745ms"),
            ("DC  -inf dBFS", "DC  zero"),
        ] {
            assert_eq!(tidied_prose(given), tidied);
        }
        for kept in ["21 samples, 0.1 times", "take 1 samples.cf32", "2.4123456789GHz", "x_1703512345.123456s"] {
            assert_eq!(tidied_prose(kept), kept);
        }
    }
}
