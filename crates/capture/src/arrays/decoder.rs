//! Joins an array's I and Q into samples.

use super::layout::{ChosenArray, Components};
use super::scalars::Gap;
use super::variable::ComponentReader;
use crate::CaptureMetadata;
use crate::format::SampleScale;
use crate::reader::Decoder;
use fdsense_dsp::{BLOCK, Complex32, Reading};
use fdsense_support::{Doubt, Result};
use std::collections::VecDeque;

struct Channel([Box<dyn ComponentReader>; 2]);

impl Channel {
    fn new([(i, i_line), (q, q_line)]: &Components) -> Result<Self> {
        Ok(Self([i.component(i_line)?, q.component(q_line)?]))
    }

    /// Fills `out`, of at most a block, unless the file ends first.
    fn read(&mut self, out: &mut [Complex32], scale: SampleScale) -> Result<usize> {
        let mut i = [0.0; BLOCK];
        let mut q = [0.0; BLOCK];
        let count = self.0[0].read(&mut i[..out.len()])?.min(self.0[1].read(&mut q[..out.len()])?);
        for (out, (&i, &q)) in out.iter_mut().zip(i.iter().zip(&q)).take(count) {
            *out = scale.sample(i, q);
        }
        Ok(count)
    }
}

pub(super) struct IqDecoder {
    first: Channel,
    second: Option<Channel>,
    second_samples: Vec<Complex32>,
    done: u64,
    length: u64,
    frame_length: u64,
    /// Where the current frame ends.
    frame_end: u64,
    gaps: VecDeque<Gap>,
}

impl IqDecoder {
    pub fn new(choice: &ChosenArray, gaps: VecDeque<Gap>) -> Result<Self> {
        let frame_length = choice.frame_length.unwrap_or(choice.length);
        Ok(Self {
            first: Channel::new(&choice.components)?,
            second: choice.second_channel.as_ref().map(Channel::new).transpose()?,
            second_samples: Vec::new(),
            done: 0,
            length: choice.length,
            frame_length,
            frame_end: frame_length,
            gaps,
        })
    }
}

impl Decoder for IqDecoder {
    fn read(&mut self, out: &mut [Complex32], description: &mut CaptureMetadata) -> Result<Reading> {
        if self.done == self.frame_end && self.done < self.length {
            self.frame_end += self.frame_length;
            // Nothing says how much time passed between two frames.
            return Ok(Reading::Gap(0));
        }
        let until = match self.gaps.front() {
            Some(gap) if gap.before <= self.done => {
                return Ok(Reading::Gap(self.gaps.pop_front().map_or(0, |gap| gap.lost)));
            }
            Some(gap) => gap.before.min(self.length),
            None => self.length,
        };
        let wanted = until.min(self.frame_end).saturating_sub(self.done).min(out.len().min(BLOCK) as u64) as usize;
        let scale = SampleScale::of(description.encoding.value);
        let mut count = self.first.read(&mut out[..wanted], scale)?;
        if let Some(second) = &mut self.second {
            self.second_samples.resize(count, Complex32::ZERO);
            count = second.read(&mut self.second_samples, scale)?;
            self.second_samples.truncate(count);
        }
        self.done += count as u64;
        if count < wanted {
            self.length = self.done;
            description.warn(Doubt::Truncated, "the array is cut off; it was read to its last whole sample");
        }
        Ok(if count > 0 { Reading::Samples(count) } else { Reading::End })
    }

    fn second_channel(&self) -> &[Complex32] {
        &self.second_samples
    }
}
