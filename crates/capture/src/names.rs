//! Metadata that recording programs put in their file names. An ambiguous name gives none.

use crate::{compression, format};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::{Hertz, quantity};

/// `1M6` is a sample rate up to this, and `433M92` a frequency.
const HIGHEST_RATE: f64 = 62e6;
const PROGRAMS: [&str; 6] = ["baseband_", "hackrf_2", "hdsdr_", "sdrconnect_", "sdrsharp_", "sdruno_"];
/// After one of these, `10k` is a length.
const COUNTED: [&str; 6] = ["samples", "sample", "samps", "samp", "points", "pts"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hints {
    pub encoding: Option<Encoding>,
    pub sample_rate: Option<Hertz>,
    pub center_frequency: Option<Hertz>,
    /// The program marks the file as demodulated audio.
    pub audio: bool,
}

/// `x.cu8` for `x.cu8.gz`.
pub(crate) fn without_compression(file_name: &str) -> &str {
    match file_name.rsplit_once('.') {
        Some((inner, extension)) if compression::EXTENSIONS.contains(&extension.to_lowercase().as_str()) => inner,
        _ => file_name,
    }
}

pub fn parse(file_name: &str) -> Hints {
    let name = without_compression(file_name).to_lowercase();
    let (stem, extension) = match name.rsplit_once('.') {
        Some((stem, extension)) if !extension.starts_with(|c: char| c.is_ascii_digit()) => (stem, extension),
        _ => (name.as_str(), ""),
    };
    let words: Vec<&str> = stem.split('_').collect();
    let hertz = |word: &str| word.parse::<u64>().ok().filter(|&n| n > 0).map(|n| Hertz(n as f64));
    let floats = |rate: &str, center: &str| Hints {
        encoding: Some(Encoding::little_endian(Scalar::F32)),
        sample_rate: hertz(rate),
        center_frequency: hertz(center),
        audio: false,
    };
    match words[..] {
        ["gqrx", _, _, center, rate, "fc", ..] => floats(rate, center),
        ["sigdigger", _, _, rate, center, "float32", "iq", ..] => floats(rate, center),
        ["gqrx", _, _, _] | ["audio", _, _, _] | [_, .., "af"] if extension == "wav" => {
            Hints { audio: true, ..Hints::default() }
        }
        [time, center, .., "iq"] if time.ends_with('z') && hertz(center).is_some() => {
            Hints { center_frequency: hertz(center), ..Hints::default() }
        }
        _ => {
            let hints = from_osmocom(stem).or_else(|| from_urh(stem)).unwrap_or_else(|| from_units(stem));
            Hints { encoding: encoding_in(stem), ..hints }
        }
    }
}

/// A word such as `cf32` or `sc16`.
fn encoding_in(stem: &str) -> Option<Encoding> {
    let named = stem
        .split(['_', '-', '.', ' '])
        .filter(|word| (3..=4).contains(&word.len()) && !word.chars().nth(1).is_some_and(char::is_numeric));
    match Vec::from_iter(named.filter_map(|word| format::lookup(word).ok().flatten()))[..] {
        [encoding] => Some(encoding),
        _ => None,
    }
}

/// osmocom_fft's `name-f2.450000e+09-s1.000000e+06-t20240101120000`.
fn from_osmocom(stem: &str) -> Option<Hints> {
    let field = |letter: char| {
        let number =
            stem.split('-').find_map(|field| field.strip_prefix(letter).filter(|number| number.contains("e+")))?;
        number.parse().ok().filter(|hertz: &f64| hertz.is_normal() && *hertz > 0.0).map(Hertz)
    };
    Some(Hints { sample_rate: Some(field('s')?), center_frequency: field('f'), ..Hints::default() })
}

/// Whether the name is that of a program which puts the centre frequency in its file names.
fn names_its_frequency(stem: &str) -> bool {
    let is_sdr_console = stem.starts_with(char::is_numeric) && stem.split(' ').count() == 3;
    is_sdr_console
        || stem.ends_with("hz_iq")
        || stem.ends_with("hz_rf")
        || PROGRAMS.iter().any(|program| stem.starts_with(program))
}

/// A number with a unit; a bare number in a name is a date or a counter.
fn with_unit(word: &str, suffix: &str) -> Option<Hertz> {
    let plain = word.ends_with(suffix) && word.starts_with(|c: char| c.is_ascii_digit()) && !word.contains('e');
    quantity::frequency(word).ok().filter(|value| plain && value.0 > 0.0)
}

/// `HackRF-20250411_183354-433_92MHz-2MSps-2MHz`: `_` is the decimal point, and the last field the bandwidth.
fn from_urh(stem: &str) -> Option<Hints> {
    let fields: Vec<String> = stem.split('-').map(|field| field.replace('_', ".")).collect();
    fields.windows(2).find_map(|pair| {
        let center = with_unit(&pair[0], "hz")?;
        let rate = with_unit(&pair[1], "sps")?;
        // Without URH's bandwidth at the end, the first field may be one.
        let is_center = center.0 > rate.0 || fields.last().is_some_and(|last| with_unit(last, "hz").is_some());
        Some(Hints { sample_rate: Some(rate), center_frequency: is_center.then_some(center), ..Hints::default() })
    })
}

/// rtl_433's `433.92M_250k`, `1M6`, and any word that ends in `Hz` or `sps`.
fn from_units(stem: &str) -> Hints {
    let mut rates = Vec::new();
    let mut centers = Vec::new();
    let mut unsure = Vec::new();
    let words: Vec<&str> = stem.split(['_', '-', ' ']).collect();
    for (index, word) in words.iter().enumerate() {
        // In `2_4Msps` the `_` may be a decimal point.
        let is_short_number = |word: &str| (1..=3).contains(&word.len()) && word.bytes().all(|b| b.is_ascii_digit());
        if index > 0
            && is_short_number(words[index - 1])
            && word.find(['k', 'm', 'g']).is_some_and(|at| is_short_number(&word[..at]))
        {
            continue;
        }
        if words.get(index + 1).is_some_and(|next| COUNTED.contains(next)) && word.ends_with(['k', 'm']) {
            continue;
        }
        rates.extend(with_unit(word, "sps").or(with_unit(word, "k")));
        if names_its_frequency(stem) { &mut centers } else { &mut unsure }.extend(with_unit(word, "hz"));
        unsure.extend(with_unit(word, "m"));
        if let Some((whole, fraction)) = word.split_once('m').filter(|(w, f)| is_short_number(w) && is_short_number(f))
            && let Ok(value) = quantity::frequency(&format!("{whole}.{fraction}m"))
        {
            if value.0 <= HIGHEST_RATE { &mut rates } else { &mut centers }.push(value);
        }
    }
    // A lone `40M` or `4MHz` could as well be the rate.
    centers.extend(unsure.into_iter().filter(|value| !rates.is_empty() || value.0 > HIGHEST_RATE));
    let only =
        |values: Vec<Hertz>| values.first().copied().filter(|first| first.0 > 0.0 && values.iter().all(|v| v == first));
    let sample_rate = only(rates);
    // One that fits in the sample rate may be the signal's bandwidth.
    let is_center = |center: &Hertz| names_its_frequency(stem) || sample_rate.is_none_or(|rate| center.0 > rate.0);
    Hints { sample_rate, center_frequency: only(centers).filter(is_center), ..Hints::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_program_s_names_are_read_and_doubtful_ones_are_not() {
        for (name, rate, center) in [
            ("gqrx_20240101_120000_145500000_1800000_fc.raw", 1.8e6, 145.5e6),
            ("gqrx_renamed.raw", 0.0, 0.0),
            ("ġ6.raw", 0.0, 0.0),
            ("sigdigger_20240101_120000Z_250000_433920000_float32_iq.raw", 250e3, 433.92e6),
            ("g001_433.92M_250k.cu8", 250e3, 433.92e6),
            ("G001_868M_1024K.CU8", 1.024e6, 868e6),
            ("rtlsdr_868.950M_1M6_samples2.cu8", 1.6e6, 868.95e6),
            ("x_433M92_2.4Msps.cs8", 2.4e6, 433.92e6),
            ("HackRF-20250411_183354-433_92MHz-2_5MSps-2MHz.complex16s", 2.5e6, 433.92e6),
            ("SDRSharp_20180101_120000Z_403000000Hz_IQ.wav", 0.0, 403e6),
            ("baseband_100000000Hz_12-30-45_01-02-2024.wav", 0.0, 100e6),
            ("HDSDR_20230515_072359Z_15047kHz_RF.wav", 0.0, 15047e3),
            ("19-Jan-2020 175024.012 162.550MHz.wav", 0.0, 162.55e6),
            ("20200813T065220Z_77500_JO51xl_iq.wav", 0.0, 77500.0),
            ("limem_ph3weak_40m", 0.0, 0.0),
            ("dot11n_6.5mbps.dat", 0.0, 0.0),
            ("take_2_4Msps.cu8", 0.0, 0.0),
            ("name-f2.450000e+09-s1.000000e+06-t20240101120000.cfile", 1e6, 2.45e9),
            ("g001_433.92M_250k.cu8.gz", 250e3, 433.92e6),
            ("2024-01-01_12-00-00_1000000SPS_137100000Hz.s16", 1e6, 137.1e6),
            ("usrp_2450MHz_10k_samples.cs16", 0.0, 2.45e9),
            ("Tx_20MHz_61.44Msps.cf32", 61.44e6, 0.0),
            ("nr_100MHz_122.88Msps.cf32", 122.88e6, 0.0),
            ("hf_7.1MHz_2Msps.cf32", 2e6, 7.1e6),
            ("lte-20MHz-30.72Msps.cf32", 30.72e6, 0.0),
            ("lora_4MHz_cf32.iq", 0.0, 0.0),
            ("dab_1050kHz.wav", 0.0, 0.0),
            ("SDRuno_20200101_120000Z_1050kHz.wav", 0.0, 1050e3),
            ("a_1Msps_2Msps_100MHz_2MHz.cu8", 0.0, 0.0),
        ] {
            let hints = parse(name);
            assert_eq!(
                (hints.sample_rate.unwrap_or_default().0, hints.center_frequency.unwrap_or_default().0),
                (rate, center),
                "{name}"
            );
        }
        assert!(
            parse("HDSDR_20230515_072359Z_15047kHz_AF.wav").audio && parse("gqrx_20240101_120000_433920000.wav").audio
        );
    }
}
