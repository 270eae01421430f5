//! Files of bare samples, and SDRangel's `.sdriq`, which adds a fixed header.

use crate::channels::MOST_CHANNELS;
use crate::input::Input;
use crate::names::Hints;
use crate::{CaptureMetadata, Known, Options, Reader, format, format_check, interleaved};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Result, bad_input, text};

pub(crate) const CONTAINER: &str = "raw";
const SDRIQ_HEADER: usize = 32;
const SIDECAR_LIMIT: u64 = 1 << 20;

pub(crate) fn open(mut input: Input, extension: &str, hints: &Hints, options: &Options) -> Result<Reader> {
    skip(&mut input, options.skip_bytes)?;
    let encoding = match options.format {
        Some(encoding) => Some(Known::new(encoding, "--format")),
        None => format::lookup(extension)?.map(|encoding| Known::new(encoding, "the file's extension")),
    };
    let Some(encoding) = encoding.or(hints.encoding.map(|encoding| Known::new(encoding, "the file's name"))) else {
        let guess = format_check::guess(input.peek(format_check::BYTES)?).map(format::usual_name);
        let guess = guess.map(|name| format!("; these look like {name}")).unwrap_or_default();
        return Err(bad_input!(
            "nothing says how its samples are stored",
            "pass [key:format]: cf32 (GNU Radio), cs16 (UHD), cs8 (HackRF), cu8 (RTL-SDR) or sc16q11 (bladeRF){guess}"
        ));
    };
    let mut description = CaptureMetadata::new(CONTAINER, encoding);
    description.skipped_bytes = options.skip_bytes;
    description.channels = options.channels.unwrap_or(1);
    if !(1..=MOST_CHANNELS).contains(&description.channels) {
        let channels = description.channels;
        return Err(bad_input!(
            "it cannot have {channels} channels",
            "pass [key:input-channels] from 1 to {MOST_CHANNELS}"
        ));
    }
    let is_bare = input.length.is_some() && options.skip_bytes == 0 && description.channels == 1;
    description.bare_samples = is_bare.then(|| input.path.clone());
    if ["c16", "c8"].contains(&extension) {
        read_portapack_sidecar(&input, &mut description);
    }
    let length = input.length.map(|bytes| bytes.saturating_sub(input.position) / description.frame_bytes() as u64);
    let mut reader = interleaved::to_the_end(description, input);
    reader.length = length;
    Ok(reader)
}

fn skip(input: &mut Input, bytes: u64) -> Result<()> {
    input.skip(bytes)?;
    if bytes > 0 && input.peek(1)?.is_empty() {
        let length = input.position;
        return Err(bad_input!("[key:skip-bytes] leaves no samples", "pass less than its length, which is {length}"));
    }
    Ok(())
}

fn read_portapack_sidecar(input: &Input, description: &mut CaptureMetadata) {
    let Some(path) = ["TXT", "txt"].map(|e| input.path.with_extension(e)).into_iter().find(|path| path.is_file())
    else {
        return;
    };
    let text = text::read(&path, SIDECAR_LIMIT).unwrap_or_else(|error| {
        description.warn(Doubt::BadSidecar, error.to_string());
        String::new()
    });
    for (key, value) in text.lines().filter_map(|line| line.split_once('=')) {
        let hertz = value.trim().parse::<u64>().ok().filter(|&n| n > 0);
        let field = match key.trim().to_lowercase().as_str() {
            "sample_rate" => &mut description.sample_rate,
            "center_frequency" => &mut description.center_frequency,
            _ => continue,
        };
        *field = hertz.map(|n| Known::new(Hertz(n as f64), "the .TXT sidecar"));
        if hertz.is_none() {
            description.warn(Doubt::BadSidecar, format!("{key} in {} is not a whole number of hertz", path.display()));
        }
    }
    description.files.push(path);
}

/// Whether `head` starts with an `.sdriq` header whose checksum is right.
pub(crate) fn is_sdriq(head: &[u8]) -> bool {
    head.get(28..SDRIQ_HEADER).is_some_and(|sum| sum == crc32fast::hash(&head[..28]).to_le_bytes())
}

pub(crate) fn open_sdriq(mut input: Input, options: &Options) -> Result<Reader> {
    let head = input.peek(SDRIQ_HEADER)?;
    let field = |at: usize, width: usize| crate::wav::little_endian(head, at, width);
    let encoding = match field(20, 4) {
        16 if is_sdriq(head) => Encoding::little_endian(Scalar::I16),
        24 if is_sdriq(head) => Encoding { bits: 24, ..Encoding::little_endian(Scalar::I32) },
        _ => {
            return Err(bad_input!(
                "its .sdriq header is damaged, or has the old 24-byte layout",
                "mend it with SDRangel's rescuesdriq, or rename the file and pass [key:format] and [key:sample-rate]"
            ));
        }
    };
    const SOURCE: &str = "the .sdriq header";
    let mut description = CaptureMetadata::new("SDRangel .sdriq", options.encoding_or(encoding, SOURCE));
    [description.sample_rate, description.center_frequency] =
        [field(0, 4), field(4, 8)].map(|n| (n > 0).then(|| Known::new(Hertz(n as f64), SOURCE)));
    input.consume(SDRIQ_HEADER);
    Ok(interleaved::to_the_end(description, input))
}
