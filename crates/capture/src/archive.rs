//! Tar and zip archives, plain or compressed. Nothing is unpacked to disk.

use crate::compression::Compression;
use crate::input::Input;
use crate::region::{Deflation, MOST_EXPANSION, Region, SharedFile, most_unpacked};
use fdsense_support::{Error, Result, bad_input};
use std::cell::Cell;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

const MOST_MEMBERS: usize = 10_000;
/// The tar crate holds a member's long name and attributes in memory.
const LONGEST_HEADER: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Packing {
    Tar,
    CompressedTar(Compression),
    Zip,
}

impl Packing {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            // Four bytes could be samples, so the version and the method must be small numbers too.
            [b'P', b'K', 3, 4, ..=63, _, _, _, ..=99, 0, ..] => Some(Self::Zip),
            _ => is_tar(head).then_some(Self::Tar),
        }
    }
}

/// An old tar has no magic number, but it has its header's checksum.
pub(crate) fn is_tar(head: &[u8]) -> bool {
    const CHECKSUM: std::ops::Range<usize> = 148..156;
    let Some(header) = head.get(..512) else { return false };
    let byte = |(index, &byte): (usize, &u8)| u32::from(if CHECKSUM.contains(&index) { b' ' } else { byte });
    let stored = u32::from_str_radix(String::from_utf8_lossy(&header[CHECKSUM]).trim_matches([' ', '\0']), 8);
    header[257..].starts_with(b"ustar") || stored == Ok(header.iter().enumerate().map(byte).sum())
}

pub(crate) struct ArchiveMember {
    pub name: String,
    size: u64,
    /// Where it starts: in the unpacked tar, or in the zip file.
    offset: u64,
    deflated: bool,
}

pub(crate) struct Archive {
    file: SharedFile,
    packing: Packing,
    most_unpacked: u64,
    pub members: Vec<ArchiveMember>,
}

impl Archive {
    /// Lists the members, and tests the checksums of a compressed archive.
    pub fn open(input: Input, packing: Packing) -> Result<Self> {
        let file = SharedFile::new(input)?;
        let mut archive = Self { most_unpacked: most_unpacked(file.length), file, packing, members: Vec::new() };
        let listed = if packing == Packing::Zip { archive.list_zip() } else { archive.list_tar() };
        listed.map_err(|e| match e.kind() {
            io::ErrorKind::FileTooLarge => bad_input!(
                "the archive is past a limit: {MOST_MEMBERS} members, or 256 MiB plus {MOST_EXPANSION} times its size",
                "if you trust it, unpack it and name the recording inside"
            ),
            _ => bad_input!(
                "the archive is damaged, or packed in a way that fdsense does not read",
                "get a whole copy, or unpack it"
            ),
        })?;
        Ok(archive)
    }

    fn add(&mut self, member: ArchiveMember, unpacked: u64) -> io::Result<()> {
        self.members.push(member);
        let too_large = self.packing != Packing::Tar && unpacked > self.most_unpacked;
        if too_large || self.members.len() > MOST_MEMBERS { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(()) }
    }

    fn list_tar(&mut self) -> io::Result<()> {
        let allowance = Cell::new(LONGEST_HEADER);
        let mut tar = tar::Archive::new(LimitedRead { stream: self.unpacked(), allowance: &allowance });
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
            self.add(ArchiveMember { name, size, offset, deflated: false }, offset.saturating_add(size))?;
            allowance.set(LONGEST_HEADER);
        }
        // A decoder tests its checksum only at the very end.
        io::copy(&mut tar.into_inner().stream.take(LONGEST_HEADER), &mut io::sink()).map(drop)
    }

    fn list_zip(&mut self) -> io::Result<()> {
        let mut zip = zip::ZipArchive::new(BufReader::new(self.file.at(0)))?;
        let mut unpacked = 0u64;
        for index in 0..zip.len() {
            let mut entry = zip.by_index(index)?;
            let size = entry.size();
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            let offset = entry.data_start().unwrap_or(0);
            let deflated = entry.compression() != zip::CompressionMethod::Stored;
            unpacked = unpacked.saturating_add(size);
            self.add(ArchiveMember { name, size, offset, deflated }, unpacked)?;
            if io::copy(&mut (&mut entry).take(size.saturating_add(1)), &mut io::sink())? != size {
                return Err(io::ErrorKind::InvalidData.into());
            }
        }
        Ok(())
    }

    fn unpacked(&self) -> Unpacked {
        match self.packing {
            Packing::CompressedTar(kind) => {
                Unpacked::Decoded { decoder: Box::new(kind.decoder(self.file.at(0))), position: 0 }
            }
            Packing::Tar | Packing::Zip => Unpacked::Plain(self.file.at(0)),
        }
    }

    pub fn path(&self) -> &Path {
        &self.file.path
    }

    pub fn is_zip(&self) -> bool {
        self.packing == Packing::Zip
    }

    pub fn region_in_zip(&self, member: &ArchiveMember) -> Region {
        match member.deflated {
            true => self.file.region(member.offset, self.file.length, Deflation::Bare),
            false => self.file.region(member.offset, member.size, Deflation::Stored),
        }
    }

    /// The bytes of one member.
    pub fn read(&self, member: &ArchiveMember) -> Result<Input> {
        let open = || -> io::Result<Box<dyn Read + Send>> {
            let mut stream = self.unpacked();
            stream.seek(SeekFrom::Current(i64::try_from(member.offset).map_err(io::Error::other)?))?;
            Ok(if member.deflated { Box::new(flate2::read::DeflateDecoder::new(stream)) } else { Box::new(stream) })
        };
        let stream = open().map_err(|e| Error::reading(self.path(), &e))?;
        Ok(Input::new(stream.take(member.size), Some(member.size), self.path()))
    }
}

/// A stream that can skip forwards, which is all that a tar needs.
enum Unpacked {
    Plain(SharedFile),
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

/// Limits the number of bytes that are read, as opposed to skipped.
struct LimitedRead<'a> {
    stream: Unpacked,
    allowance: &'a Cell<u64>,
}

impl Read for LimitedRead<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(out)?;
        self.allowance.set(self.allowance.get().checked_sub(count as u64).ok_or(io::ErrorKind::FileTooLarge)?);
        Ok(count)
    }
}

impl Seek for LimitedRead<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.stream.seek(to)
    }
}
