//! Where the numbers lie in an element of an HDF5 dataset.

use crate::arrays::number::{Number, NumberKind};
use crate::facts;
use hdf5_reader::{ByteOrder, Datatype};

pub(super) const MOST_CHANNELS: usize = 16;

pub(super) fn number(datatype: &Datatype) -> Option<Number> {
    let (kind, size, order) = match *datatype {
        Datatype::FixedPoint { size, signed: true, byte_order } => (NumberKind::Signed, size, byte_order),
        Datatype::FixedPoint { size, signed: false, byte_order } => (NumberKind::Unsigned, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => (NumberKind::Float, size, byte_order),
        _ => return None,
    };
    Number::new(kind, size.into(), order == ByteOrder::BigEndian)
}

pub(super) struct Hdf5Element {
    pub number: Number,
    pub size: usize,
    /// Where the real part lies in it, and the imaginary one, for each channel.
    pub offsets: Vec<[usize; 2]>,
    pub is_complex: bool,
}

impl Hdf5Element {
    /// ITU-R SM.2117 has a complex field for each channel, and may have one of flags.
    fn of_channels(datatype: &Datatype) -> Option<Self> {
        let Datatype::Compound { size, fields } = datatype else { return None };
        let mut number = None;
        let mut offsets = Vec::new();
        for field in fields.iter().filter(|field| field.name.starts_with("Channel_")) {
            let channel = Self::of_one_channel(&field.datatype).filter(|channel| channel.is_complex)?;
            if *number.get_or_insert(channel.number) != channel.number {
                return None;
            }
            offsets.push(channel.offsets[0].map(|offset| offset + field.byte_offset as usize));
        }
        Some(Self { number: number?, size: *size as usize, offsets, is_complex: true })
    }

    pub fn of(datatype: &Datatype) -> Option<Self> {
        let element = Self::of_channels(datatype).or_else(|| Self::of_one_channel(datatype))?;
        let fits = element.offsets.iter().flatten().all(|offset| offset + element.number.width <= element.size);
        (fits && element.size <= 256 && element.offsets.len() <= MOST_CHANNELS).then_some(element)
    }

    fn of_one_channel(datatype: &Datatype) -> Option<Self> {
        Some(match datatype {
            Datatype::Compound { size, fields } => {
                let names = Vec::from_iter(fields.iter().map(|field| field.name.as_str()));
                let [i, q] = facts::iq_fields(&names)?.map(|index| &fields[index]);
                if i.datatype != q.datatype {
                    return None;
                }
                let number = number(&i.datatype)?;
                let offsets = vec![[i.byte_offset as usize, q.byte_offset as usize]];
                Self { number, size: *size as usize, offsets, is_complex: true }
            }
            Datatype::Array { base, dims } if dims[..] == [2] => {
                let number = number(base)?;
                Self { number, size: 2 * number.width, offsets: vec![[0, number.width]], is_complex: true }
            }
            _ => number(datatype).map(|number| Self {
                number,
                size: number.width,
                offsets: vec![[0, 0]],
                is_complex: false,
            })?,
        })
    }
}
