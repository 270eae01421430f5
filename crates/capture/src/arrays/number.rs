//! The type of an array's numbers.

use fdsense_dsp::{Encoding, Scalar};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NumberKind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number {
    kind: NumberKind,
    /// In bytes.
    pub width: usize,
    big_endian: bool,
}

impl Number {
    pub fn new(kind: NumberKind, width: usize, big_endian: bool) -> Option<Self> {
        let is_known = matches!(width, 2 | 4 | 8) || width == 1 && kind != NumberKind::Float;
        is_known.then_some(Self { kind, width, big_endian: big_endian && width > 1 })
    }

    /// Half floats and 64-bit integers are read as they stand, like doubles.
    pub fn encoding(self) -> Encoding {
        let scalar = match (self.kind, self.width) {
            (NumberKind::Signed, 1) => Scalar::I8,
            (NumberKind::Signed, 2) => Scalar::I16,
            (NumberKind::Signed, 4) => Scalar::I32,
            (NumberKind::Unsigned, 1) => Scalar::U8,
            (NumberKind::Unsigned, 2) => Scalar::U16,
            (NumberKind::Unsigned, 4) => Scalar::U32,
            (NumberKind::Float, 2 | 4) => Scalar::F32,
            _ => Scalar::F64,
        };
        Encoding { big_endian: self.big_endian, ..Encoding::little_endian(scalar) }
    }

    /// Fills `out` from every `stride` bytes.
    pub fn decode(self, bytes: &[u8], stride: usize, out: &mut [f64]) {
        let words = Words { bytes, stride, big_endian: self.big_endian };
        match (self.kind, self.width) {
            (NumberKind::Signed, 1) => words.map(out, |word| i8::from_le_bytes(word).into()),
            (NumberKind::Signed, 2) => words.map(out, |word| i16::from_le_bytes(word).into()),
            (NumberKind::Signed, 4) => words.map(out, |word| i32::from_le_bytes(word).into()),
            (NumberKind::Signed, _) => words.map(out, |word| i64::from_le_bytes(word) as f64),
            (NumberKind::Unsigned, 1) => words.map(out, |word| u8::from_le_bytes(word).into()),
            (NumberKind::Unsigned, 2) => words.map(out, |word| u16::from_le_bytes(word).into()),
            (NumberKind::Unsigned, 4) => words.map(out, |word| u32::from_le_bytes(word).into()),
            (NumberKind::Unsigned, _) => words.map(out, |word| u64::from_le_bytes(word) as f64),
            (NumberKind::Float, 2) => words.map(out, |word| half(u16::from_le_bytes(word))),
            (NumberKind::Float, 4) => words.map(out, |word| f32::from_le_bytes(word).into()),
            (NumberKind::Float, _) => words.map(out, f64::from_le_bytes),
        }
    }

    /// `None` if there are too few bytes.
    pub fn first_of(self, bytes: &[u8]) -> Option<f64> {
        let mut value = [0.0];
        self.decode(bytes.get(..self.width)?, self.width, &mut value);
        Some(value[0])
    }
}

struct Words<'a> {
    bytes: &'a [u8],
    stride: usize,
    big_endian: bool,
}

impl Words<'_> {
    fn map<const WIDTH: usize>(&self, out: &mut [f64], value: impl Fn([u8; WIDTH]) -> f64) {
        let words = self.bytes.chunks(self.stride).filter_map(|bytes| bytes.first_chunk::<WIDTH>().copied());
        for (out, mut word) in out.iter_mut().zip(words) {
            if self.big_endian {
                word.reverse();
            }
            *out = value(word);
        }
    }
}

fn half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let size = match (bits >> 10) & 0x1f {
        0 => fraction * 2f64.powi(-14),
        0x1f => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(i32::from(exponent) - 15),
    };
    if bits >> 15 == 0 { size } else { -size }
}
