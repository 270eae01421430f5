//! Zstandard.

use super::MOST_MEMORY;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::io::{self, BufRead, BufReader, Read};

const BLOCK_HEADER: usize = 3;
const RAW_BLOCK: u64 = 0;
const RUN_BLOCK: u64 = 1;

/// Any number of frames, each verified against its checksum.
pub(super) struct Zstd<R> {
    source: BufReader<R>,
    frame: FrameDecoder,
    is_in_frame: bool,
    is_cut_off: bool,
    block: Vec<u8>,
}

impl<R: Read> Zstd<R> {
    pub fn new(source: R) -> Self {
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(MOST_MEMORY.into());
        Self { source: BufReader::new(source), frame, is_in_frame: false, is_cut_off: false, block: Vec::new() }
    }

    fn failure(&mut self) -> io::Error {
        let has_ended = self.source.fill_buf().is_ok_and(<[u8]>::is_empty);
        if has_ended { io::ErrorKind::UnexpectedEof } else { io::ErrorKind::InvalidData }.into()
    }

    fn begin_frame(&mut self) -> io::Result<()> {
        match self.frame.reset(&mut self.source) {
            Ok(()) => self.is_in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                io::copy(&mut (&mut self.source).take(length.into()), &mut io::sink())?;
            }
            Err(_) => return Err(self.failure()),
        }
        Ok(())
    }

    fn decode_block(&mut self) -> io::Result<()> {
        self.block.clear();
        (&mut self.source).take(BLOCK_HEADER as u64).read_to_end(&mut self.block)?;
        let header = crate::wav::little_endian(&self.block, 0, BLOCK_HEADER);
        let kind = header >> 1 & 3;
        let size = if kind == RUN_BLOCK { 1 } else { header >> 3 };
        (&mut self.source).take(size).read_to_end(&mut self.block)?;
        if self.block.len() < BLOCK_HEADER + size as usize {
            // The decoder holds back a window of bytes until the frame ends, so the frame is given an end: a last raw
            // block with what there is of a raw one, and room for a checksum.
            let kept = self.block.get(BLOCK_HEADER..).filter(|_| kind == RAW_BLOCK).unwrap_or_default();
            let last = (kept.len() << 3 | 1).to_le_bytes();
            self.block = [&last[..BLOCK_HEADER], kept, &[0; 4]].concat();
            self.is_cut_off = true;
        }
        let source = self.block.as_slice().chain(&mut self.source);
        match self.frame.decode_blocks(source, BlockDecodingStrategy::UptoBlocks(1)) {
            Ok(_) => {}
            Err(FrameDecoderError::FailedToReadChecksum(_)) => self.is_cut_off = true,
            Err(_) => return Err(self.failure()),
        }
        Ok(())
    }

    fn end_frame(&mut self) -> io::Result<()> {
        self.is_in_frame = false;
        match self.frame.get_checksum_from_data() {
            Some(stored) if Some(stored) != self.frame.get_calculated_checksum() => {
                Err(io::ErrorKind::InvalidData.into())
            }
            _ => Ok(()),
        }
    }
}

impl<R: Read> Read for Zstd<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.is_cut_off {
                return Some(self.frame.read(out)?)
                    .filter(|&count| count > 0)
                    .ok_or(io::ErrorKind::UnexpectedEof.into());
            } else if !self.is_in_frame {
                if self.source.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.begin_frame()?;
            } else if self.frame.can_collect() > 0 {
                return self.frame.read(out);
            } else if self.frame.is_finished() {
                self.end_frame()?;
            } else {
                self.decode_block()?;
            }
        }
    }
}
