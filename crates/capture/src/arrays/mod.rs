//! Files of named arrays: NumPy's, MATLAB's and HDF5.

mod choose;
mod decoder;
mod hdf5;
mod labels;
mod layout;
mod literal;
mod mat;
mod npy;
mod number;
mod scalars;
mod variable;

use crate::archive::Archive;
use crate::input::Input;
use crate::region::{Deflation, SharedFile};
use crate::{CaptureMetadata, Known, Options, Reader, facts, format};
use decoder::IqDecoder;
use fdsense_support::{Doubt, Result};
use std::path::Path;
use variable::Contents;

#[derive(Clone, Copy)]
pub(crate) enum ArrayContainer {
    Npy,
    Mat { big_endian: bool },
    Hdf5 { is_matlab: bool },
}

impl ArrayContainer {
    pub fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(npy::MAGIC) {
            Some(Self::Npy)
        } else if hdf5::is_hdf5(head) {
            Some(Self::Hdf5 { is_matlab: head.starts_with(b"MATLAB") })
        } else {
            mat::byte_order(head).map(|big_endian| Self::Mat { big_endian })
        }
    }
}

pub(crate) fn open(input: Input, kind: ArrayContainer, options: &Options) -> Result<Reader> {
    let file = SharedFile::new(input)?;
    match kind {
        ArrayContainer::Npy => {
            let mut contents = Contents::default();
            npy::add(&mut contents, "array", file.region(0, file.length, Deflation::Stored))?;
            // It has no name, so none can be wrong.
            let mut reader = read(&contents, "NumPy .npy", &file.path, &Options { variable: None, ..options.clone() })?;
            reader.description.variable = None;
            Ok(reader)
        }
        ArrayContainer::Mat { big_endian } => {
            read(&mat::contents(&file, big_endian, &options.stop)?, "MATLAB .mat", &file.path, options)
        }
        ArrayContainer::Hdf5 { is_matlab } => {
            let container = if is_matlab { "MATLAB .mat v7.3" } else { "HDF5" };
            read(&hdf5::contents(&file, is_matlab)?, container, &file.path, options)
        }
    }
}

pub(crate) fn is_npz(archive: &Archive) -> bool {
    archive.is_zip() && archive.members.iter().any(|member| member.name.ends_with(".npy"))
}

pub(crate) fn open_npz(archive: &Archive, options: &Options) -> Result<Reader> {
    let mut contents = Contents::default();
    for member in &archive.members {
        if let Some(name) = member.name.strip_suffix(".npy") {
            npy::add(&mut contents, name, archive.region_in_zip(member))?;
        }
    }
    read(&contents, "NumPy .npz", archive.path(), options)
}

fn read(contents: &Contents, container: &'static str, path: &Path, options: &Options) -> Result<Reader> {
    let choice = choose::choose(contents, options)?;
    let (i, i_line) = &choice.components[0];
    let mut description = CaptureMetadata::new(container, Known::new(i.number.encoding(), "the array's type"));
    description.adopt_scale(options.format);
    description.variable = Some(choice.name.clone());
    description.channels = choice.channels;
    scalars::describe(contents, i, &mut description);
    let gaps = scalars::digital_rf_gaps(contents, i)?;
    description.has_gaps = !gaps.is_empty() || choice.frame_length.is_some();
    if choice.may_be_frames && options.channel.is_none() {
        let channels = choice.channels;
        let message = format!(
            "reading channel 0 of {channels}; --input-channel picks another, and --input-channels 1 reads the array as frames"
        );
        description.warn(Doubt::FirstChannel, message);
    }
    description.lost_samples = gaps.iter().fold(0, |all, gap| all.saturating_add(gap.lost));

    if !i.is_complex {
        let mut first = vec![0.0; choice.frame_length.unwrap_or(choice.length).min(4096) as usize];
        let count = i.component(i_line)?.read(&mut first)?;
        if facts::rises_evenly(&first[..count]) {
            return Err(format::not_iq(&format!(
                "`{}` starts with a time or an index, so it is one real signal",
                choice.name
            )));
        }
    }
    let decoder = IqDecoder::new(&choice, gaps)?;
    Ok(Reader::new(description, path, Some(choice.length), decoder))
}
