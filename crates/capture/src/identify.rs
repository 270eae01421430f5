//! Identifies a file's container: by its contents where they tell, and otherwise by its name.

use crate::archive::{self, Archive, Packing};
use crate::compression::{self, Compression};
use crate::input::Input;
use crate::{
    CaptureMetadata, Options, Reader, arrays, format, gnuradio, interleaved, iq_tar, names, raw, sdriq, sigmf, siq,
    table, unsupported, wav,
};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_support::{Error, Result, bad_input};
use std::path::Path;

const ARCHIVE_EXTENSIONS: [&str; 6] = ["sigmf", "tar", "tgz", "zip", "coco", "npz"];
const ARRAY_EXTENSIONS: [&str; 4] = ["npy", "mat", "h5", "hdf5"];
const TEXT_EXTENSIONS: [&str; 2] = ["csv", "tsv"];
const AUDIO_MAGIC: [&[u8]; 4] = [b"fLaC", b"OggS", b"ID3", b"FORM"];
/// A slow pipe is not waited for beyond this.
const HEAD_OF_PIPE: usize = 4096;

fn extension(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn head_of(input: &mut Input) -> Result<Vec<u8>> {
    let is_pipe = input.length.or(input.packed_length).is_none();
    let head = input.peek(if is_pipe { HEAD_OF_PIPE } else { unsupported::HEAD })?;
    Ok(head[..head.len().min(unsupported::HEAD)].to_vec())
}

pub(crate) fn open_one_file(mut input: Input, name: &str, options: &Options) -> Result<Reader> {
    let extension = extension(name);
    let head = head_of(&mut input)?;
    let is_named_as_packed = compression::EXTENSIONS.iter().chain(&ARCHIVE_EXTENSIONS).any(|&known| known == extension);
    let Some(compression) = Compression::of(&head, is_named_as_packed) else {
        return open_unpacked(input, &head, name, options);
    };
    let path = input.path.clone();
    let packed_length = input.length;
    let mut unpacked = Input::new(compression.decoder(input), None, &path).stopped_by(&options.stop);
    unpacked.packed_length = packed_length;
    let head = head_of(&mut unpacked)?;
    if archive::is_tar(&head) && packed_length.is_some() {
        return open_archive(
            &Archive::open(Input::open(&path)?, Packing::CompressedTar(compression))?,
            &extension,
            options,
        );
    }
    if Compression::of(&head, false).is_some() {
        return Err(bad_input!("it is compressed twice", "unpack it once"));
    }
    if head.is_empty() && unpacked.is_cut_off {
        return Err(bad_input!("it is cut off or damaged before its first sample", "get a whole copy"));
    }
    open_unpacked(unpacked, &head, names::without_compression(name), options)
}

fn open_unpacked(input: Input, head: &[u8], name: &str, options: &Options) -> Result<Reader> {
    let extension = extension(name);
    let is_named = |known: &[&str]| known.contains(&extension.as_str());
    unsupported::refuse_lfs_pointer(head)?;
    if let Some(refusal) = unsupported::refusal(head, &extension) {
        return Err(refusal);
    }
    if let Some(packing) = Packing::of(head) {
        return open_archive(&Archive::open(input, packing)?, &extension, options);
    }
    if let Some(kind) = arrays::ArrayContainer::of(head) {
        return arrays::open(input, kind, options);
    }
    if gnuradio::starts_with_header(head) {
        let samples = Some(input.path.with_extension("")).filter(|samples| extension == "hdr" && samples.is_file());
        return match samples {
            Some(samples) => gnuradio::open(Input::open_under(&samples, options)?, Some(&input.path), options),
            None if extension == "hdr" => {
                Err(bad_input!("it holds GNU Radio's headers alone", "put the samples beside it"))
            }
            None => gnuradio::open(input, None, options),
        };
    }
    if let Some(headers) = gnuradio::headers_beside(&input.path.with_file_name(name)) {
        return gnuradio::open(input, Some(&headers), options);
    }
    if siq::is_siq(head) && extension == "siqh" {
        let samples = siq::beside(&input.path, "siqd")
            .ok_or_else(|| bad_input!("it holds a Tektronix header alone", "put its .siqd file beside it"))?;
        return siq::open_split(&input.path, Input::open_under(&samples, options)?, options);
    }
    if siq::is_siq(head) {
        return siq::open(input, options);
    }
    if extension == "siqd"
        && let Some(header) = siq::beside(&input.path, "siqh")
    {
        return siq::open_split(&header, input, options);
    }
    // A header that is skipped may be longer than `head`.
    let may_be_header = options.skip_bytes >= head.len() as u64 && !is_named(&TEXT_EXTENSIONS);
    if table::is_text(head) && !may_be_header
        || is_named(&TEXT_EXTENSIONS) && (options.format.is_none() || table::is_printable(head))
    {
        return table::open(input, options);
    }
    if extension == "mat" || options.format.is_none() && is_named(&ARRAY_EXTENSIONS) {
        return Err(not_as_named(&extension));
    }
    if options.format.is_none() && (is_named(&ARCHIVE_EXTENSIONS) || is_named(&compression::EXTENSIONS)) {
        return Err(bad_input!(
            "it is named as an archive, but is none",
            "get a whole copy, or pass [key:format] for bare samples"
        ));
    }
    open_recording(input, head, name, options)
}

fn not_as_named(extension: &str) -> Error {
    if extension == "mat" {
        bad_input!(
            "it is no MAT-file of version 5 or later",
            "save it with `save -v7`; if it holds bare samples, rename it"
        )
    } else {
        bad_input!(
            "it is named .{extension}, but lacks that header",
            "get a whole copy, or pass [key:format] for bare samples"
        )
    }
}

fn open_recording(input: Input, head: &[u8], name: &str, options: &Options) -> Result<Reader> {
    let extension = extension(name);
    let hints = names::parse(name);
    let format_unknown = options.format.is_none() && !matches!(format::lookup(&extension), Ok(Some(_)));
    if format_unknown && AUDIO_MAGIC.iter().any(|magic| head.starts_with(magic)) {
        return Err(format::not_iq("it is an audio file"));
    }
    if hints.audio && options.format.is_none() {
        return Err(format::not_iq("its name marks it as demodulated audio"));
    }
    if wav::is_wav(head) || (extension == "wav" && options.format.is_none()) {
        wav::open(input, options)
    } else if sdriq::is_sdriq(head) || (extension == "sdriq" && options.skip_bytes == 0) {
        sdriq::open(input, options)
    } else {
        raw::open(input, &extension, &hints, options)
    }
}

fn open_archive(archive: &Archive, extension: &str, options: &Options) -> Result<Reader> {
    if extension == "coco"
        && let Some(member) = archive.members.iter().find(|member| !member.name.is_empty())
    {
        let encoding = options.encoding_or(Encoding::little_endian(Scalar::F32), "the file's extension");
        return Ok(interleaved::to_the_end(CaptureMetadata::new("URH .coco", encoding), archive.read(member)?));
    }
    if sigmf::is_in(archive) {
        return sigmf::open_in_archive(archive, options);
    }
    if arrays::is_npz(archive) {
        return arrays::open_npz(archive, options);
    }
    iq_tar::open(archive, options)?.ok_or_else(|| {
        bad_input!(
            "the archive holds no .sigmf-meta file, and is no .npz or .iq.tar",
            "unpack it, and name the capture inside"
        )
    })
}
