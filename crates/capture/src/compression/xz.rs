//! xz. The crate's own reader loses the last chunk of a stream that is cut off.

use super::MOST_MEMORY;
use lzma_rust2::{Action, Status, XzStream};
use std::io::{self, BufRead, BufReader, Read};

pub(super) struct Xz<R> {
    source: BufReader<R>,
    stream: XzStream,
    has_ended: bool,
}

impl<R: Read> Xz<R> {
    pub fn new(source: R) -> Self {
        let stream = XzStream::new_mem_limit(true, MOST_MEMORY >> 10);
        Self { source: BufReader::with_capacity(64 << 10, source), stream, has_ended: false }
    }
}

impl<R: Read> Read for Xz<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended && !out.is_empty() {
            let packed = self.source.fill_buf()?;
            let is_last = packed.is_empty();
            let mut step = self.stream.process(packed, out, Action::Run)?;
            self.source.consume(step.bytes_consumed);
            if step.bytes_produced == 0 && step.bytes_consumed == 0 && step.status != Status::StreamEnd {
                if !is_last {
                    return Err(io::ErrorKind::InvalidData.into());
                }
                let last = self.stream.process(&[], out, Action::Finish).ok();
                let last = last.filter(|last| last.bytes_produced > 0 || last.status == Status::StreamEnd);
                step = last.ok_or(io::ErrorKind::UnexpectedEof)?;
            }
            self.has_ended = step.status == Status::StreamEnd;
            if step.bytes_produced > 0 {
                return Ok(step.bytes_produced);
            }
        }
        Ok(0)
    }
}
