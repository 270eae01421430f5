//! NumPy's `.npy`, alone or as the members of a `.npz`.

use super::literal::Literal;
use super::number::{Number, NumberKind};
use super::variable::{
    AxisSlice, ComplexPart, ComponentReader, Contents, Packed, Storage, Variable, element_count, shown,
};
use crate::facts;
use crate::region::Region;
use fdsense_support::{Error, Result, bad_input};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
const LONGEST_HEADER: usize = 1 << 16;

/// Where the numbers lie in an element.
struct NpyElement {
    number: Number,
    size: u64,
    real: u64,
    imaginary: Option<u64>,
}

struct Array {
    /// Locates the start of each element.
    packed: Packed,
    element: NpyElement,
}

impl Storage for Array {
    fn component(&self, shape: &[u64], line: &AxisSlice) -> Result<Box<dyn ComponentReader>> {
        let within = match (line.part, self.element.imaginary) {
            (ComplexPart::Imaginary, Some(offset)) => offset,
            _ => self.element.real,
        };
        Packed { start: self.packed.start + within, ..self.packed.clone() }.component(shape, line)
    }
}

fn damaged() -> Error {
    bad_input!("its NumPy header is damaged or cut off", "get a whole copy")
}

/// Adds the array that `region` holds.
pub(super) fn add(contents: &mut Contents, name: &str, region: Region) -> Result<()> {
    let (header, start) = header(&region)?;
    let name = shown(name.as_bytes());
    let Some(element) = element(header.get("descr").ok_or_else(damaged)?) else {
        contents.others.push(name);
        return Ok(());
    };
    // Python 2 wrote an L after each.
    let size = |size: &Literal| size.text()?.trim_end_matches('L').parse().ok();
    let shape: Option<Vec<u64>> =
        header.get("shape").and_then(Literal::items).and_then(|sizes| sizes.iter().map(size).collect());
    let mut shape = shape.ok_or_else(damaged)?;
    element_count(&shape)?;
    let is_column_major = header.get("fortran_order").and_then(Literal::text).ok_or_else(damaged)? == "True";
    if is_column_major {
        shape.reverse();
    }
    let number = element.number;
    let packed = Packed { region, start, element_bytes: element.size, number };
    let is_complex = element.imaginary.is_some();
    let storage = Box::new(Array { packed, element });
    contents.variables.push(Variable {
        name,
        shape,
        is_column_major,
        number,
        is_complex,
        has_named_channels: false,
        storage,
    });
    Ok(())
}

/// The header, and its length in bytes.
fn header(region: &Region) -> Result<(Literal, u64)> {
    let mut input = region.input_at(0)?;
    let head = input.peek(12 + LONGEST_HEADER)?;
    let (start, length) = match head.strip_prefix(MAGIC) {
        Some(&[1, _, low, high, ..]) => (10, usize::from(u16::from_le_bytes([low, high]))),
        Some(&[2 | 3, _, low, high, 0, 0, ..]) => (12, usize::from(u16::from_le_bytes([low, high]))),
        _ => return Err(damaged()),
    };
    let text = String::from_utf8_lossy(head.get(start..start + length).ok_or_else(damaged)?);
    Ok((Literal::parse(&text).ok_or_else(damaged)?, (start + length) as u64))
}

/// Such as `<c8`: the kind's letter, the size, and whether it is big-endian.
fn parts(code: &str) -> Option<(char, usize, bool)> {
    let bare = code.trim_start_matches(['<', '>', '|', '=']);
    let letter = bare.chars().next()?;
    let size = bare[letter.len_utf8()..].parse::<u16>().ok()?;
    Some((letter, size.into(), code.starts_with('>')))
}

fn number(code: &str) -> Option<Number> {
    match parts(code)? {
        ('i', size, big_endian) => Number::new(NumberKind::Signed, size, big_endian),
        ('u', size, big_endian) => Number::new(NumberKind::Unsigned, size, big_endian),
        ('f', size, big_endian) => Number::new(NumberKind::Float, size, big_endian),
        _ => None,
    }
}

fn element(description: &Literal) -> Option<NpyElement> {
    let Some(code) = description.text() else { return compound(description.items()?) };
    if let ('c', size, big_endian) = parts(code)? {
        let number = Number::new(NumberKind::Float, size / 2, big_endian)?;
        return Some(NpyElement { number, size: size as u64, real: 0, imaginary: Some(number.width as u64) });
    }
    let number = number(code)?;
    Some(NpyElement { number, size: number.width as u64, real: 0, imaginary: None })
}

fn compound(fields: &[Literal]) -> Option<NpyElement> {
    let mut size = 0;
    let mut named = Vec::new();
    for field in fields {
        let [name, code] = field.items()? else { return None };
        let (name, code) = name.text().zip(code.text())?;
        // Padding has no name.
        if !name.is_empty() {
            named.push((name, size, number(code)));
        }
        let (letter, width, _) = parts(code)?;
        size += width as u64 * if letter == 'U' { 4 } else { 1 };
    }
    let [i, q] = facts::iq_fields(&Vec::from_iter(named.iter().map(|field| field.0)))?.map(|index| named[index]);
    let number = i.2.filter(|&number| Some(number) == q.2 && size < 1 << 16)?;
    Some(NpyElement { number, size, real: i.1, imaginary: Some(q.1) })
}
