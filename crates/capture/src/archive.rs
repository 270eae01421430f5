//! Tar and zip archives, plain or compressed. Nothing is unpacked to disk.

use crate::input::Input;
use fdsense_support::{Error, Result, bad_input};
use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// An archive may unpack to this many bytes, plus [`MOST_EXPANSION`] times its own size. Noise packs about 2:1.
const FREE_EXPANSION: u64 = 256 << 20;
const MOST_EXPANSION: u64 = 200;
const MOST_MEMBERS: usize = 10_000;
/// The tar crate holds a member's long name and attributes in memory.
const LONGEST_HEADER: u64 = 1 << 20;
const XZ_MEMORY_KIB: u32 = 256 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Packing {
    Tar,
    Gzip,
    Xz,
    Bzip2,
    Zip,
}

impl Packing {
    /// The short magic numbers could be samples, so they count only where `expected`.
    pub fn of(head: &[u8], expected: bool) -> Option<Self> {
        match head {
            _ if head.get(257..262) == Some(b"ustar") => Some(Self::Tar),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [0x1f, 0x8b, 8, ..] if expected => Some(Self::Gzip),
            [b'B', b'Z', b'h', ..] if expected => Some(Self::Bzip2),
            [b'P', b'K', 3, 4, ..] if expected => Some(Self::Zip),
            _ => None,
        }
    }
}

pub(crate) struct Member {
    pub name: String,
    size: u64,
    /// Where it starts: in the unpacked tar, or in the zip file.
    offset: u64,
    deflated: bool,
}

pub(crate) struct Archive {
    file: File,
    path: PathBuf,
    packing: Packing,
    most_unpacked: u64,
    pub members: Vec<Member>,
}

impl Archive {
    /// Lists the members, and tests the checksums of a compressed archive.
    pub fn open(input: Input, packing: Packing) -> Result<Self> {
        let path = input.path.clone();
        let file = seekable(input)?;
        let size = file.metadata().map_err(|e| Error::reading(&path, &e))?.len();
        let most_unpacked = FREE_EXPANSION.saturating_add(size.saturating_mul(MOST_EXPANSION));
        let mut archive = Self { file, path, packing, most_unpacked, members: Vec::new() };
        let listed = if packing == Packing::Zip { archive.list_zip() } else { archive.list_tar() };
        listed.map_err(|e| match e.kind() {
            io::ErrorKind::FileTooLarge => bad_input!(
                "the archive is past a limit: {MOST_MEMBERS} members, or 256 MiB plus {MOST_EXPANSION} times its size",
                "if you trust it, unpack it and name the recording inside"
            ),
            _ => bad_input!(
                "the archive is damaged, or holds no tar or zip ({e})",
                "get a whole copy; compressed bare samples can be piped, as in `zcat x.gz | fdsense inspect - --format cu8`"
            ),
        })?;
        Ok(archive)
    }

    fn add(&mut self, member: Member, unpacked: u64) -> io::Result<()> {
        self.members.push(member);
        let too_large = self.packing != Packing::Tar && unpacked > self.most_unpacked;
        if too_large || self.members.len() > MOST_MEMBERS { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(()) }
    }

    fn list_tar(&mut self) -> io::Result<()> {
        let allowance = Cell::new(LONGEST_HEADER);
        let mut tar = tar::Archive::new(Rationed { stream: self.unpacked()?, allowance: &allowance });
        for entry in tar.entries_with_seek()? {
            let entry = match entry {
                // A plain tar that was cut off still gives the members before the cut.
                Err(_) if self.packing == Packing::Tar && !self.members.is_empty() => return Ok(()),
                entry => entry?,
            };
            let offset = entry.raw_file_position();
            let size = entry.size();
            let is_file = entry.header().entry_type().is_file();
            let name = if is_file {
                String::from_utf8_lossy(&entry.path_bytes()).chars().take(4096).collect()
            } else {
                String::new()
            };
            self.add(Member { name, size, offset, deflated: false }, offset.saturating_add(size))?;
            allowance.set(LONGEST_HEADER);
        }
        // A decoder tests its checksum only at the very end.
        io::copy(&mut tar.into_inner().stream.take(LONGEST_HEADER), &mut io::sink()).map(drop)
    }

