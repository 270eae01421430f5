//! An array in a file, and how to read it along one axis.

use super::number::Number;
use crate::input::Input;
use crate::region::Region;
use fdsense_support::{Result, bad_input, text};

/// The most variables that a file may have.
const MOST_VARIABLES: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ComplexPart {
    Real,
    Imaginary,
}

/// Elements along one axis.
#[derive(Clone)]
pub(super) struct AxisSlice {
    pub part: ComplexPart,
    pub axis: usize,
    /// The coordinates of the first element.
    pub first: Vec<u64>,
    pub step: u64,
    /// An outer axis. At its end, the line goes on at the next index on that one.
    pub frames: Option<usize>,
}

impl AxisSlice {
    pub fn along(axis: usize, first: Vec<u64>) -> Self {
        Self { part: ComplexPart::Real, axis, first, step: 1, frames: None }
    }
}

/// A reader of one real component, I or Q.
pub(super) trait ComponentReader: Send {
    /// Fills `out` unless the file ends first, and returns how many there were.
    fn read(&mut self, out: &mut [f64]) -> Result<usize>;
}

pub(super) trait Storage {
    fn component(&self, shape: &[u64], line: &AxisSlice) -> Result<Box<dyn ComponentReader>>;
}

pub(super) struct Variable {
    /// With its groups or structs, as in `run/iq` or `run.iq`.
    pub name: String,
    /// The axis that varies most slowly in the file comes first.
    pub shape: Vec<u64>,
    /// Whether its users write that shape in reverse order.
    pub is_column_major: bool,
    pub number: Number,
    pub is_complex: bool,
    /// Whether the file says that its second axis, of two, is channels.
    pub has_named_channels: bool,
    pub storage: Box<dyn Storage>,
}

/// A name with points between its groups, and without the `value` in which Octave wraps each variable.
pub(super) fn plain(name: &str) -> String {
    let name = name.trim().trim_start_matches('/').replace('/', ".");
    let parts = name.split('.').enumerate().filter(|&(depth, part)| depth == 0 || part != "value");
    Vec::from_iter(parts.map(|(_, part)| part)).join(".")
}

impl Variable {
    pub fn plain_name(&self) -> String {
        plain(&self.name)
    }

    pub fn component(&self, line: &AxisSlice) -> Result<Box<dyn ComponentReader>> {
        self.storage.component(&self.shape, line)
    }

    /// `None` unless it is one real number.
    pub fn scalar(&self) -> Option<f64> {
        if self.is_complex || self.shape.iter().any(|&size| size != 1) {
            return None;
        }
        let line = AxisSlice::along(0, vec![0; self.shape.len()]);
        let mut value = [0.0];
        (self.component(&line).ok()?.read(&mut value).ok()? == 1).then_some(value[0])
    }

    /// Such as `1×20000 complex`.
    pub fn form(&self) -> String {
        let mut sizes = Vec::from_iter(self.shape.iter().map(u64::to_string));
        if self.is_column_major {
            sizes.reverse();
        }
        let kind = if self.is_complex { "complex" } else { "real" };
        format!("{} {kind}", if sizes.is_empty() { "1".to_owned() } else { sizes.join("×") })
    }
}

/// What a file of arrays holds.
#[derive(Default)]
pub(super) struct Contents {
    pub variables: Vec<Variable>,
    /// The names of variables that are not numeric arrays.
    pub others: Vec<String>,
    /// The names of those that cannot be opened, each with the reason.
    pub unreadable: Vec<(String, String)>,
    /// Scalars that are attached to a variable or a group, each named as a variable within it.
    pub attributes: Vec<(String, f64)>,
}

impl Contents {
    pub fn require_room(&self) -> Result<()> {
        if self.variables.len() + self.others.len() + self.unreadable.len() < MOST_VARIABLES {
            return Ok(());
        }
        Err(bad_input!("it has over {MOST_VARIABLES} variables, which is the limit", "save the samples by themselves"))
    }
}

/// A name from a file, fit to be shown.
pub(super) fn shown(bytes: &[u8]) -> String {
    let name = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    text::printable(name.trim_end_matches('\0')).replace(['\u{fffd}', '\n'], "?")
}

/// Fails if the shape has more elements than any file could hold.
pub(super) fn element_count(shape: &[u64]) -> Result<u64> {
    let count = shape.iter().try_fold(1u64, |count, &size| count.checked_mul(size)).filter(|&count| count < 1 << 48);
    count.ok_or_else(|| bad_input!("an array's shape is damaged", "get a whole copy"))
}

/// One part of an array whose elements lie side by side.
#[derive(Clone)]
pub(super) struct Packed {
    pub region: Region,
    /// Where that part of the first element is.
    pub start: u64,
    pub element_bytes: u64,
    pub number: Number,
}

impl Packed {
    pub fn component(&self, shape: &[u64], line: &AxisSlice) -> Result<Box<dyn ComponentReader>> {
        let bytes_along = |axis: usize| {
            shape.iter().skip(axis + 1).fold(self.element_bytes, |bytes, &size| bytes.saturating_mul(size))
        };
        let offsets = line.first.iter().enumerate().map(|(axis, &index)| index.saturating_mul(bytes_along(axis)));
        let start = offsets.fold(self.start, u64::saturating_add);
        let stride = bytes_along(line.axis).saturating_mul(line.step);
        let input = self.region.input_at(start.min(self.region.capacity()))?;
        let frame_length = line.frames.map_or(u64::MAX, |_| shape[line.axis]);
        let between_frames =
            line.frames.map_or(0, |frames| bytes_along(frames).saturating_sub(frame_length.saturating_mul(stride)));
        let stride = stride.min(1 << 24) as usize;
        Ok(Box::new(Strided {
            input,
            stride,
            number: self.number,
            to_skip: 0,
            frame_length,
            left_in_frame: frame_length,
            between_frames,
        }))
    }
}

struct Strided {
    input: Input,
    stride: usize,
    number: Number,
    /// Bytes to skip before the next number.
    to_skip: u64,
    frame_length: u64,
    left_in_frame: u64,
    /// Bytes to skip after a frame, besides the stride.
    between_frames: u64,
}

impl ComponentReader for Strided {
    fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        let width = self.number.width;
        let mut filled = 0;
        while filled < out.len() {
            self.input.skip(std::mem::take(&mut self.to_skip))?;
            let bytes = self.input.peek(width)?;
            let Some(spare) = bytes.len().checked_sub(width) else { break };
            let count = (1 + spare / self.stride).min(self.left_in_frame.min((out.len() - filled) as u64) as usize);
            self.number.decode(bytes, self.stride, &mut out[filled..][..count]);
            self.to_skip = (count * self.stride) as u64;
            self.left_in_frame -= count as u64;
            if self.left_in_frame == 0 {
                self.left_in_frame = self.frame_length;
                self.to_skip += self.between_frames;
            }
            filled += count;
        }
        Ok(filled)
    }
}
