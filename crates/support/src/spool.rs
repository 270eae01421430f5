//! A queue of bytes of any length, in bounded memory.

use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// The most bytes that each end of the queue keeps in memory.
const IN_MEMORY: usize = 1 << 20;

/// First in, first out. What lies between its two ends waits in a temporary file.
#[derive(Default)]
pub struct Spool {
    oldest: Vec<u8>,
    /// How much of `oldest` has been taken.
    taken: usize,
    file: Option<File>,
    file_start: u64,
    file_end: u64,
    newest: Vec<u8>,
}

impl Spool {
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.newest.extend_from_slice(bytes);
        if self.newest.len() >= IN_MEMORY {
            self.spill().map_err(failure)?;
        }
        Ok(())
    }

    /// Fills `out` with the oldest bytes.
    pub fn pop(&mut self, mut out: &mut [u8]) -> Result<()> {
        while !out.is_empty() {
            if self.taken == self.oldest.len() {
                self.refill().map_err(failure)?;
            }
            let count = out.len().min(self.oldest.len() - self.taken);
            out[..count].copy_from_slice(&self.oldest[self.taken..][..count]);
            self.taken += count;
            out = &mut out[count..];
        }
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::Start(self.file_end))?;
        file.write_all(&self.newest)?;
        self.file_end += self.newest.len() as u64;
        self.newest.clear();
        Ok(())
    }

    fn refill(&mut self) -> io::Result<()> {
        self.taken = 0;
        let in_file = self.file_end - self.file_start;
        let (Some(file), 1..) = (&mut self.file, in_file) else {
            self.oldest.clear();
            std::mem::swap(&mut self.oldest, &mut self.newest);
            return if self.oldest.is_empty() { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) };
        };
        self.oldest.resize(in_file.min(IN_MEMORY as u64) as usize, 0);
        file.seek(SeekFrom::Start(self.file_start))?;
        file.read_exact(&mut self.oldest)?;
        self.file_start += self.oldest.len() as u64;
        if self.file_start == self.file_end {
            self.file_start = 0;
            self.file_end = 0;
        }
        Ok(())
    }
}

fn failure(error: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Error::failed(
        format!("cannot keep waiting samples in {}: {error}", folder.display()),
        "set TMPDIR to a folder with more room, or lower [key:trials]",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_come_out_in_order_through_memory_and_file() {
        let bytes: Vec<u8> = (0..9_000_000u32).map(|index| (index % 251) as u8).collect();
        let mut spool = Spool::default();
        let mut out = Vec::new();
        for (turn, chunk) in bytes.chunks(300_007).enumerate() {
            spool.push(chunk).unwrap();
            // It falls behind, catches up, and falls behind again.
            let wanted = if turn == 15 { 16 * 300_007 - out.len() } else { 1000 };
            let mut part = vec![0; wanted];
            spool.pop(&mut part).unwrap();
            out.extend(part);
        }
        let mut rest = vec![0; bytes.len() - out.len()];
        spool.pop(&mut rest).unwrap();
        out.extend(rest);
        assert!(out == bytes);
        assert!(spool.pop(&mut [0]).is_err());
    }
}
