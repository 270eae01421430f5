//! Samples as bytes.

use crate::simd::multiversion;
use crate::{Complex32, floats, floats_mut};

/// The type of one I or Q value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I24,
    I32,
    U32,
    F32,
    F64,
}

/// How interleaved I and Q are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    pub scalar: Scalar,
    pub big_endian: bool,
    /// An integer is divided by 2^(bits−1). This is less than the type's width where the top bits are unused.
    pub bits: u32,
}

impl Encoding {
    pub const fn little_endian(scalar: Scalar) -> Self {
        let bits = match scalar {
            Scalar::I8 | Scalar::U8 => 8,
            Scalar::I16 | Scalar::U16 => 16,
            Scalar::I24 => 24,
            Scalar::I32 | Scalar::U32 | Scalar::F32 => 32,
            Scalar::F64 => 64,
        };
        Self { scalar, big_endian: false, bits }
    }

    /// The size of one complex sample.
    pub fn sample_bytes(self) -> usize {
        Self::little_endian(self.scalar).bits as usize / 4
    }

    pub fn is_float(self) -> bool {
        matches!(self.scalar, Scalar::F32 | Scalar::F64)
    }

    /// The stored value that stands for 1.
    pub fn full_scale(self) -> f64 {
        if self.is_float() { 1.0 } else { f64::from(1u32 << (self.bits - 1)) }
    }

    /// The magnitude from which I or Q counts as clipped: the top code of a converter of up to 12 bits, however stored.
    pub fn clipping_level(self) -> f32 {
        1.0 - 1.0 / (1 << (self.bits.min(12) - 1)) as f32
    }

    /// Fills `out` from the first bytes of `bytes`.
    pub fn decode(self, bytes: &[u8], out: &mut [Complex32]) {
        let out = floats_mut(out);
        let scale = (1.0 / self.full_scale()) as f32;
        let big = self.big_endian;
        match self.scalar {
            Scalar::I8 => convert(bytes, out, big, move |[b]| f32::from(b as i8) * scale),
            Scalar::U8 => convert(bytes, out, big, move |[b]| f32::from(b) * scale - 1.0),
            Scalar::I16 => convert(bytes, out, big, move |b| f32::from(i16::from_le_bytes(b)) * scale),
            Scalar::U16 => convert(bytes, out, big, move |b| f32::from(u16::from_le_bytes(b)) * scale - 1.0),
            Scalar::I24 => {
                convert(bytes, out, big, move |[a, b, c]| (i32::from_le_bytes([0, a, b, c]) >> 8) as f32 * scale)
            }
            Scalar::I32 => convert(bytes, out, big, move |b| i32::from_le_bytes(b) as f32 * scale),
            Scalar::U32 => convert(bytes, out, big, move |b| (i32::from_le_bytes(b) ^ i32::MIN) as f32 * scale),
            Scalar::F32 => convert(bytes, out, big, f32::from_le_bytes),
            Scalar::F64 => convert(bytes, out, big, move |b| f64::from_le_bytes(b) as f32),
        }
    }

    /// The signed integer that stands for `value`, rounded and held within range.
    pub fn quantise(self, value: f32) -> i64 {
        let full_scale = self.full_scale();
        (f64::from(value) * full_scale).round_ties_even().clamp(-full_scale, full_scale - 1.0) as i64
    }

    /// Appends `samples` to `bytes`.
    pub fn encode(self, samples: &[Complex32], bytes: &mut Vec<u8>) {
        if self == Self::little_endian(Scalar::F32) && cfg!(target_endian = "little") {
            return bytes.extend_from_slice(bytemuck::cast_slice(samples));
        }
        let width = self.sample_bytes() / 2;
        for &value in floats(samples) {
            let word = match self.scalar {
                Scalar::F32 => u64::from(value.to_bits()),
                Scalar::F64 => f64::from(value).to_bits(),
                Scalar::U8 | Scalar::U16 | Scalar::U32 => (self.quantise(value) + self.full_scale() as i64) as u64,
                Scalar::I8 | Scalar::I16 | Scalar::I24 | Scalar::I32 => self.quantise(value) as u64,
            };
            if self.big_endian {
                bytes.extend_from_slice(&word.to_be_bytes()[8 - width..]);
            } else {
                bytes.extend_from_slice(&word.to_le_bytes()[..width]);
            }
        }
    }
}

fn convert<const N: usize>(bytes: &[u8], out: &mut [f32], big_endian: bool, value: impl Fn([u8; N]) -> f32) {
    let words = bytes.as_chunks::<N>().0;
    if big_endian {
        map_words(words, out, |word| value(std::array::from_fn(|i| word[N - 1 - i])));
    } else {
        multiversion!(map_words(words, out, value));
    }
}

#[inline(always)]
fn map_words<const N: usize>(words: &[[u8; N]], out: &mut [f32], value: impl Fn([u8; N]) -> f32) {
    for (out, word) in out.iter_mut().zip(words) {
        *out = value(*word);
    }
}
