//! Bytes from a file, a pipe or an archive, with look-ahead.

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use fdsense_support::{Error, Result, interrupt};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Large enough to make system calls rare, and small enough for the second-level cache.
const BUFFER: usize = 128 << 10;

pub(crate) struct Input {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Bytes consumed so far.
    pub position: u64,
    /// `None` for a pipe.
    pub length: Option<u64>,
    pub path: PathBuf,
}

impl Input {
    pub fn new(source: impl Read + Send + 'static, length: Option<u64>, path: &Path) -> Self {
        Self {
            source: Box::new(source),
            buffer: vec![0; BUFFER],
            start: 0,
            end: 0,
            position: 0,
            length,
            path: path.into(),
        }
    }

    /// Opens a file, a named pipe, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::new(Pipe::spawn(io::stdin()), None, Path::new("standard input")));
        }
        let file = File::open(path).map_err(|e| Error::reading(path, &e))?;
        let about = file.metadata().map_err(|e| Error::reading(path, &e))?;
        if about.is_dir() {
            return Err(Error::reading(path, &io::ErrorKind::IsADirectory.into()));
        }
        Ok(if about.is_file() {
            Self::new(file, Some(about.len()), path)
        } else {
            Self::new(Pipe::spawn(file), None, path)
        })
    }

    /// The bytes ahead: at least `wanted` of them, unless the input ends first.
    #[inline]
    pub fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.end - self.start < wanted {
            self.refill(wanted)?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    fn refill(&mut self, wanted: usize) -> Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        self.buffer.resize(self.buffer.len().max(wanted), 0);
        while self.end < wanted {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(e) if e.kind() == io::ErrorKind::Interrupted => {}
                Err(e) => return Err(Error::reading(&self.path, &e)),
            }
        }
        Ok(())
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
        self.position += count as u64;
    }

    /// Gives all that is left to `take`.
    pub fn drain(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        loop {
            interrupt::check()?;
            let bytes = self.peek(1)?;
            let count = bytes.len();
            if count == 0 {
                return Ok(());
            }
            take(bytes)?;
            self.consume(count);
        }
    }

    /// Passes over `count` bytes, or all that are left.
    pub fn skip(&mut self, mut count: u64) -> Result<()> {
        while count > 0 {
            let step = (self.peek(1)?.len() as u64).min(count);
            if step == 0 {
                break;
            }
            self.consume(step as usize);
            count -= step;
        }
        Ok(())
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.peek(1).map_err(io::Error::other)?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

/// Reads a pipe on its own thread: the writer is not held up by our work, and Ctrl-C is seen while the pipe is silent.
struct Pipe {
    filled: Receiver<io::Result<(Vec<u8>, usize)>>,
    recycled: Sender<Vec<u8>>,
    block: Vec<u8>,
    unread: std::ops::Range<usize>,
}

impl Pipe {
    const BLOCKS: usize = 32;

    fn spawn(mut source: impl Read + Send + 'static) -> Self {
        let ((fill, filled), (recycled, empty)) = (bounded(Self::BLOCKS), bounded::<Vec<u8>>(Self::BLOCKS));
        std::thread::spawn(move || {
            loop {
                let mut block = empty.try_recv().unwrap_or_default();
                block.resize(BUFFER, 0);
                let result = source.read(&mut block);
                if matches!(result, Ok(0)) || fill.send(result.map(|count| (block, count))).is_err() {
                    return;
                }
            }
        });
        Self { filled, recycled, block: Vec::new(), unread: 0..0 }
    }
}

impl Read for Pipe {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            match self.filled.recv_timeout(Duration::from_millis(100)) {
                Ok(result) => {
                    let (block, count) = result?;
                    self.recycled.try_send(std::mem::replace(&mut self.block, block)).ok();
                    self.unread = 0..count;
                }
                Err(RecvTimeoutError::Timeout) if !interrupt::requested() => {}
                Err(_) => return Ok(0),
            }
        }
        let count = (&self.block[self.unread.clone()]).read(out)?;
        self.unread.start += count;
        Ok(count)
    }
}
