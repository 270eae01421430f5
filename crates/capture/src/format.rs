//! The names of sample formats.

use fdsense_dsp::{Complex32, Encoding, Scalar};
use fdsense_support::{Doubt, Error, Result, Warning, bad_input};
use std::fmt;
use std::str::FromStr;

/// Each type's SigMF name first, then its other names. URH's numbers count both components.
const NAMES: [(Scalar, &[&str]); 9] = [
    (Scalar::F32, &["cf32", "fc32", "cfile", "complex", "complex64"]),
    (Scalar::F64, &["cf64", "fc64", "complex128"]),
    (Scalar::I32, &["ci32", "cs32", "sc32", "c32"]),
    (Scalar::U32, &["cu32"]),
    (Scalar::I24, &["ci24", "cs24"]),
    (Scalar::I16, &["ci16", "cs16", "sc16", "c16", "complex32s"]),
    (Scalar::U16, &["cu16", "complex32u"]),
    (Scalar::I8, &["ci8", "cs8", "sc8", "c8", "complex16s"]),
    (Scalar::U8, &["cu8", "uc8", "complex16u"]),
];

const REAL_TYPES: [&str; 11] = ["f32", "f64", "s32", "s16", "s8", "i32", "i16", "i8", "u32", "u16", "u8"];

/// bladeRF's format: 16-bit words with a full scale of 2048.
const SC16Q11: Encoding = Encoding { bits: 12, ..Encoding::little_endian(Scalar::I16) };

/// How samples are stored. It parses from a name such as `cf32`, `cs16`, `cu8` or `ci16_be`, and prints as SigMF's name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleFormat(Encoding);

impl SampleFormat {
    /// The bits of I or Q, where they do not fill the word that stores them.
    pub fn bits_if_fewer(self) -> Option<u32> {
        let bits = self.0.bits as usize;
        (bits != 4 * self.0.sample_bytes()).then_some(bits as u32)
    }
}

impl FromStr for SampleFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        parse(name).map(Self)
    }
}

impl fmt::Display for SampleFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&name(self.0))
    }
}

pub fn of_encoding(encoding: Encoding) -> SampleFormat {
    SampleFormat(encoding)
}

pub fn encoding(format: SampleFormat) -> Encoding {
    format.0
}

/// The encoding that `name` stands for, or `None` if it is no format's name. A real-valued format is an error.
pub(crate) fn lookup(name: &str) -> Result<Option<Encoding>> {
    let lower = name.trim().to_lowercase();
    let stem = lower.strip_suffix("_le").or(lower.strip_suffix("_be")).unwrap_or(&lower);
    if let Some(encoding) = of_real(&lower) {
        return Err(real_or_interleaved(&format!("`{name}` is a real-valued format"), encoding));
    }
    if stem == "sc16q11" || stem == "sc16_q11" {
        return Ok(Some(SC16Q11));
    }
    let found =
        NAMES.iter().find(|(_, names)| names.contains(&stem)).map(|&(scalar, _)| Encoding::little_endian(scalar));
    Ok(found.map(|encoding| Encoding { big_endian: lower.ends_with("_be") && encoding.bits > 8, ..encoding }))
}

/// For a real-valued format such as `ri16_le` or `s16`: the complex one of the same numbers.
pub(crate) fn of_real(name: &str) -> Option<Encoding> {
    let name = name.trim().to_lowercase();
    let bare = name.strip_prefix('r').unwrap_or(&name);
    let stem = bare.strip_suffix("_le").or(bare.strip_suffix("_be")).unwrap_or(bare);
    REAL_TYPES.contains(&stem).then(|| lookup(&format!("c{bare}")).ok().flatten())?
}

pub fn parse(name: &str) -> Result<Encoding> {
    lookup(name)?.ok_or_else(|| {
        bad_input!(
            "`{name}` is not a sample format",
            "use cf32, cf64, cs32, cs16, cs8, cu8, cu16, sc16q11, or a SigMF name such as ci16_be"
        )
    })
}

/// The SigMF name of the stored type.
pub fn name(encoding: Encoding) -> String {
    let stem = NAMES.iter().find(|(scalar, _)| *scalar == encoding.scalar).map_or("", |(_, names)| names[0]);
    match (encoding.sample_bytes(), encoding.big_endian) {
        (2, _) => stem.to_owned(),
        (_, false) => format!("{stem}_le"),
        (_, true) => format!("{stem}_be"),
    }
}

/// As people say it, and `--format` takes it: `cs16` for `ci16_le`.
pub(crate) fn usual_name(encoding: Encoding) -> String {
    name(encoding).replace("ci", "cs").replace("_le", "")
}

/// Converts stored numbers to units of full scale.
#[derive(Clone, Copy)]
pub(crate) struct SampleScale {
    factor: f64,
    zero: f64,
}

impl SampleScale {
    pub fn of(encoding: Encoding) -> Self {
        let is_unsigned = matches!(encoding.scalar, Scalar::U8 | Scalar::U16 | Scalar::U32);
        Self { factor: encoding.full_scale().recip(), zero: f64::from(is_unsigned) }
    }

    pub fn sample(self, i: f64, q: f64) -> Complex32 {
        Complex32::new((i * self.factor - self.zero) as f32, (q * self.factor - self.zero) as f32)
    }
}

/// `noise` is in units of full scale.
pub fn coarseness_warning(encoding: Encoding, noise: f64) -> Option<Warning> {
    let rounding = if encoding.is_float() { 0.0 } else { 4f64.powi(1 - encoding.bits as i32) / 6.0 / noise };
    let message =
        format!("quantisation adds {:.1}% to the noise in this format; use one with more bits", 100.0 * rounding);
    (rounding > 0.01).then(|| Warning::new(Doubt::CoarseFormat, message))
}

/// Some programs call interleaved I and Q real.
pub(crate) fn real_or_interleaved(why: &str, encoding: Encoding) -> Error {
    let name = usual_name(encoding);
    bad_input!(
        "{why}, not IQ",
        "if it holds I and Q in turn, pass [key:format={name}]; otherwise record complex baseband"
    )
}

pub(crate) fn not_iq(why: &str) -> Error {
    bad_input!("{why}, not IQ", "record complex baseband (I and Q), not audio or real samples")
}
