//! GNU Radio's serialised values, as far as a file's headers use them. All are big-endian.

const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Pmt {
    Flag(bool),
    Symbol(String),
    Whole(u64),
    Real(f64),
    /// A tuple, a vector, a pair, or a dictionary's pairs.
    Items(Vec<Pmt>),
    Other,
}

impl Pmt {
    /// Takes one value from the front of `bytes`.
    pub fn parse(bytes: &mut &[u8]) -> Option<Self> {
        value(bytes, 0)
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Whole(whole) => Some(whole as f64),
            Self::Real(real) => Some(real).filter(|real| real.is_finite()),
            _ => None,
        }
    }

    pub fn items(&self) -> &[Self] {
        if let Self::Items(items) = self { items } else { &[] }
    }

    /// The value for `key` in a dictionary.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.items().iter().find_map(|pair| match pair.items() {
            [Self::Symbol(name), value, ..] if name == key => Some(value),
            _ => None,
        })
    }
}

fn take<const COUNT: usize>(bytes: &mut &[u8]) -> Option<[u8; COUNT]> {
    bytes.split_off(..COUNT)?.try_into().ok()
}

fn value(bytes: &mut &[u8], depth: usize) -> Option<Pmt> {
    if depth >= DEEPEST {
        return None;
    }
    let [tag] = take(bytes)?;
    Some(match tag {
        0 | 1 => Pmt::Flag(tag == 0),
        2 => {
            let length = usize::from(u16::from_be_bytes(take(bytes)?));
            Pmt::Symbol(String::from_utf8_lossy(bytes.split_off(..length)?).into_owned())
        }
        3 => Pmt::Real(i32::from_be_bytes(take(bytes)?).into()),
        4 => Pmt::Real(f64::from_be_bytes(take(bytes)?)),
        5 => take::<16>(bytes).map(|_| Pmt::Other)?,
        6 => Pmt::Other,
        7 | 9 => pair(bytes, depth)?,
        8 | 12 => {
            let count = u32::from_be_bytes(take(bytes)?);
            Pmt::Items((0..count).map(|_| value(bytes, depth + 1)).collect::<Option<_>>()?)
        }
        10 => uniform_vector(bytes)?,
        11 => Pmt::Whole(u64::from_be_bytes(take(bytes)?)),
        13 => Pmt::Real(i64::from_be_bytes(take(bytes)?) as f64),
        _ => return None,
    })
}

/// A key with its value; or a dictionary, which is a pair of its first entry and the rest.
fn pair(bytes: &mut &[u8], depth: usize) -> Option<Pmt> {
    let mut items = vec![value(bytes, depth + 1)?];
    while !matches!(items[0], Pmt::Symbol(_)) && matches!(bytes.first(), Some(7 | 9)) {
        bytes.split_off_first();
        items.push(value(bytes, depth + 1)?);
    }
    items.push(value(bytes, depth + 1)?);
    Some(Pmt::Items(items))
}

fn uniform_vector(bytes: &mut &[u8]) -> Option<Pmt> {
    const WIDTHS: [usize; 12] = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];
    let [kind] = take(bytes)?;
    let count = u32::from_be_bytes(take(bytes)?) as usize;
    let [padding] = take(bytes)?;
    bytes.split_off(..usize::from(padding) + count.checked_mul(*WIDTHS.get(usize::from(kind))?)?)?;
    Some(Pmt::Other)
}
