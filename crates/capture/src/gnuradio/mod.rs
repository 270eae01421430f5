//! GNU Radio's File Meta Sink. Its headers lie between the samples, or in a `.hdr` file beside them.

mod pmt;

use crate::input::Input;
use crate::interleaved::{self, ExtentSource, SampleExtent};
use crate::{CaptureMetadata, Known, Options, Reader, format};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Error, Result, bad_input};
use pmt::Pmt;
use std::path::{Path, PathBuf};

const SOURCE: &str = "the GNU Radio header";
/// The length of a header without its extra entries.
const FIXED_LENGTH: usize = 149;
const LONGEST_HEADER: u64 = 1 << 20;

struct Header {
    length: u64,
    /// Of the samples that follow.
    bytes: u64,
    rate: f64,
    /// Whole seconds, and their fraction.
    time: [f64; 2],
    frequency: Option<f64>,
    item: Item,
}

#[derive(Clone, Copy, PartialEq)]
struct Item {
    type_code: u64,
    size: u64,
    is_complex: bool,
}

impl Header {
    /// `bytes` may end within the extra entries.
    fn parse(mut bytes: &[u8]) -> Option<Self> {
        let available = bytes.len();
        let fixed = Pmt::parse(&mut bytes)?;
        let number = |key: &str| fixed.get(key)?.number();
        let length = number("strt").map(|length| length as u64).filter(|length| *length <= LONGEST_HEADER)?;
        let extra_length = (length as usize).checked_sub(available - bytes.len())?;
        let extra = Pmt::parse(&mut &bytes[..extra_length.min(bytes.len())]);
        let [seconds, fraction] = fixed.get("rx_time")?.items() else { return None };
        let is_complex = *fixed.get("cplx")? == Pmt::Flag(true);
        Some(Self {
            length,
            bytes: number("bytes")? as u64,
            rate: number("rx_rate")?,
            time: [seconds.number()?, fraction.number()?],
            frequency: extra.and_then(|extra| extra.get("rx_freq")?.number()),
            item: Item { type_code: number("type")? as u64, size: number("size")? as u64, is_complex },
        })
    }

    /// Consumes it. `None` if no header comes next.
    fn next_in(input: &mut Input) -> Result<Option<Self>> {
        let Some(length) = Self::parse(input.peek(FIXED_LENGTH)?).map(|header| header.length) else { return Ok(None) };
        let header = Self::parse(input.peek(length as usize)?);
        input.skip(length)?;
        Ok(header)
    }
}

pub(crate) fn starts_with_header(head: &[u8]) -> bool {
    Header::parse(head).is_some()
}

/// The detached headers of the samples at `path`.
pub(crate) fn headers_beside(path: &Path) -> Option<PathBuf> {
    let mut name = path.as_os_str().to_owned();
    name.push(".hdr");
    let beside = Some(PathBuf::from(name)).filter(|beside| beside.is_file())?;
    starts_with_header(Input::open(&beside).ok()?.peek(FIXED_LENGTH).ok()?).then_some(beside)
}

fn damaged() -> Error {
    bad_input!("a GNU Radio header is damaged, or not where the last one says", "get a whole copy")
}

/// `detached` names the file of headers, if they are not in `input`.
pub(crate) fn open(mut input: Input, detached: Option<&Path>, options: &Options) -> Result<Reader> {
    let mut segments = Segments { detached: detached.map(Input::open).transpose()?, next: None, last: None };
    let first = segments.next_with_samples(&mut input)?.ok_or_else(damaged)?;
    let own = encoding(first.item, options)?;
    let mut description = CaptureMetadata::new("GNU Radio File Meta Sink", options.encoding_or(own, SOURCE));
    // The block's own default is 1.
    description.sample_rate = (first.rate > 1.0).then(|| Known::new(Hertz(first.rate), SOURCE));
    description.center_frequency = first.frequency.map(|frequency| Known::new(Hertz(frequency), SOURCE));
    description.files.extend(detached.map(Path::to_owned));
    segments.next = Some(first);
    Ok(interleaved::reader(description, input, segments))
}

fn encoding(item: Item, options: &Options) -> Result<Encoding> {
    let scalar = match item.type_code {
        0 => Scalar::I8,
        1 => Scalar::I16,
        2 => Scalar::I32,
        5 => Scalar::F32,
        6 => Scalar::F64,
        _ => return Err(bad_input!("its items are 64-bit integers", "record complex floats or shorts")),
    };
    let encoding = Encoding::little_endian(scalar);
    if !item.is_complex && options.format.is_none() {
        return Err(format::real_or_interleaved("its header says that its items are real", encoding));
    }
    Ok(encoding)
}

struct Segments {
    detached: Option<Input>,
    /// A header that has been read, and whose samples have not.
    next: Option<Header>,
    last: Option<Header>,
}

impl Segments {
    /// Tags at one sample leave headers with no samples between them. The last header says 0 too, if the sink crashed.
    fn next_with_samples(&mut self, input: &mut Input) -> Result<Option<Header>> {
        let headers = self.detached.as_mut().unwrap_or(input);
        let Some(mut header) = Header::next_in(headers)? else { return Ok(None) };
        while header.bytes == 0
            && let Some(next) = Header::next_in(headers)?
        {
            header = next;
        }
        Ok(Some(header))
    }
}

/// The samples lost between two segments. `None` if they are contiguous.
fn gap(last: &Header, header: &Header, description: &mut CaptureMetadata) -> Result<Option<u64>> {
    if header.item != last.item || header.rate != last.rate {
        return Err(bad_input!(
            "the sample rate or type changes within the recording",
            "split it into one recording a rate"
        ));
    }
    let is_retuned = header.frequency.zip(last.frequency).is_some_and(|(now, before)| now != before);
    if is_retuned {
        description.warn_of_retune();
    }
    let seconds = (header.time[0] - last.time[0]) + (header.time[1] - last.time[1]);
    let samples_in_item = last.item.size as f64 / description.frame_bytes() as f64;
    let items = (last.bytes / last.item.size.max(1)) as f64;
    let lost = ((seconds * header.rate - items) * samples_in_item).round();
    // Without a radio as its source, a recording's timestamps may not advance.
    Ok((is_retuned || lost != 0.0 && seconds != 0.0).then_some(lost as u64))
}

impl ExtentSource for Segments {
    fn next_extent(&mut self, input: &mut Input, description: &mut CaptureMetadata) -> Result<Option<SampleExtent>> {
        let header = match self.next.take() {
            Some(header) => Some(header),
            None => self.next_with_samples(input)?,
        };
        let left = input.peek(FIXED_LENGTH)?.len();
        let Some(header) = header else {
            return match left {
                0 => Ok(None),
                _ if self.detached.is_some() => Ok(Some(unfinished(None, description))),
                1..FIXED_LENGTH => {
                    description.warn_of_cut();
                    Ok(None)
                }
                _ => Err(damaged().within(input.path.display())),
            };
        };
        let gap = self.last.as_ref().map(|last| gap(last, &header, description)).transpose()?.flatten();
        description.has_gaps |= gap.is_some();
        let bytes = self.last.insert(header).bytes;
        Ok(match bytes {
            0 if left == 0 => None,
            0 => Some(unfinished(gap, description)),
            _ => Some(SampleExtent { header: 0, bytes: Some(bytes), gap }),
        })
    }
}

fn unfinished(gap: Option<u64>, description: &mut CaptureMetadata) -> SampleExtent {
    description
        .warn(Doubt::Unfinished, "the recording was never closed; the samples past its last header were read too");
    SampleExtent { header: 0, bytes: None, gap }
}