    fn list_zip(&mut self) -> io::Result<()> {
        let mut zip = zip::ZipArchive::new(BufReader::new(self.file.try_clone()?))?;
        let mut unpacked = 0u64;
        for index in 0..zip.len() {
            let mut entry = zip.by_index(index)?;
            let size = entry.size();
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            let offset = entry.data_start().unwrap_or(0);
            let deflated = entry.compression() != zip::CompressionMethod::Stored;
            unpacked = unpacked.saturating_add(size);
            self.add(Member { name, size, offset, deflated }, unpacked)?;
            if io::copy(&mut (&mut entry).take(size.saturating_add(1)), &mut io::sink())? != size {
                return Err(io::ErrorKind::InvalidData.into());
            }
        }
        Ok(())
    }

    fn unpacked(&self) -> io::Result<Unpacked> {
        let mut file = self.file.try_clone()?;
        file.rewind()?;
        let decoder: Box<dyn Read + Send> = match self.packing {
            Packing::Tar | Packing::Zip => return Ok(Unpacked::Plain(file)),
            Packing::Gzip => Box::new(flate2::read::MultiGzDecoder::new(file)),
            Packing::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(file)),
            Packing::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(BufReader::new(file), true, XZ_MEMORY_KIB)),
        };
        Ok(Unpacked::Decoded { decoder, position: 0 })
    }

    /// The bytes of one member. Only one may be open at a time, since all share the file's position.
    pub fn read(&self, member: &Member) -> Result<Input> {
        let open = || -> io::Result<Box<dyn Read + Send>> {
            let mut stream = self.unpacked()?;
            stream.seek(SeekFrom::Current(i64::try_from(member.offset).map_err(io::Error::other)?))?;
            Ok(if member.deflated { Box::new(flate2::read::DeflateDecoder::new(stream)) } else { Box::new(stream) })
        };
        let stream = open().map_err(|e| Error::reading(&self.path, &e))?;
        Ok(Input::new(stream.take(member.size), Some(member.size), &self.path))
    }
}

/// An archive may hold its samples before their metadata, so one from a pipe goes to a temporary file first.
fn seekable(mut input: Input) -> Result<File> {
    if input.length.is_some() {
        return File::open(&input.path).map_err(|e| Error::reading(&input.path, &e));
    }
    let fail = |e| Error::writing(Path::new("a temporary file"), &e);
    let mut file = tempfile::tempfile().map_err(fail)?;
    input.drain(|bytes| io::Write::write_all(&mut file, bytes).map_err(fail))?;
    Ok(file)
}

/// A stream that can skip forwards, which is all that a tar needs.
enum Unpacked {
    Plain(File),
    Decoded { decoder: Box<dyn Read + Send>, position: u64 },
}

impl Read for Unpacked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(file) => file.read(out),
            Self::Decoded { decoder, position } => decoder.read(out).inspect(|&count| *position += count as u64),
        }
    }
}

impl Seek for Unpacked {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match (self, to) {
            (Self::Plain(file), _) => file.seek(to),
            (Self::Decoded { decoder, position }, SeekFrom::Current(ahead @ 0..)) => {
                *position += io::copy(&mut decoder.take(ahead as u64), &mut io::sink())?;
                Ok(*position)
            }
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }
}

/// Lets only so many bytes be read, as opposed to skipped.
struct Rationed<'a> {
    stream: Unpacked,
    allowance: &'a Cell<u64>,
}

impl Read for Rationed<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(out)?;
        self.allowance.set(self.allowance.get().checked_sub(count as u64).ok_or(io::ErrorKind::FileTooLarge)?);
        Ok(count)
    }
}

impl Seek for Rationed<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.stream.seek(to)
    }
}
