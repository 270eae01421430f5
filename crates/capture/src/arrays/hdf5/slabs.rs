//! Reads a line of an HDF5 dataset, a slab at a time.

use super::element::{Hdf5Element, MOST_CHANNELS};
use crate::arrays::variable::{AxisSlice, ComplexPart, ComponentReader, Storage, shown};
use fdsense_support::{Error, Result, bad_input};
use hdf5_reader::{Dataset, Datatype, H5Type, SliceInfo, SliceInfoElem};
use std::sync::Arc;

/// Elements that are read at once. Each read searches the index of chunks.
const SLAB: u64 = 1 << 18;
/// Inner axes of up to this many elements are read whole, since the crate would fetch each wanted number by itself.
const MOST_WOVEN: u64 = 128;

/// The real parts of an element's channels for a `PART` of 0, and the imaginary ones for 1.
#[derive(Clone)]
struct PartValues<const PART: usize, const CHANNELS: usize>([f64; CHANNELS]);

impl<const PART: usize, const CHANNELS: usize> PartValues<PART, CHANNELS> {
    fn all_in(bytes: &[u8], datatype: &Datatype, count: usize) -> hdf5_reader::error::Result<Vec<Self>> {
        let element = Hdf5Element::of(datatype).filter(|element| bytes.len() >= count * element.size && count > 0);
        let element = element.ok_or_else(|| hdf5_reader::error::Error::InvalidData("too few bytes".to_owned()))?;
        let mut all = vec![Self([0.0; CHANNELS]); count];
        let mut values = vec![0.0; count];
        for (channel, offsets) in element.offsets.iter().enumerate().take(CHANNELS) {
            element.number.decode(&bytes[offsets[PART]..], element.size, &mut values);
            for (Self(parts), &value) in all.iter_mut().zip(&values) {
                parts[channel] = value;
            }
        }
        Ok(all)
    }
}

impl<const PART: usize, const CHANNELS: usize> H5Type for PartValues<PART, CHANNELS> {
    fn hdf5_type() -> Datatype {
        f64::hdf5_type()
    }

    fn from_bytes(bytes: &[u8], datatype: &Datatype) -> hdf5_reader::error::Result<Self> {
        Ok(Self::all_in(bytes, datatype, 1)?.swap_remove(0))
    }

    fn element_size(datatype: &Datatype) -> usize {
        Hdf5Element::of(datatype).map_or(1, |element| element.size)
    }

    fn decode_vec(bytes: &[u8], datatype: &Datatype, count: usize) -> Option<hdf5_reader::error::Result<Vec<Self>>> {
        Some(Self::all_in(bytes, datatype, count))
    }
}

pub(super) struct Hdf5Storage {
    pub dataset: Arc<Dataset>,
    /// The most elements that the file could hold.
    pub capacity: u64,
}

impl Storage for Hdf5Storage {
    fn component(&self, _: &[u64], line: &AxisSlice) -> Result<Box<dyn ComponentReader>> {
        let declared: u64 = self.dataset.shape().iter().product();
        if declared > self.capacity {
            return Err(bad_input!(
                "its dataset declares {declared} elements, but the file is so small that most were never written",
                "resize the dataset to what was written, or get a whole copy"
            ));
        }
        let mut line = line.clone();
        // Channels within an element are an axis beyond the dataset's own.
        let channel = line.first.split_off(self.dataset.ndim()).pop().unwrap_or(0) as usize;
        let inner = self.dataset.shape().iter().zip(&line.first).skip(line.axis + 1);
        let (stride, offset) =
            inner.fold((1, 0), |(stride, offset), (size, index)| (stride * size, offset * size + index));
        let (stride, offset) = if (1..=MOST_WOVEN).contains(&stride) { (stride, offset) } else { (1, 0) };
        Ok(Box::new(Slabs {
            dataset: self.dataset.clone(),
            line,
            channel,
            stride,
            offset,
            ready: Vec::new().into_iter(),
        }))
    }
}

struct Slabs {
    dataset: Arc<Dataset>,
    /// Starts at the first element that has not been read.
    line: AxisSlice,
    channel: usize,
    /// Where the line's elements lie in a slab.
    stride: u64,
    offset: u64,
    ready: std::vec::IntoIter<f64>,
}

impl Slabs {
    fn values<const PART: usize, const CHANNELS: usize>(&self, slice: &SliceInfo) -> Result<Vec<f64>> {
        let slab = self.dataset.read_slice::<PartValues<PART, CHANNELS>>(slice).map_err(unreadable)?;
        Ok(slab
            .into_iter()
            .skip(self.offset as usize)
            .step_by(self.stride as usize)
            .map(|PartValues(values)| values[self.channel])
            .collect())
    }

    /// Part of one frame, or several whole ones. `None` at the end.
    fn next_slice(&mut self) -> Option<SliceInfo> {
        let AxisSlice { axis, step, frames, .. } = self.line;
        let shape = self.dataset.shape();
        let next = &mut self.line.first;
        let mut selections = Vec::from_iter(next.iter().map(|&index| SliceInfoElem::Index(index)));
        // A scalar has no axis.
        let Some(&length) = shape.get(axis) else { return Some(SliceInfo { selections }) };
        if self.stride > 1 {
            for (selection, &end) in selections.iter_mut().zip(shape).skip(axis + 1) {
                *selection = SliceInfoElem::Slice { start: 0, end, step: 1 };
            }
        }
        let slab = SLAB / self.stride;
        let start = next[axis];
        let end = length.min(start + slab * step);
        if start >= end {
            return None;
        }
        selections[axis] = SliceInfoElem::Slice { start, end, step };
        next[axis] = end;
        if let Some(frames) = frames {
            let start = Some(next[frames]).filter(|&start| start < shape[frames])?;
            let last = shape[frames].min(start + (slab / length).max(1));
            selections[frames] = SliceInfoElem::Slice { start, end: last, step: 1 };
            if end == length {
                next[axis] = 0;
                next[frames] = last;
            }
        }
        Some(SliceInfo { selections })
    }

    fn next_slab(&mut self) -> Result<Vec<f64>> {
        let Some(slice) = self.next_slice() else { return Ok(Vec::new()) };
        match (self.line.part, self.channel) {
            (ComplexPart::Real, 0) => self.values::<0, 1>(&slice),
            (ComplexPart::Imaginary, 0) => self.values::<1, 1>(&slice),
            (ComplexPart::Real, _) => self.values::<0, MOST_CHANNELS>(&slice),
            (ComplexPart::Imaginary, _) => self.values::<1, MOST_CHANNELS>(&slice),
        }
    }
}

impl ComponentReader for Slabs {
    fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        for (filled, out) in out.iter_mut().enumerate() {
            if self.ready.len() == 0 {
                self.ready = self.next_slab()?.into_iter();
            }
            let Some(value) = self.ready.next() else { return Ok(filled) };
            *out = value;
        }
        Ok(out.len())
    }
}

pub(super) fn unreadable(error: hdf5_reader::error::Error) -> Error {
    let why = shown(error.to_string().as_bytes());
    bad_input!(
        "the HDF5 file cannot be read ({why})",
        "get a whole copy, or save it again with gzip or no compression, in chunks under 256 MiB"
    )
}
