//! IQ WAV and RF64. The chunks are parsed here because `hound` reports success with wrong data on real recordings.

use crate::input::Input;
use crate::interleaved::{self, ExtentSource, SampleExtent};
use crate::{CaptureMetadata, Known, Options, Reader, format};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Result, bad_input};

const HEADER: &str = "the WAV header";
const UNKNOWN_SIZE: u64 = 0xffff_ffff;
/// Only this much of a descriptive chunk is looked at.
const LONGEST_READ: u64 = 1 << 16;
const KNOWN_CHUNKS: [&[u8]; 12] =
    [b"data", b"kiwi", b"LIST", b"id3 ", b"ID3 ", b"auxi", b"JUNK", b"fact", b"cue ", b"bext", b"PEAK", b"rcvr"];

pub(crate) fn is_wav(head: &[u8]) -> bool {
    head.get(8..12) == Some(b"WAVE")
        && [b"RIFF", b"RF64", b"BW64", b"RIFX"].iter().any(|magic| head.starts_with(*magic))
}

/// The integer of `width` bytes at `at`, or 0 past the end.
pub(crate) fn little_endian(bytes: &[u8], at: usize, width: usize) -> u64 {
    bytes.get(at..at + width).map_or(0, |field| field.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte)))
}

pub(crate) fn open(mut input: Input, options: &Options) -> Result<Reader> {
    let head = input.peek(12)?;
    if !is_wav(head) || head.starts_with(b"RIFX") {
        return Err(bad_input!(
            "it has no little-endian WAV header",
            "if it holds bare samples, rename it and pass [key:format]"
        ));
    }
    let container = if head.starts_with(b"RIFF") { "WAV" } else { "RF64" };
    input.consume(12);
    let mut chunks = Chunks::default();
    let mut description = CaptureMetadata::new(container, Known::new(Encoding::little_endian(Scalar::I16), HEADER));
    let declared = chunks.walk_to_data(&mut input, &mut description)?;
    let Some((declared, format)) = declared.zip(chunks.format.take()) else {
        return Err(bad_input!(
            "its WAV header is cut off or damaged: no `fmt ` chunk comes before any data",
            "get a whole copy"
        ));
    };
    match little_endian(&format, 2, 2) {
        channels @ 2.. if channels % 2 == 0 => description.channels = channels as usize / 2,
        1 => return Err(format::not_iq("it is a mono WAV, so audio or a real-valued signal")),
        channels => return Err(format::not_iq(&format!("it is a WAV of {channels} channels"))),
    }
    description.encoding = match options.format {
        Some(encoding) => Known::new(encoding, "--format"),
        None => Known::new(Encoding::little_endian(scalar(&format)?), HEADER),
    };
    let rate = little_endian(&format, 4, 4);
    description.sample_rate = (rate > 0).then(|| Known::new(Hertz(rate as f64), HEADER));
    chunks.first = Some(declared);
    Ok(interleaved::reader(description, input, chunks))
}

fn scalar(format: &[u8]) -> Result<Scalar> {
    const EXTENSIBLE: u64 = 0xfffe;
    let tag = little_endian(format, if little_endian(format, 0, 2) == EXTENSIBLE { 24 } else { 0 }, 2);
    // Fewer valid bits sit at the top of their container, so the container sets the scale.
    let bits = little_endian(format, 14, 2);
    let frame = little_endian(format, 12, 2);
    let width = if bits == 24 && frame == 4 * little_endian(format, 2, 2) { 4 } else { bits.div_ceil(8) };
    match (tag, width) {
        (1, 1) => Ok(Scalar::U8),
        (1, 2) => Ok(Scalar::I16),
        (1, 3) => Ok(Scalar::I24),
        (1, 4) => Ok(Scalar::I32),
        (3, 4) => Ok(Scalar::F32),
        (3, 8) => Ok(Scalar::F64),
        _ => Err(bad_input!("its WAV encoding (tag {tag}, {bits} bits) is not PCM or float", "save it uncompressed")),
    }
}

#[derive(Default)]
struct Chunks {
    format: Option<Vec<u8>>,
    /// The data size from RF64's `ds64`.
    long_size: Option<u64>,
    /// KiwiSDR writes many small data chunks.
    many_chunks: bool,
    /// The size of the data chunk at which the header ended.
    first: Option<u64>,
    /// Bytes of the last data chunk that made no whole sample.
    slack: usize,
}

