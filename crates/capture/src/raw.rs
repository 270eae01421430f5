//! Files of bare samples.

use crate::channels::{MOST_CHANNELS, RAW};
use crate::input::Input;
use crate::names::Hints;
use crate::{CaptureMetadata, Known, Options, Reader, format, format_check, interleaved, text_header};
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Result, bad_input, text};

const SIDECAR_LIMIT: u64 = 1 << 20;

pub(crate) fn open(mut input: Input, extension: &str, hints: &Hints, options: &Options) -> Result<Reader> {
    skip(&mut input, options.skip_bytes)?;
    let encoding = match options.format {
        Some(encoding) => Some(Known::new(encoding, "--format")),
        None => format::lookup(extension)?.map(|encoding| Known::new(encoding, "the file's extension")),
    };
    let encoding = encoding.or(hints.encoding.map(|encoding| Known::new(encoding, "the file's name")));
    refuse_text_header(&mut input, encoding.is_some())?;
    let Some(encoding) = encoding else {
        let guess = format_check::guess(input.peek(format_check::BYTES)?).map(format::usual_name);
        let guess = guess.map(|name| format!("; these look like {name}")).unwrap_or_default();
        return Err(bad_input!(
            "nothing says how its samples are stored",
            "pass [key:format]: cf32 (GNU Radio), cs16 (UHD), cs8 (HackRF), cu8 (RTL-SDR) or sc16q11 (bladeRF){guess}"
        ));
    };
    let mut description = CaptureMetadata::new(RAW, encoding);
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

fn refuse_text_header(input: &mut Input, has_format: bool) -> Result<()> {
    let start = input.position;
    let head = input.peek(format_check::BYTES)?;
    let Some(length) = text_header::length(head) else { return Ok(()) };
    let opening = String::from_utf8_lossy(&head[..length]);
    let opening = text::printable(&String::from_iter(opening.trim().chars().take_while(|c| !c.is_control()).take(40)));
    let end = start + length as u64;
    let format = if has_format { "" } else { " and [key:format]" };
    Err(bad_input!(
        "text (`{opening}`) comes before its samples",
        "pass [key:skip-bytes={end}]{format} to read past it"
    ))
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
