//! MATLAB's level 5 files, which `save -v6` and `-v7` write. Version 7.3 is HDF5.

use super::number::{Number, NumberKind};
use super::variable::{
    AxisSlice, ComplexPart, ComponentReader, Contents, Packed, Storage, Variable, element_count, shown,
};
use crate::input::Input;
use crate::region::{Deflation, Region, SharedFile};
use fdsense_support::{Error, Result, Stop, bad_input};

const HEADER: u64 = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const STRUCT_CLASS: u32 = 2;
/// Its layout is not that of the other classes.
const OPAQUE_CLASS: u32 = 17;
const COMPLEX_FLAG: u32 = 0x800;
const LOGICAL_FLAG: u32 = 0x200;
const DEEPEST: usize = 8;
/// The longest name, shape or list of a struct's fields, in bytes.
const LONGEST_PROPERTY: u32 = 1 << 20;

/// `Some(true)` for a big-endian file.
pub(crate) fn byte_order(head: &[u8]) -> Option<bool> {
    match head.get(124..128)? {
        [0, 1, b'I', b'M'] if head[..4].is_ascii() && !head[..4].contains(&0) => Some(false),
        [1, 0, b'M', b'I'] if head[..4].is_ascii() && !head[..4].contains(&0) => Some(true),
        _ => None,
    }
}

fn damaged() -> Error {
    bad_input!("the MAT-file is damaged or cut off", "get a whole copy")
}

struct Tag {
    data_type: u32,
    size: u32,
    /// Where the element's data begin, and the next element.
    start: u64,
    end: u64,
}

/// The elements of one variable.
struct Elements {
    region: Region,
    input: Input,
    big_endian: bool,
}

impl Elements {
    fn at(region: &Region, offset: u64, big_endian: bool) -> Result<Self> {
        Ok(Self { region: region.clone(), input: region.input_at(offset)?, big_endian })
    }

    fn word_in(&self, bytes: [u8; 4]) -> u32 {
        if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }

    fn word(&mut self) -> Result<u32> {
        let bytes = *self.input.peek(4)?.first_chunk().ok_or_else(damaged)?;
        self.input.consume(4);
        Ok(self.word_in(bytes))
    }

    fn tag(&mut self) -> Result<Tag> {
        let first = self.word()?;
        // Up to four bytes of data share their tag's eight.
        let is_small = first >> 16 != 0;
        let size = if is_small { first >> 16 } else { self.word()? };
        let start = self.input.position;
        let room = if is_small { 4 } else { u64::from(size).next_multiple_of(8) };
        if u64::from(size) > room {
            return Err(damaged());
        }
        Ok(Tag { data_type: first & 0xffff, size, start, end: start + room })
    }

    fn go_to(&mut self, offset: u64) -> Result<()> {
        self.input.skip(offset.checked_sub(self.input.position).ok_or_else(damaged)?)
    }

    fn bytes(&mut self) -> Result<Vec<u8>> {
        let tag = self.tag()?;
        if tag.size > LONGEST_PROPERTY {
            return Err(damaged());
        }
        let bytes = self.input.peek(tag.size as usize)?.get(..tag.size as usize).ok_or_else(damaged)?.to_vec();
        self.go_to(tag.end)?;
        Ok(bytes)
    }

    fn words(&mut self) -> Result<Vec<u32>> {
        Ok(self.bytes()?.as_chunks().0.iter().map(|&bytes| self.word_in(bytes)).collect())
    }

    /// The part whose tag is next. Whole numbers may be stored in a narrower type than their class.
    fn part(&mut self, count: u64) -> Result<(Packed, Tag)> {
        let tag = self.tag()?;
        let (kind, width) = match tag.data_type {
            1 => (NumberKind::Signed, 1),
            2 => (NumberKind::Unsigned, 1),
            3 => (NumberKind::Signed, 2),
            4 => (NumberKind::Unsigned, 2),
            5 => (NumberKind::Signed, 4),
            6 => (NumberKind::Unsigned, 4),
            7 => (NumberKind::Float, 4),
            9 => (NumberKind::Float, 8),
            12 => (NumberKind::Signed, 8),
            13 => (NumberKind::Unsigned, 8),
            _ => return Err(damaged()),
        };
        if count * width as u64 != u64::from(tag.size) {
            return Err(damaged());
        }
        let number = Number::new(kind, width, self.big_endian).ok_or_else(damaged)?;
        Ok((Packed { region: self.region.clone(), start: tag.start, element_bytes: width as u64, number }, tag))
    }

