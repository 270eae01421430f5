//! Streams under gzip, xz, bzip2 or zstd.

mod xz;
mod zstd;

use std::io::{self, Read};

/// The most that a decoder's window may take, in bytes.
const MOST_MEMORY: u32 = 256 << 20;
pub(crate) const EXTENSIONS: [&str; 5] = ["gz", "xz", "bz2", "zst", "zstd"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Compression {
    Gzip,
    Xz,
    /// With two or more filters before LZMA2, which only the crate's own reader takes.
    XzChain,
    Bzip2,
    Zstd,
}

impl Compression {
    /// `is_expected` says that the file's name announces one.
    pub fn of(head: &[u8], is_expected: bool) -> Option<Self> {
        match head {
            // The first block's flags end in the number of its filters, less one.
            [0xfd, b'7', b'z', b'X', b'Z', 0, _, _, _, _, _, _, 1..=255, flags, ..] if flags & 2 != 0 => {
                Some(Self::XzChain)
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', b'S', b'Y', ..] => Some(Self::Bzip2),
            [b'B', b'Z', b'h', ..] if is_expected => Some(Self::Bzip2),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            // Three bytes could be samples.
            [0x1f, 0x8b, 8, ..] if is_expected || starts_as_gzip(head) => Some(Self::Gzip),
            _ => None,
        }
    }

    /// It fails with `UnexpectedEof` where the stream is cut off, and with `InvalidData` where it is damaged.
    pub fn decoder(self, source: impl Read + Send + 'static) -> impl Read + Send + 'static {
        PlainErrors(match self {
            Self::Gzip => Box::new(flate2::read::MultiGzDecoder::new(source)),
            Self::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(source)),
            Self::Xz => Box::new(xz::Xz::new(source)),
            Self::XzChain => {
                Box::new(lzma_rust2::XzReader::new_mem_limit(io::BufReader::new(source), true, MOST_MEMORY >> 10))
            }
            Self::Zstd => Box::new(zstd::Zstd::new(source)),
        })
    }
}

fn starts_as_gzip(head: &[u8]) -> bool {
    flate2::read::GzDecoder::new(head).read_exact(&mut [0; 256]).is_ok()
}

/// Gives every decoder's failures the same message, which quotes none of the file's bytes.
pub(crate) struct PlainErrors(pub Box<dyn Read + Send>);

impl Read for PlainErrors {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof | io::ErrorKind::Interrupted => error,
            _ if error.raw_os_error().is_some() => error,
            _ => io::Error::new(io::ErrorKind::InvalidData, "it does not unpack, or needs over 256 MiB to"),
        })
    }
}