impl Chunks {
    /// Reads chunks up to the start of the next samples, and returns their declared size.
    fn walk_to_data(&mut self, input: &mut Input, description: &mut CaptureMetadata) -> Result<Option<u64>> {
        loop {
            let head = input.peek(8)?;
            let Some(&id) = head.first_chunk::<4>().filter(|id| head.len() >= 8 && id.iter().all(is_printable)) else {
                return Ok(None);
            };
            let size = little_endian(head, 4, 4);
            input.consume(8);
            if &id == b"data" {
                return Ok(Some(size));
            }
            let wanted = size.min(LONGEST_READ) as usize;
            let body = input.peek(wanted)?;
            let body = &body[..wanted.min(body.len())];
            let center = match &id {
                b"auxi" => center_in_auxi(body).map(|hertz| Known::new(hertz, "the auxi chunk")),
                b"rcvr" => Some(Known::new(Hertz(little_endian(body, 0, 4) as f64), "the rcvr chunk")),
                _ => None,
            };
            description.center_frequency = center.filter(|known| known.value.0 > 0.0).or(description.center_frequency);
            match &id {
                b"fmt " => self.format = Some(body.to_vec()),
                b"ds64" => self.long_size = Some(little_endian(body, 8, 8)),
                b"kiwi" => self.many_chunks = true,
                _ => {}
            }
            input.skip(size)?;
            // An odd chunk is padded to even, but not by every writer.
            if size % 2 == 1 && !input.peek(4)?.get(..4).is_some_and(|id| id == b"fmt " || KNOWN_CHUNKS.contains(&id)) {
                input.skip(1)?;
            }
        }
    }

    fn data_extent(&mut self, declared: u64, input: &Input, description: &mut CaptureMetadata) -> SampleExtent {
        let left = input.length.map(|length| length.saturating_sub(input.position));
        let size = match (declared, self.long_size) {
            (UNKNOWN_SIZE, Some(size)) => size,
            (UNKNOWN_SIZE, None) => return SampleExtent::default(),
            _ if self.many_chunks => declared,
            _ => {
                let wrapped = left.unwrap_or(0).saturating_sub(declared) >> 32 << 32;
                if wrapped > 0 {
                    description.warn(Doubt::WavSize, "the WAV's size field wrapped at 4 GiB; its true size was used");
                }
                declared + wrapped
            }
        };
        self.slack = (size % description.frame_bytes() as u64) as usize;
        SampleExtent { bytes: Some(size - self.slack as u64), ..SampleExtent::default() }
    }
}

impl ExtentSource for Chunks {
    fn next_extent(&mut self, input: &mut Input, description: &mut CaptureMetadata) -> Result<Option<SampleExtent>> {
        if let Some(declared) = self.first.take() {
            return Ok(Some(self.data_extent(declared, input, description)));
        }
        let slack = std::mem::take(&mut self.slack);
        let padded = slack + slack % 2;
        let left = input.length.map(|length| length.saturating_sub(input.position));
        let ahead = input.peek(padded + 8)?;
        let next = ahead.get(padded..).unwrap_or_default();
        let cut_header = next.len() < 8 && KNOWN_CHUNKS.iter().any(|id| id.starts_with(&next[..next.len().min(4)]));
        if !cut_header && !starts_a_chunk(next, left) {
            description
                .warn(Doubt::WavSize, "samples go on past the size in the WAV header; the file was read to its end");
            return Ok(Some(SampleExtent::default()));
        }
        if slack > 0 || (cut_header && !next.is_empty()) {
            description.warn_of_cut();
        }
        input.skip(padded as u64)?;
        let declared = self.walk_to_data(input, description)?;
        Ok(declared.map(|declared| self.data_extent(declared, input, description)))
    }
}

fn is_printable(byte: &u8) -> bool {
    (b' '..=b'~').contains(byte)
}

/// Tells a chunk's header from more samples. `left` is the number of bytes up to the end of the file.
fn starts_a_chunk(bytes: &[u8], left: Option<u64>) -> bool {
    if bytes.len() < 8 {
        return false;
    }
    let id = &bytes[..4];
    let plausible = id.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b' ' || byte == b'_')
        && little_endian(bytes, 4, 4) <= left.unwrap_or(u64::MAX).min(LONGEST_READ);
    plausible || KNOWN_CHUNKS.contains(&id)
}

/// `auxi` is a binary record, or XML in UTF-16 or UTF-8.
fn center_in_auxi(body: &[u8]) -> Option<Hertz> {
    let text: String = body.iter().filter(|byte| is_printable(byte)).map(|&byte| char::from(byte)).collect();
    if !text.starts_with("<?xml") && !text.starts_with("<SDR") {
        return Some(Hertz(little_endian(body, 32, 4) as f64));
    }
    let value = text.split_once("RadioCenterFreq=\"")?.1.split('"').next()?;
    value.parse().ok().filter(|hertz: &f64| hertz.is_finite()).map(Hertz)
}
