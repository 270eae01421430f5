//! Infers metadata, and which arrays are I and Q, from the names of variables and columns.

use crate::{CaptureMetadata, Known};
use fdsense_model::Hertz;

/// A bare rate or frequency below this may be in kHz or MHz.
pub(crate) const LEAST_SURE_HERTZ: f64 = 8000.0;
const IQ_WORDS: [[&str; 2]; 6] =
    [["i", "q"], ["r", "i"], ["re", "im"], ["real", "imag"], ["real", "imaginary"], ["inphase", "quadrature"]];
const OTHER_WORDS: [&str; 12] =
    ["mag", "magnitude", "abs", "phase", "angle", "db", "dbm", "dbfs", "power", "psd", "freq", "frequency"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Rate,
    /// One over the rate.
    Period,
    Frequency,
}

#[derive(Clone, Copy)]
pub(crate) struct Fact {
    pub quantity: Quantity,
    source: &'static str,
}

macro_rules! facts {
    ($($quantity:ident: $($name:literal)*;)*) => {
        &[$($(($name, Fact { quantity: Quantity::$quantity, source: concat!("the file's `", $name, "`") }),)*)*]
    };
}

const FACTS: &[(&str, Fact)] = facts! {
    Rate: "fs" "fsamp" "sr" "srate" "samp_rate" "sample_rate" "sampling_rate" "sample_frequency" "sampling_frequency"
        "sample_freq" "sampling_freq" "rx_rate" "clock";
    Period: "XDelta";
    Frequency: "fc" "center_freq" "centre_freq" "center_frequency" "centre_frequency" "carrier_frequency" "rx_freq" "InputCenter"
        "rf_carrier_frequency";
};

pub(crate) const TEKTRONIX_FREQUENCY: Fact = Fact { quantity: Quantity::Frequency, source: "the file's `Frequency`" };

/// The words of a name in lower case, split at punctuation, at a capital and around digits.
pub(crate) fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().take(256).collect();
    let mut spaced = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let before = letters[index.saturating_sub(1)];
        let opens_a_word = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        let is_new_word = letter.is_uppercase() && (before.is_lowercase() || opens_a_word);
        if is_new_word || letter.is_numeric() != before.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
    }
    let spaced = Vec::from_iter(spaced.split_whitespace()).join(" ").to_lowercase();
    format!(" {spaced}").replace(" in phase", " inphase").split_whitespace().map(str::to_owned).collect()
}

/// What a scalar of that name is, whatever its case and punctuation.
pub(crate) fn fact(name: &str) -> Option<Fact> {
    let joined = words(name).concat();
    let bare = joined.strip_suffix("hz").unwrap_or(&joined);
    FACTS.iter().find(|(known, _)| known.replace('_', "").eq_ignore_ascii_case(bare)).map(|&(_, fact)| fact)
}

/// Gives `description` the rate and the frequency on which these scalars agree.
pub(crate) fn adopt(found: &[(Fact, f64)], description: &mut CaptureMetadata) {
    let mut frequencies = Vec::new();
    let mut rates = Vec::new();
    for &(fact, value) in found {
        match fact.quantity {
            Quantity::Frequency => frequencies.push(Known::new(Hertz(value), fact.source)),
            Quantity::Rate => rates.push(Known::new(Hertz(value), fact.source)),
            Quantity::Period => rates.push(Known::new(Hertz(value.recip()), fact.source)),
        }
    }
    let agreed = |all: &[Known<Hertz>]| {
        let first = all.first().copied()?;
        let is_sure = first.value.0.is_finite() && first.value.0 >= LEAST_SURE_HERTZ;
        (is_sure && all.iter().all(|other| other.value.is_about(first.value))).then_some(first)
    };
    description.center_frequency = agreed(&frequencies);
    description.sample_rate = agreed(&rates);
    if description.sample_rate.is_none()
        && let Some(Known { value, source }) = rates.first()
    {
        let doubt =
            if agreed(&rates[..1]).is_some() { "but the file has another rate too" } else { "which may not be in Hz" };
        description.unclear_rate = Some(format!("{source} is {}, {doubt}", value.0));
    }
}

/// The indices of each pair of names that differ only in a word for I and one for Q, such as `rx_re` and `rx_im`.
pub(crate) fn iq_pairs(names: &[&str]) -> Vec<[usize; 2]> {
    let all = Vec::from_iter(names.iter().map(|name| words(name)));
    let mut pairs = Vec::new();
    for (index, name) in all.iter().enumerate() {
        for (place, word) in name.iter().enumerate() {
            for [_, partner] in IQ_WORDS.iter().filter(|[first, _]| first == word) {
                let mut wanted = name.clone();
                wanted[place] = (*partner).to_owned();
                pairs.extend(all.iter().position(|other| *other == wanted).map(|other| [index, other]));
            }
        }
    }
    pairs
}

/// The same for names that differ only in an I and a Q at their start or end, such as `Ichannel` and `qchannel`.
pub(crate) fn joined_iq_pairs(names: &[&str]) -> Vec<[usize; 2]> {
    let all = Vec::from_iter(names.iter().map(|name| name.to_lowercase()));
    let mut pairs = Vec::new();
    for (index, name) in all.iter().enumerate() {
        let (group, own) = name.split_at(name.rfind(['/', '.']).map_or(0, |at| at + 1));
        let starting = own.strip_prefix('i').map(|rest| format!("{group}q{rest}"));
        for wanted in starting.into_iter().chain(name.strip_suffix('i').map(|rest| format!("{rest}q"))) {
            pairs.extend(all.iter().position(|other| *other == wanted).map(|other| [index, other]));
        }
    }
    pairs
}

/// Whether it is the name of a magnitude, a phase or a spectrum's axis.
pub(crate) fn is_not_iq(name: &str) -> bool {
    words(name).iter().any(|word| OTHER_WORDS.contains(&word.as_str()))
}

/// Whether `values` rise as a time or an index does.
pub(crate) fn never_falls(values: &[f64]) -> bool {
    values.len() >= 3 && values.is_sorted() && values[0] < values[values.len() - 1]
}

/// Whether they also rise at a constant rate, which tells a time axis from a slowly rising signal.
pub(crate) fn rises_evenly(values: &[f64]) -> bool {
    let [first, .., last] = values[..] else { return false };
    let step = (last - first) / (values.len() - 1) as f64;
    let is_on_the_line =
        |(index, value): (usize, &f64)| (first + step * index as f64 - value).abs() <= 0.01 * (last - first);
    values.len() >= 16 && never_falls(values) && values.iter().enumerate().all(is_on_the_line)
}

/// Which of a compound's fields are I and Q.
pub(crate) fn iq_fields(names: &[&str]) -> Option<[usize; 2]> {
    match iq_pairs(names)[..] {
        [pair] => Some(pair),
        [] if names.len() == 2 && !names.iter().any(|name| is_not_iq(name) || is_time(name)) => Some([0, 1]),
        _ => None,
    }
}

pub(crate) fn is_time(name: &str) -> bool {
    words(name).first().is_some_and(|word| ["t", "time", "timestamp", "seconds", "zeit"].contains(&word.as_str()))
}
