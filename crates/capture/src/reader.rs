//! The one reader. A container only tells it where the samples lie.

use crate::input::Input;
use crate::{Description, format};
use fdsense_dsp::{Complex32, Reading};
use fdsense_support::Result;

/// An unbroken run of sample bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    /// Bytes to pass over first.
    pub header: u64,
    /// `None` runs to the end of the input.
    pub bytes: Option<u64>,
    /// Set when the run does not continue the one before: the number of lost samples.
    pub gap: Option<u64>,
}

/// Finds the next run of samples.
pub(crate) trait Layout: Send {
    fn next_extent(&mut self, input: &mut Input, description: &mut Description) -> Result<Option<Extent>>;
}

impl Layout for std::vec::IntoIter<Extent> {
    fn next_extent(&mut self, _: &mut Input, _: &mut Description) -> Result<Option<Extent>> {
        Ok(self.next())
    }
}

/// Streams the samples of one channel of a capture.
pub struct Reader {
    pub description: Description,
    pub(crate) input: Input,
    pub(crate) channel: usize,
    layout: Box<dyn Layout>,
    /// Bytes left in the current extent.
    remaining: Option<u64>,
    /// The input is a pipe, so it cannot be opened a second time.
    pub single_pass: bool,
    gathered: Vec<u8>,
    /// How often the signal has changed while I and Q stayed equal; `None` once they differ.
    twin_changes: Option<usize>,
}

impl Reader {
    pub(crate) fn new(description: Description, input: Input, layout: impl Layout + 'static) -> Self {
        let layout = Box::new(layout);
        let single_pass = input.length.is_none();
        Self {
            description,
            input,
            channel: 0,
            layout,
            remaining: Some(0),
            single_pass,
            gathered: Vec::new(),
            twin_changes: Some(0),
        }
    }

    /// Samples that run from the input's position to its end.
    pub(crate) fn to_the_end(description: Description, input: Input) -> Self {
        Self::new(description, input, vec![Extent::default()].into_iter())
    }

    /// About how many samples there are, from the size of the file.
    pub fn length_hint(&self) -> Option<u64> {
        self.input.length.map(|bytes| bytes / self.description.frame_bytes() as u64)
    }

    pub fn read(&mut self, out: &mut [Complex32]) -> Result<Reading> {
        let frame = self.description.frame_bytes();
        while let Some(left) = self.remaining.filter(|&left| left < frame as u64) {
            if left > 0 {
                self.input.skip(left)?;
                self.description.warn_of_cut();
            }
            self.remaining = Some(0);
            let Some(extent) = self.layout.next_extent(&mut self.input, &mut self.description)? else {
                return Ok(Reading::End);
            };
            self.input.skip(extent.header)?;
            self.remaining = extent.bytes;
            if let Some(lost) = extent.gap {
                return Ok(Reading::Gap(lost));
            }
        }
        let bytes = self.input.peek(frame)?;
        if bytes.len() < frame {
            if !bytes.is_empty() || self.remaining.is_some() {
                self.description.warn_of_cut();
            }
            return Ok(Reading::End);
        }
        let usable = self.remaining.map_or(bytes.len(), |left| left.min(bytes.len() as u64) as usize);
        let count = if usable >= out.len() * frame { out.len() } else { usable / frame };
        let encoding = self.description.encoding.value;
        if self.description.channels == 1 {
            encoding.decode(bytes, &mut out[..count]);
        } else {
            let width = encoding.sample_bytes();
            self.gathered.clear();
            for frame in bytes.chunks_exact(frame).take(count) {
                self.gathered.extend_from_slice(&frame[self.channel * width..][..width]);
            }
            encoding.decode(&self.gathered, &mut out[..count]);
        }
        self.input.consume(count * frame);
        self.remaining = self.remaining.map(|left| left - (count * frame) as u64);
        if self.twin_changes.is_some() {
            self.watch_for_twin_rails(&out[..count])?;
        }
        Ok(Reading::Samples(count))
    }

    /// Mono audio saved as stereo has the same signal in I and Q. One sample that differs ends the test.
    fn watch_for_twin_rails(&mut self, samples: &[Complex32]) -> Result<()> {
        let Some(changes) = self.twin_changes.filter(|_| samples.iter().all(|s| s.re == s.im)) else {
            self.twin_changes = None;
            return Ok(());
        };
        let changes = changes + samples.windows(2).filter(|pair| pair[0] != pair[1]).count();
        self.twin_changes = Some(changes);
        if changes > 2000 {
            return Err(
                format::not_iq("I and Q are the same signal, so it is mono audio").within(self.input.path.display())
            );
        }
        Ok(())
    }
}
