//! SigMF recordings.

mod metadata;

use crate::input::Input;
use crate::{Options, Reader};
use fdsense_support::{Result, bad_input, text};
use metadata::Metadata;
use std::path::{Path, PathBuf};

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
        return Err(bad_input!("{name} is missing", "put it beside the data file, or pass --format and --sample-rate"));
    }
    Ok(Some(metadata).filter(|metadata| metadata.exists()))
}

pub(crate) fn open_pair(path: &Path, options: &Options) -> Result<Reader> {
    let text = text::read(path, METADATA_LIMIT)?;
    let mut metadata = Metadata::parse(&text, options).map_err(|e| e.within(path.display()))?;
    metadata.description.files.push(path.to_owned());
    let own_data = sibling(&path.with_extension(""), DATA);
    let data = match metadata.dataset.as_ref().map(|name| path.with_file_name(name)) {
        // A pair that was renamed still names its old data file.
        Some(named) if named.exists() || !own_data.exists() => named,
        _ => own_data,
    };
    Ok(metadata.into_reader(Input::open(&data)?))
}
