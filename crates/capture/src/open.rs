//! From a path to a reader: what kind of file it is, and which of its claims hold.

use crate::archive::{Archive, Packing};
use crate::input::Input;
use crate::names::{self, Hints};
use crate::{Description, Known, Options, Reader, format, raw, sigmf, wav};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Result, bad_input};
use std::path::Path;

const ARCHIVE_EXTENSIONS: [&str; 8] = ["sigmf", "tar", "gz", "tgz", "xz", "bz2", "zip", "coco"];
const AUDIO_MAGIC: [&[u8]; 4] = [b"fLaC", b"OggS", b"ID3", b"FORM"];

/// Opens a capture; `-` is standard input.
pub fn open(path: &Path, options: &Options) -> Result<Reader> {
    let hints = names::parse(&path.file_name().unwrap_or_default().to_string_lossy());
    let mut reader = match sigmf::find_metadata(path, options)? {
        Some(metadata) => sigmf::open_pair(&metadata, options)?,
        None => {
            let input = Input::open(path)?.stopped_by(&options.stop);
            let name = input.path.clone();
            let single_pass = input.length.is_none();
            let mut reader = open_one_file(input, &hints, options).map_err(|e| e.within(name.display()))?;
            reader.single_pass = single_pass;
            reader
        }
    };
    let description = &mut reader.description;
    description.files.push(reader.input.path.clone());
    if options.verify_sha512 && description.container != sigmf::CONTAINER {
        return Err(bad_input!("only SigMF recordings have a checksum", "leave out --verify-sha512"));
    }
    settle_rate_and_frequency(description, &hints, options);

    let channels = description.channels;
    match options.channel {
        Some(channel) if channel >= channels => {
            let last = channels - 1;
            return Err(bad_input!("the capture has no channel {channel}", "pass an --input-channel from 0 to {last}"));
        }
        Some(channel) => reader.channel = channel,
        None if channels > 1 => {
            description
                .warn(Doubt::FirstChannel, format!("reading channel 0 of {channels}; --input-channel picks another"));
        }
        None => {}
    }
    Ok(reader)
}

fn open_one_file(mut input: Input, hints: &Hints, options: &Options) -> Result<Reader> {
    let extension = input.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let packed_by_name = ARCHIVE_EXTENSIONS.contains(&extension.as_str());
    let format_unknown = options.format.is_none() && !matches!(format::lookup(&extension), Ok(Some(_)));
    let head = input.peek(512)?;
    if let Some(packing) = Packing::of(head, packed_by_name || format_unknown) {
        let archive = Archive::open(input, packing)?;
        return match archive.members.iter().find(|member| !member.name.is_empty()).filter(|_| extension == "coco") {
            Some(member) => {
                let encoding = options.encoding_or(Encoding::little_endian(Scalar::F32), "the file's extension");
                Ok(Reader::to_the_end(Description::new("URH .coco", encoding), archive.read(member)?))
            }
            None => sigmf::open_in_archive(&archive, options),
        };
    }
    if packed_by_name && options.format.is_none() {
        return Err(bad_input!(
            "it is named as an archive, but is none",
            "get a whole copy, or pass --format for bare samples"
        ));
    }
    if format_unknown && AUDIO_MAGIC.iter().any(|magic| head.starts_with(magic)) {
        return Err(format::not_iq("it is an audio file"));
    }
    if hints.audio && options.format.is_none() {
        return Err(format::not_iq("its name marks it as demodulated audio"));
    }
    if wav::is_wav(head) || (extension == "wav" && options.format.is_none()) {
        wav::open(input, options)
    } else if raw::is_sdriq(head) || extension == "sdriq" {
        raw::open_sdriq(input, options)
    } else {
        raw::open(input, &extension, hints, options)
    }
}

/// A flag comes first, then the file's own word, then its name.
fn settle_rate_and_frequency(description: &mut Description, hints: &Hints, options: &Options) {
    let settle = |flag: Option<Hertz>, flag_name, own: Option<Known<Hertz>>, named: Option<Hertz>| {
        let own = own.or(named.map(|value| Known::new(value, "the file's name")));
        (flag.map(|value| Known::new(value, flag_name)).or(own), own)
    };
    let (rate, own) = settle(options.sample_rate, "--sample-rate", description.sample_rate, hints.sample_rate);
    if let Some((rate, Known { value, source })) = rate.zip(own).filter(|(rate, own)| rate.value != own.value) {
        description
            .warn(Doubt::RateOverridden, format!("using {} from --sample-rate, not {value} from {source}", rate.value));
    }
    description.sample_rate = rate;
    description.center_frequency =
        settle(options.center_frequency, "--frequency", description.center_frequency, hints.center_frequency).0;
}
