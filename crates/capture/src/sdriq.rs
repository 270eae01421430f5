//! SDRangel's `.sdriq`: raw samples after a fixed header.

use crate::input::Input;
use crate::wav::little_endian;
use crate::{CaptureMetadata, Known, Options, Reader, interleaved};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::Hertz;
use fdsense_support::{Result, bad_input};

const HEADER: usize = 32;
const SOURCE: &str = "the .sdriq header";

/// Whether `head` starts with a header whose checksum is right.
pub(crate) fn is_sdriq(head: &[u8]) -> bool {
    head.get(28..HEADER).is_some_and(|sum| sum == crc32fast::hash(&head[..28]).to_le_bytes())
}

pub(crate) fn open(mut input: Input, options: &Options) -> Result<Reader> {
    let headers = input.peek(64 * HEADER)?.chunks(HEADER).take_while(|chunk| is_sdriq(chunk)).count();
    let surplus = headers.saturating_sub(1) * HEADER;
    // The last header may be skipped too, since it is read either way.
    let is_skipped = surplus > 0 && [surplus, surplus + HEADER].map(|bytes| bytes as u64).contains(&options.skip_bytes);
    if surplus > 0 && !is_skipped {
        return Err(bad_input!(
            "it has {headers} .sdriq headers in a row",
            "pass [key:skip-bytes={surplus}] to use the last"
        ));
    }
    input.consume(surplus);
    let head = input.peek(HEADER)?;
    let encoding = match little_endian(head, 20, 4) {
        16 if headers > 0 => Encoding::little_endian(Scalar::I16),
        24 if headers > 0 => Encoding { bits: 24, ..Encoding::little_endian(Scalar::I32) },
        _ => {
            return Err(bad_input!(
                "its .sdriq header is damaged, or has the old 24-byte layout",
                "mend it with SDRangel's rescuesdriq, or pass [key:skip-bytes=32] (24 for the old layout), [key:format] and [key:sample-rate]"
            ));
        }
    };
    let mut description = CaptureMetadata::new("SDRangel .sdriq", options.encoding_or(encoding, SOURCE));
    [description.sample_rate, description.center_frequency] = [little_endian(head, 0, 4), little_endian(head, 4, 8)]
        .map(|n| (n > 0).then(|| Known::new(Hertz(n as f64), SOURCE)));
    description.skipped_bytes = if is_skipped { options.skip_bytes } else { 0 };
    input.consume(HEADER);
    Ok(interleaved::to_the_end(description, input))
}
