//! A buffer of bytes that have been read and not yet consumed.

use std::io::{self, Read};

/// Large enough to make system calls rare, and small enough for the second-level cache.
const ROOM: usize = 256 << 10;
/// On AMD's Zen 3 a read is five times slower into an address just past a page's start, which `malloc` gives.
const ALIGNMENT: usize = 64;

pub(crate) struct ByteBuffer {
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl ByteBuffer {
    pub fn new() -> Self {
        Self { buffer: vec![0; ROOM + ALIGNMENT], start: 0, end: 0 }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Moves the bytes to the front, where there is then room for `total` with them.
    pub fn make_room(&mut self, total: usize) {
        self.buffer.resize(self.buffer.len().max(total + ALIGNMENT), 0);
        let front = self.front();
        self.buffer.copy_within(self.start..self.end, front);
        self.end = front + self.len();
        self.start = front;
    }

    /// Adds what one read gives, and returns the number of those bytes.
    pub fn read_from(&mut self, source: &mut dyn Read) -> io::Result<usize> {
        let limit = self.front() + self.buffer.len() - ALIGNMENT;
        let count = source.read(&mut self.buffer[self.end..limit])?;
        self.end += count;
        Ok(count)
    }

    /// Takes all bytes of `other`, with no copy if it holds none itself.
    pub fn append(&mut self, other: &mut Self) {
        if self.len() == 0 {
            return std::mem::swap(self, other);
        }
        self.make_room(self.len() + other.len());
        self.buffer[self.end..][..other.len()].copy_from_slice(other.bytes());
        self.end += other.len();
        other.consume(other.len());
    }

    fn front(&self) -> usize {
        self.buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT
    }
}