    /// Adds the matrix whose tag has just been read. A struct's field has no name of its own, so `field` gives it.
    fn add_matrix(&mut self, contents: &mut Contents, field: Option<String>, depth: usize) -> Result<()> {
        contents.require_room()?;
        let flags = *self.words()?.first().ok_or_else(damaged)?;
        let class = flags & 0xff;
        let mut shape =
            if class == OPAQUE_CLASS { Vec::new() } else { Vec::from_iter(self.words()?.into_iter().map(u64::from)) };
        shape.reverse();
        let own_name = shown(&self.bytes()?);
        let name = field.unwrap_or(own_name);
        let count = element_count(&shape)?;
        match number_of(class, self.big_endian).filter(|_| flags & LOGICAL_FLAG == 0) {
            // The data of objects come last, as bytes with no name.
            _ if name.is_empty() => {}
            Some(number) => {
                let (real, tag) = self.part(count)?;
                let storage = Box::new(Matrix { real, imaginary_tag: tag.end, big_endian: self.big_endian });
                let is_complex = flags & COMPLEX_FLAG != 0;
                contents.variables.push(Variable {
                    name,
                    shape,
                    is_column_major: true,
                    number,
                    is_complex,
                    has_named_channels: false,
                    storage,
                });
            }
            None if class == STRUCT_CLASS && count == 1 && depth < DEEPEST => {
                self.add_fields(contents, &name, depth)?
            }
            None => contents.others.push(name),
        }
        Ok(())
    }

    fn add_fields(&mut self, contents: &mut Contents, parent: &str, depth: usize) -> Result<()> {
        let name_length = *self.words()?.first().ok_or_else(damaged)? as usize;
        let mut next = None;
        for name in self.bytes()?.chunks(name_length.max(1)) {
            // What follows the last field is not needed, and may be long.
            self.go_to(next.unwrap_or(self.input.position))?;
            let tag = self.tag()?;
            next = Some(tag.end);
            let name = shown(name.split(|&byte| byte == 0).next().unwrap_or_default());
            if tag.data_type == MATRIX && tag.size > 0 {
                self.add_matrix(contents, Some(format!("{parent}.{name}")), depth + 1)?;
            }
        }
        Ok(())
    }
}

fn number_of(class: u32, big_endian: bool) -> Option<Number> {
    match class {
        6 => Number::new(NumberKind::Float, 8, big_endian),
        7 => Number::new(NumberKind::Float, 4, big_endian),
        // From int8 and uint8 up to int64 and uint64.
        8..=15 => Number::new(
            if class.is_multiple_of(2) { NumberKind::Signed } else { NumberKind::Unsigned },
            1 << ((class - 8) / 2),
            big_endian,
        ),
        _ => None,
    }
}

/// All of its real parts come before its imaginary ones.
struct Matrix {
    real: Packed,
    imaginary_tag: u64,
    big_endian: bool,
}

impl Storage for Matrix {
    fn component(&self, shape: &[u64], line: &AxisSlice) -> Result<Box<dyn ComponentReader>> {
        if line.part == ComplexPart::Real {
            return self.real.component(shape, line);
        }
        let mut elements = Elements::at(&self.real.region, self.imaginary_tag, self.big_endian)?;
        elements.part(element_count(shape)?)?.0.component(shape, line)
    }
}

pub(super) fn contents(file: &SharedFile, big_endian: bool, stop: &Stop) -> Result<Contents> {
    let mut contents = Contents::default();
    let mut at = HEADER;
    while at + 8 <= file.length {
        stop.check()?;
        let tag = Elements::at(&file.region(at, 8, Deflation::Stored), 0, big_endian)?.tag()?;
        let size = u64::from(tag.size);
        let region = match tag.data_type {
            COMPRESSED => file.region(at + 8, size, Deflation::Zlib),
            MATRIX => file.region(at, 8 + size, Deflation::Stored),
            _ => return Err(damaged()),
        };
        at += if tag.data_type == COMPRESSED { 8 + size } else { tag.end };
        let mut elements = Elements::at(&region, 0, big_endian)?;
        let inner = elements.tag()?;
        if inner.data_type == MATRIX && inner.size > 0 {
            elements.add_matrix(&mut contents, None, 0)?;
        }
    }
    Ok(contents)
}
