//! Parts of a file that can be read side by side.

use crate::compression::PlainErrors;
use crate::input::Input;
use fdsense_support::{Error, Result, bad_input};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// A file may unpack to this many bytes, plus [`MOST_EXPANSION`] times its own size. Noise compresses about 2:1.
const FREE_EXPANSION: u64 = 256 << 20;
pub(crate) const MOST_EXPANSION: u64 = 200;
/// Deflate packs by at most this.
pub(crate) const BEST_DEFLATION: u64 = 1032;

pub(crate) fn most_unpacked(size: u64) -> u64 {
    FREE_EXPANSION.saturating_add(size.saturating_mul(MOST_EXPANSION))
}

/// Each clone has a position of its own.
#[derive(Clone)]
pub(crate) struct SharedFile {
    file: Arc<Mutex<File>>,
    position: u64,
    pub length: u64,
    pub path: PathBuf,
}

impl SharedFile {
    /// What comes from a pipe or a decoder goes to a temporary file first.
    pub fn new(mut input: Input) -> Result<Self> {
        let path = input.path.clone();
        let file = match input.length {
            Some(_) => File::open(&path).map_err(|e| Error::reading(&path, &e))?,
            None => copied(&mut input)?,
        };
        let length = file.metadata().map_err(|e| Error::reading(&path, &e))?.len();
        Ok(Self { file: Arc::new(Mutex::new(file)), position: 0, length, path })
    }

    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }

    pub fn region(&self, start: u64, length: u64, deflation: Deflation) -> Region {
        Region { file: self.at(start), length, deflation }
    }
}

fn copied(input: &mut Input) -> Result<File> {
    let fail = |e| Error::writing(Path::new("a temporary file"), &e);
    let mut file = tempfile::tempfile().map_err(fail)?;
    let mut allowance = input.packed_length.map_or(u64::MAX, most_unpacked);
    input.drain(|bytes| {
        allowance = allowance.checked_sub(bytes.len() as u64).ok_or_else(|| {
            bad_input!(
                "it unpacks past the limit of 256 MiB plus {MOST_EXPANSION} times its size",
                "if you trust it, unpack it first"
            )
        })?;
        file.write_all(bytes).map_err(fail)
    })?;
    Ok(file)
}

impl Read for SharedFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let mut file = self.file.lock().map_err(|_| io::Error::other("another reader of it failed"))?;
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(out)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.length.checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Deflation {
    Stored,
    /// Raw deflate, as in a zip.
    Bare,
    Zlib,
}

#[derive(Clone)]
pub(crate) struct Region {
    /// At the region's start.
    file: SharedFile,
    /// Its length as stored, before unpacking.
    length: u64,
    deflation: Deflation,
}

impl Region {
    /// Its unpacked bytes from `offset` on. The input's position counts from the region's start.
    pub fn input_at(&self, offset: u64) -> Result<Input> {
        let jump = if self.deflation == Deflation::Stored { offset.min(self.length) } else { 0 };
        let stored = self.file.at(self.file.position.saturating_add(jump)).take(self.length - jump);
        let path = &self.file.path;
        let mut input = match self.deflation {
            Deflation::Stored => Input::new(stored, None, path),
            Deflation::Bare => Input::new(PlainErrors(Box::new(flate2::read::DeflateDecoder::new(stored))), None, path),
            Deflation::Zlib => Input::new(PlainErrors(Box::new(flate2::read::ZlibDecoder::new(stored))), None, path),
        };
        input.position = jump;
        input.skip(offset - jump)?;
        Ok(input)
    }

    /// The most bytes that it can hold.
    pub fn capacity(&self) -> u64 {
        let stored = self.length.min(self.file.length.saturating_sub(self.file.position));
        stored.saturating_mul(if self.deflation == Deflation::Stored { 1 } else { BEST_DEFLATION })
    }
}
