//! HDF5, which MATLAB's version 7.3 and Digital RF also are.

use super::number::{Number, NumberKind};
use super::variable::{AxisSlice, ComplexPart, ComponentReader, Contents, Storage, Variable, element_count, shown};
use crate::facts;
use crate::region::SharedFile;
use fdsense_support::{Error, Result, bad_input};
use hdf5_reader::group::Group;
use hdf5_reader::storage::RangeRequestStorage;
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, H5Type, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem};
use std::collections::HashSet;
use std::io::Read;
use std::sync::Arc;

const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";
const DEEPEST: usize = 16;
/// Elements that are read at once. Each read searches the index of chunks.
const SLAB: u64 = 1 << 18;
const LARGEST_CHUNK: usize = 256 << 20;

/// Its magic number may follow a user block, as in MATLAB's files.
pub(crate) fn is_hdf5(head: &[u8]) -> bool {
    let starts = std::iter::once(0).chain((9..16).map(|power| 1 << power));
    starts.filter_map(|start| head.get(start..)).any(|rest| rest.starts_with(MAGIC))
}

fn unreadable(error: hdf5_reader::error::Error) -> Error {
    let why = shown(error.to_string().as_bytes());
    bad_input!(
        "the HDF5 file cannot be read ({why})",
        "get a whole copy, or save it again with gzip or no compression, in chunks under 256 MiB"
    )
}

