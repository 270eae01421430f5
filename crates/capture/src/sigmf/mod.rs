//! SigMF recordings.

mod datetime;
mod metadata;
mod write;

pub use write::{EXTENSION_FORMAT, SigmfMetadata};

use crate::archive::{Archive, ArchiveMember};
use crate::input::Input;
use crate::{Options, Reader, unsupported};
use fdsense_support::{Doubt, Error, Result, bad_input, text};
use metadata::Metadata;
use sha2::{Digest, Sha512};
use std::path::{Path, PathBuf};

pub(crate) const CONTAINER: &str = "SigMF";
/// In an unfinished recording, the number of samples for which the metadata is complete.
pub const CHECKED_SAMPLES: &str = "fdsense:checked_samples";
/// The channel of a recording that holds the canceller's reference.
pub const REFERENCE_CHANNEL: &str = "fdsense:reference_channel";
/// The label of the annotations in which the PU is on, in what fdsense writes.
pub const PRIMARY_LABEL: &str = "primary";
const META: &str = ".sigmf-meta";
const DATA: &str = ".sigmf-data";

/// The largest metadata file, in bytes.
const METADATA_LIMIT: u64 = 32 << 20;

/// `path` without `suffix`, in any letter case.
fn strip_suffix(path: &Path, suffix: &str) -> Option<PathBuf> {
    path.extension().filter(|own| own.eq_ignore_ascii_case(&suffix[1..])).map(|_| path.with_extension(""))
}

/// `base` with `suffix` added, in upper case if only that file exists.
fn sibling(base: &Path, suffix: &str) -> PathBuf {
    let [lower, upper] = [suffix.to_owned(), suffix.to_uppercase()].map(|suffix| {
        let mut name = base.as_os_str().to_owned();
        name.push(suffix);
        PathBuf::from(name)
    });
    if !lower.exists() && upper.exists() { upper } else { lower }
}

/// The metadata and the data file of a pair to be written, named by either or by their base name.
pub fn pair_paths(path: &Path) -> [PathBuf; 2] {
    let base = strip_suffix(path, META).or_else(|| strip_suffix(path, DATA)).unwrap_or_else(|| path.to_owned());
    [META, DATA].map(|suffix| sibling(&base, suffix))
}

/// The metadata file of the pair that `path` names by either file or by its base name.
pub(crate) fn find_metadata(path: &Path, options: &Options) -> Result<Option<PathBuf>> {
    if strip_suffix(path, META).is_some() {
        return Ok(Some(path.to_owned()));
    }
    let Some(base) = strip_suffix(path, DATA) else {
        return Ok(Some(sibling(path, META)).filter(|metadata| !path.is_file() && metadata.is_file()));
    };
    let metadata = sibling(&base, META);
    if !metadata.exists() && path.exists() && options.format.is_none() {
        let name = metadata.display();
        return Err(bad_input!(
            "{name} is missing",
            "put it beside the data file, or pass [key:format] and [key:sample-rate]"
        ));
    }
    Ok(Some(metadata).filter(|metadata| metadata.exists()))
}

pub(crate) fn open_pair(path: &Path, options: &Options) -> Result<Reader> {
    let text = text::read(path, METADATA_LIMIT)?;
    unsupported::refuse_lfs_pointer(text.as_bytes()).map_err(|e| e.within(path.display()))?;
    let mut metadata = Metadata::parse(&text, options).map_err(|e| e.within(path.display()))?;
    metadata.description.files.push(path.to_owned());
    let own_data = sibling(&path.with_extension(""), DATA);
    let data = match metadata.dataset.as_ref().map(|name| path.with_file_name(name)) {
        // A pair that was renamed still names its old data file.
        Some(named) if named.exists() || !own_data.exists() => named,
        _ => own_data,
    };
    if metadata.is_metadata_only() && (metadata.dataset.is_none() || !data.exists()) {
        return Err(metadata_only().within(path.display()));
    }
    metadata.description.bare_samples = metadata.is_bare().then(|| data.clone());
    let mut reader = read_data(metadata, || Input::open_under(&data, options), options)?;
    reader.single_pass = reader.length.is_none();
    Ok(reader)
}

fn metadata_only() -> Error {
    bad_input!("the recording is marked core:metadata_only", "get a copy that has its samples")
}

/// The recording's name, if `member` is its metadata. Members are found by suffix, since their names need not match the
/// archive's.
fn base_name(member: &ArchiveMember) -> Option<String> {
    let base = strip_suffix(Path::new(&member.name), META)?.file_name()?.to_string_lossy().into_owned();
    // macOS adds a `._` twin of each file.
    Some(base).filter(|base| !base.starts_with("._"))
}

pub(crate) fn is_in(archive: &Archive) -> bool {
    archive.members.iter().any(|member| base_name(member).is_some())
}

pub(crate) fn open_in_archive(archive: &Archive, options: &Options) -> Result<Reader> {
    let recordings: Vec<(String, &ArchiveMember)> =
        archive.members.iter().filter_map(|m| Some((base_name(m)?, m))).collect();
    let names = recordings.iter().take(20).map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ");
    let is_wanted = |(name, member): &&(String, &ArchiveMember)| {
        options.recording.as_ref().is_none_or(|wanted| wanted == name || *wanted == member.name)
    };
    let (name, member) = recordings
        .iter()
        .find(is_wanted)
        .ok_or_else(|| bad_input!("the archive has no such recording", "pass [key:recording] with one of: {names}"))?;
    let path = Path::new(&member.name);
    let mut metadata = Metadata::parse(&text::read_from(archive.read(member)?, path, METADATA_LIMIT)?, options)?;
    metadata.description.recording = Some(name.clone());
    if recordings.len() > 1 && options.recording.is_none() {
        metadata
            .description
            .warn(Doubt::FirstRecording, format!("reading `{name}`; --recording picks one of: {names}"));
    }
    let is_data = |other: &&ArchiveMember| {
        let other = Path::new(&other.name);
        strip_suffix(other, DATA) == Some(path.with_extension(""))
            || metadata.dataset.as_ref().is_some_and(|dataset| other == path.with_file_name(dataset))
    };
    let data = archive.members.iter().find(is_data);
    if data.is_none() && metadata.is_metadata_only() {
        return Err(metadata_only());
    }
    let data = data.ok_or_else(|| bad_input!("the archive has no data file for `{name}`", "get a whole copy"))?;
    read_data(metadata, || archive.read(data), options)
}

fn read_data(metadata: Metadata, open: impl Fn() -> Result<Input>, options: &Options) -> Result<Reader> {
    if options.verify_sha512 {
        let stated = metadata.description.global.get("core:sha512").and_then(|value| value.as_str());
        let stated =
            stated.ok_or_else(|| bad_input!("the recording has no core:sha512", "leave out [key:verify-sha512]"))?;
        let mut hash = Sha512::new();
        open()?.stopped_by(&options.stop).drain(|bytes| {
            hash.update(bytes);
            Ok(())
        })?;
        let actual: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        if !actual.eq_ignore_ascii_case(stated.trim()) {
            return Err(bad_input!("the data does not match the recording's sha512", "get a fresh copy of both files"));
        }
    }
    let mut input = open()?;
    unsupported::refuse_lfs_pointer(input.peek(64)?).map_err(|e| e.within(input.path.display()))?;
    Ok(metadata.into_reader(input))
}
