//! Numbers with units, as people type them.

use crate::{Decibels, Hertz, Seconds};
use fdsense_support::{Error, Result, bad_input};
use std::fmt;

/// Spellings in lower case, each with its power of ten.
type Units = &'static [(&'static str, i32)];

const TIME: Units = &[("s", 0), ("sec", 0), ("ms", -3), ("msec", -3), ("us", -6), ("usec", -6), ("ns", -9)];
const PER_SECOND: [&str; 5] = ["hz", "s/s", "sps", "sa/s", ""];
const PREFIXES: Units = &[("", 0), ("k", 3), ("m", 6), ("g", 9)];

/// A decimal number kept as text, so that `2.44ms` and `0.00244s` give the same float.
struct WrittenNumber {
    digits: String,
    exponent: i32,
    unit: String,
}

impl WrittenNumber {
    fn parse(text: &str) -> Result<Self> {
        let plain: String = (text.trim().chars())
            .map(|c| match c {
                '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
                'µ' | 'μ' | 'Μ' => 'u',
                c => c.to_ascii_lowercase(),
            })
            .collect();
        if plain.contains(',') {
            return Err(bad_input!(
                "`{text}` has a comma, which could be a decimal comma or a thousands separator",
                "use a point for decimals and no separators, as in 2.44"
            ));
        }
        let number_end = |s: &str, point: bool| {
            let in_number =
                |at: usize, c: char| c.is_ascii_digit() || (point && c == '.') || (at == 0 && matches!(c, '+' | '-'));
            s.char_indices().find(|&(at, c)| !in_number(at, c)).map_or(s.len(), |(at, _)| at)
        };
        let (digits, mut rest) = plain.split_at(number_end(&plain, true));
        let mut exponent = 0;
        if let Some(after) = rest.strip_prefix('e') {
            let (power, tail) = after.split_at(number_end(after, false));
            if let Ok(power) = power.parse::<i16>() {
                exponent = i32::from(power);
                rest = tail;
            }
        }
        if digits.parse::<f64>().is_err() {
            return Err(bad_input!("`{text}` is not a number", "write digits such as 2.44 or 1e-5, then any unit"));
        }
        Ok(Self { digits: digits.to_owned(), exponent, unit: rest.split_whitespace().collect() })
    }

    fn times_ten_to(&self, power: i32) -> Result<f64> {
        finite(format!("{}e{}", self.digits, self.exponent + power).parse().unwrap_or(f64::NAN))
    }

    fn in_units(&self, units: Units) -> Option<Result<f64>> {
        units.iter().find(|(name, _)| *name == self.unit).map(|&(_, power)| self.times_ten_to(power))
    }

    fn wrong_unit(&self, text: &str, kind: &str, spellings: &[&str]) -> Error {
        let number =
            if self.exponent == 0 { self.digits.clone() } else { format!("{}e{}", self.digits, self.exponent) };
        let choices = spellings.iter().map(|unit| format!("{number}{unit}")).collect::<Vec<_>>().join(" or ");
        if self.unit.is_empty() {
            bad_input!("`{text}` has no unit, and {kind} needs one", "write {choices}")
        } else {
            bad_input!("`{text}` is not {kind}", "write {choices}")
        }
    }
}

fn finite(value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(bad_input!("the number is too large", "check its exponent")) }
}

/// A time with its unit, as in `2.44ms`.
pub fn time(text: &str) -> Result<Seconds> {
    let written = WrittenNumber::parse(text)?;
    let seconds = match written.unit.as_str() {
        "min" => written.times_ten_to(0)? * 60.0,
        "h" => written.times_ten_to(0)? * 3600.0,
        _ => written.in_units(TIME).ok_or_else(|| written.wrong_unit(text, "a time", &["s", "ms", "us"]))??,
    };
    finite(seconds).map(Seconds)
}

/// A frequency or a sample rate. A bare number is in Hz, unless it is so small that MHz may be meant.
pub fn frequency(text: &str) -> Result<Hertz> {
    let written = WrittenNumber::parse(text)?;
    let prefix = |suffix: &str| PREFIXES.iter().find(|(name, _)| written.unit.strip_suffix(suffix) == Some(name));
    let wrong = || written.wrong_unit(text, "a frequency", &["Hz", "kHz", "MHz"]);
    let &(_, power) = PER_SECOND.into_iter().find_map(prefix).ok_or_else(wrong)?;
    let hertz = written.times_ten_to(power)?;
    if written.unit.is_empty() && hertz != 0.0 && hertz.abs() < 8000.0 {
        return Err(wrong());
    }
    Ok(Hertz(hertz))
}

/// A ratio in dB, as in `-10dB`.
pub fn decibels(text: &str) -> Result<Decibels> {
    level(text, "dB")
}