fn number(datatype: &Datatype) -> Option<Number> {
    let (kind, size, order) = match *datatype {
        Datatype::FixedPoint { size, signed: true, byte_order } => (NumberKind::Signed, size, byte_order),
        Datatype::FixedPoint { size, signed: false, byte_order } => (NumberKind::Unsigned, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => (NumberKind::Float, size, byte_order),
        _ => return None,
    };
    Number::new(kind, size.into(), order == ByteOrder::BigEndian)
}

struct Hdf5Element {
    number: Number,
    size: usize,
    /// Where the real part lies in it, and the imaginary one.
    offsets: [usize; 2],
    is_complex: bool,
}

impl Hdf5Element {
    fn of(datatype: &Datatype) -> Option<Self> {
        let element = match datatype {
            Datatype::Compound { size, fields } => {
                let names = Vec::from_iter(fields.iter().map(|field| field.name.as_str()));
                let [i, q] = facts::iq_fields(&names)?.map(|index| &fields[index]);
                if i.datatype != q.datatype {
                    return None;
                }
                let number = number(&i.datatype)?;
                let offsets = [i.byte_offset as usize, q.byte_offset as usize];
                Self { number, size: *size as usize, offsets, is_complex: true }
            }
            Datatype::Array { base, dims } if dims[..] == [2] => {
                let number = number(base)?;
                Self { number, size: 2 * number.width, offsets: [0, number.width], is_complex: true }
            }
            _ => number(datatype).map(|number| Self {
                number,
                size: number.width,
                offsets: [0, 0],
                is_complex: false,
            })?,
        };
        let fits = element.offsets.iter().all(|offset| offset + element.number.width <= element.size);
        (fits && element.size <= 256).then_some(element)
    }
}

/// The real part of an element for 0, and the imaginary one for 1.
#[derive(Clone)]
struct PartValue<const PART: usize>(f64);

impl<const PART: usize> PartValue<PART> {
    fn all_in(bytes: &[u8], datatype: &Datatype, count: usize) -> hdf5_reader::error::Result<Vec<Self>> {
        let element = Hdf5Element::of(datatype).filter(|element| bytes.len() >= count * element.size && count > 0);
        let element = element.ok_or_else(|| hdf5_reader::error::Error::InvalidData("too few bytes".to_owned()))?;
        let mut values = vec![0.0; count];
        element.number.decode(&bytes[element.offsets[PART]..], element.size, &mut values);
        Ok(values.into_iter().map(Self).collect())
    }
}

impl<const PART: usize> H5Type for PartValue<PART> {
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

struct Hdf5Storage(Arc<Dataset>);

impl Storage for Hdf5Storage {
    fn component(&self, _: &[u64], line: &AxisSlice) -> Result<Box<dyn ComponentReader>> {
        Ok(Box::new(Slabs { dataset: self.0.clone(), line: line.clone(), ready: Vec::new().into_iter() }))
    }
}

struct Slabs {
    dataset: Arc<Dataset>,
    /// Starts at the first element that has not been read.
    line: AxisSlice,
    ready: std::vec::IntoIter<f64>,
}

impl Slabs {
    fn values<const PART: usize>(&self, selections: Vec<SliceInfoElem>) -> Result<Vec<f64>> {
        let slab = self.dataset.read_slice::<PartValue<PART>>(&SliceInfo { selections }).map_err(unreadable)?;
        Ok(slab.into_iter().map(|PartValue(value)| value).collect())
    }

    fn next_slab(&mut self) -> Result<Vec<f64>> {
        let AxisSlice { part, axis, step, .. } = self.line;
        let mut selections = Vec::from_iter(self.line.first.iter().map(|&index| SliceInfoElem::Index(index)));
        // A scalar has no axis.
        if let Some(next) = self.line.first.get_mut(axis) {
            let start = std::mem::replace(next, *next + SLAB * step);
            let end = self.dataset.shape()[axis].min(*next);
            if start >= end {
                return Ok(Vec::new());
            }
            selections[axis] = SliceInfoElem::Slice { start, end, step };
        }
        if part == ComplexPart::Real { self.values::<0>(selections) } else { self.values::<1>(selections) }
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

struct GroupWalk {
    contents: Contents,
    is_matlab: bool,
    /// The groups visited so far, since links may form a cycle.
    seen: HashSet<u64>,
}

impl GroupWalk {
    fn add_group(&mut self, group: &Group, prefix: &str, depth: usize) -> Result<()> {
        if depth > DEEPEST || !self.seen.insert(group.address()) {
            return Ok(());
        }
        self.add_attributes(&group.attributes().unwrap_or_default(), prefix);
        let (groups, datasets) = group.members().map_err(unreadable)?;
        for dataset in datasets {
            self.contents.require_room()?;
            self.add_dataset(format!("{prefix}{}", shown(dataset.name().as_bytes())), dataset)?;
        }
        // MATLAB keeps its cells and objects under names such as `#refs#`.
        for group in groups.iter().filter(|group| !group.name().starts_with('#')) {
            self.add_group(
                group,
                &format!("{prefix}{}{}", shown(group.name().as_bytes()), self.separator()),
                depth + 1,
            )?;
        }
        Ok(())
    }

    fn separator(&self) -> char {
        if self.is_matlab { '.' } else { '/' }
    }

    fn add_dataset(&mut self, name: String, dataset: Dataset) -> Result<()> {
        let attributes = dataset.attributes();
        let is_no_number = |attribute: &Attribute| {
            ["MATLAB_int_decode", "MATLAB_empty", "MATLAB_object_decode"].contains(&&*attribute.name)
        };
        let Some(element) = Hdf5Element::of(dataset.dtype()).filter(|_| !attributes.iter().any(is_no_number)) else {
            self.contents.others.push(name);
            return Ok(());
        };
        self.add_attributes(&attributes, &format!("{name}{}", self.separator()));
        element_count(dataset.shape())?;
        self.contents.variables.push(Variable {
            name,
            shape: dataset.shape().to_vec(),
            is_column_major: self.is_matlab,
            number: element.number,
            is_complex: element.is_complex,
            storage: Box::new(Hdf5Storage(Arc::new(dataset))),
        });
        Ok(())
    }

    fn add_attributes(&mut self, attributes: &[Attribute], prefix: &str) {
        for attribute in attributes.iter().filter(|attribute| attribute.shape.iter().all(|&size| size == 1)) {
            let value = number(&attribute.datatype).and_then(|number| number.first_of(&attribute.raw_data));
            let value = value.map(|value| value * unit_of(attribute, attributes));
            self.contents.attributes.extend(value.map(|value| (format!("{prefix}{}", attribute.name), value)));
        }
    }
}

/// In Hz, where an attribute such as `sample_rate_units` gives one.
fn unit_of(attribute: &Attribute, all: &[Attribute]) -> f64 {
    let is_its_unit = |other: &&Attribute| matches!(other.name.strip_prefix(&attribute.name), Some("_unit" | "_units"));
    let unit = all.iter().find(is_its_unit).and_then(|unit| unit.read_string().ok());
    unit.and_then(|unit| fdsense_model::quantity::frequency(&format!("1{unit}")).ok()).map_or(1.0, |unit| unit.0)
}

pub(super) fn contents(file: &SharedFile, is_matlab: bool) -> Result<Contents> {
    let source = file.clone();
    let storage = RangeRequestStorage::new(file.length, move |offset, length| {
        let mut bytes = vec![0; length];
        source.at(offset).read_exact(&mut bytes)?;
        Ok(bytes)
    });
    let mut options = OpenOptions::default().with_max_chunk_bytes(LARGEST_CHUNK).with_max_read_bytes(LARGEST_CHUNK);
    // I and Q are read one after the other, so their chunks are kept for a moment.
    options.chunk_cache_bytes = LARGEST_CHUNK / 4;
    let hdf5 = Hdf5File::from_storage_with_options(Arc::new(storage), options).map_err(unreadable)?;
    let mut walk = GroupWalk { contents: Contents::default(), is_matlab, seen: HashSet::new() };
    walk.add_group(&hdf5.root_group().map_err(unreadable)?, "", 0)?;
    Ok(walk.contents)
}