/// A level in `unit`, which is `dB`, `dBFS` or `dBm`.
pub fn level(text: &str, unit: &str) -> Result<Decibels> {
    let written = WrittenNumber::parse(text)?;
    if written.unit.starts_with("db") && !written.unit.eq_ignore_ascii_case(unit) {
        // The same number against another reference would be another level.
        let meaning = match unit {
            "dBm" => "the power in the whole band; to a density in dBm/Hz, add 10·log10 of the sample rate",
            "dBFS" => "a level against the converter's full scale, as `fdsense inspect` shows it",
            _ => "a ratio; for a power over the noise, subtract the noise's own level",
        };
        return Err(bad_input!("`{text}` is not a level in {unit}", "convert it: {unit} here is {meaning}"));
    }
    if !written.unit.eq_ignore_ascii_case(unit) {
        return Err(written.wrong_unit(text, &format!("a level in {unit}"), &[unit]));
    }
    written.times_ten_to(0).map(Decibels)
}

/// A plain number or a percentage.
pub fn number(text: &str) -> Result<f64> {
    let written = WrittenNumber::parse(text)?;
    if written.unit == "db" {
        let ratio = Decibels(written.times_ten_to(0)?).to_power().0;
        return Err(bad_input!("`{text}` is not a plain number", "write the ratio itself, which is {ratio:.3e}"));
    }
    if written.unit.ends_with("hz") {
        return Err(bad_input!(
            "`{text}` is not a plain number",
            "write a frequency as a share of the sample rate, as in 0.1"
        ));
    }
    written.in_units(&[("", 0), ("%", -2)]).ok_or_else(|| written.wrong_unit(text, "a plain number", &[""]))?
}

/// A whole number, which may be written `20000`, `20_000` or `2e4`.
pub fn count(text: &str) -> Result<u64> {
    let plain = text.trim().replace('_', "");
    if let Ok(exact) = plain.parse() {
        return Ok(exact);
    }
    let value = number(&plain)?;
    if value.fract() != 0.0 || !(0.0..9e15).contains(&value) {
        return Err(bad_input!("`{text}` is not a whole number from 0 up", "write one such as 40 or 1e6"));
    }
    Ok(value as u64)
}

/// Writes `value` in the first of `units` that leaves a digit before the point.
pub(crate) fn format(value: f64, units: Units, significant: Option<usize>) -> String {
    let scientific = match significant {
        Some(digits) => format!("{value:.*e}", digits.saturating_sub(1)),
        None => format!("{value:e}"),
    };
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let (unit, power) = *units.iter().find(|(_, power)| exponent >= *power).unwrap_or(&units[units.len() - 1]);
    // The point moves in the text, because multiplying would change the last digit.
    let sign = if value < 0.0 { "-" } else { "" };
    let digits = mantissa.replace(['-', '.'], "");
    let padded = match exponent - power {
        _ if !value.is_finite() => return format!("{value}{unit}"),
        shift @ -6..0 => format!("0.{}{digits}", "0".repeat((-shift - 1) as usize)),
        shift @ 0..=9 => {
            let mut whole = format!("{digits:0<width$}", width = shift as usize + 1);
            whole.insert(shift as usize + 1, '.');
            whole
        }
        shift => return format!("{mantissa}e{shift}{unit}"),
    };
    format!("{sign}{}{unit}", padded.trim_end_matches('0').trim_end_matches('.'))
}

// With no precision these print every digit, so that the text parses back to the same value.
// A precision counts significant digits.
impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format(self.0, &[("s", 0), ("ms", -3), ("us", -6), ("ns", -9)], f.precision()))
    }
}

impl fmt::Display for Hertz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format(self.0, &[("GHz", 9), ("MHz", 6), ("kHz", 3), ("Hz", 0)], f.precision()))
    }
}

impl fmt::Display for Decibels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format(self.0, &[("dB", 0)], f.precision()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_value_give_one_float() {
        for text in ["1e-05s", "10us", "10 µs", "10\u{a0}μs", "0.01MS", "+10000ns"] {
            assert_eq!(time(text), Ok(Seconds(1e-5)), "{text}");
        }
        for text in ["6e6Hz", "6MS/s", "6 mhz", "6000 ksps", "6M", "6000000"] {
            assert_eq!(frequency(text), Ok(Hertz(6e6)), "{text}");
        }
        assert_eq!(decibels("\u{2212}20 DB"), Ok(Decibels(-20.0)));
        assert_eq!(count("2e4"), Ok(20_000));
    }

    #[test]
    fn an_ambiguous_value_is_refused_with_spellings_that_work() {
        assert_eq!(time("2.44").unwrap_err().cure(), "write 2.44s or 2.44ms or 2.44us");
        assert_eq!(decibels("-20").unwrap_err().cure(), "write -20dB");
        assert!(time("2,44ms").unwrap_err().cause().contains("comma"));
        for text in ["6", "6ms", "nan", "inf", "1e999Hz", "", "1 2MHz"] {
            assert!(frequency(text).is_err(), "{text}");
        }
        assert!(decibels("-20dBm").unwrap_err().cure().contains("subtract the noise"));
        assert!(number("-110dB").unwrap_err().cure().ends_with("1.000e-11"));
    }

    #[test]
    fn minutes_that_overflow_as_seconds_are_refused() {
        assert_eq!(time("4e307min").unwrap_err().cause(), "the number is too large");
    }

    #[test]
    fn printing_is_short_and_can_be_rounded() {
        assert_eq!(Seconds(0.00244).to_string(), "2.44ms");
        assert_eq!(format!("{:.4}", Hertz(1e8 / 17.0)), "5.882MHz");
    }
}
