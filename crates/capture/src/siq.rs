//! Tektronix's `.siq`: lines of `name:value`, padded to a stated size, and then samples. The split form has the lines in
//! a `.siqh` and the samples in a `.siqd`.

use crate::input::Input;
use crate::interleaved::{self, SampleExtent};
use crate::{CaptureMetadata, Known, Options, Reader};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::Hertz;
use fdsense_support::{Error, Result, bad_input};
use std::path::{Path, PathBuf};

const MAGIC: &[u8] = b"RSASIQHT:";
const SOURCE: &str = "the .siq header";
const LONGEST_HEADER: usize = 64 << 10;

pub(crate) fn is_siq(head: &[u8]) -> bool {
    head.starts_with(MAGIC)
}

/// The other file of a split recording.
pub(crate) fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_uppercase()];
    spellings.into_iter().map(|extension| path.with_extension(extension)).find(|path| path.is_file())
}

fn unknown(field: &str) -> Error {
    bad_input!("its .siq header has no {field} that fdsense knows", "get a whole copy, or export it again")
}

struct Header(String);

impl Header {
    fn read(input: &mut Input) -> Result<Self> {
        let size = input.peek(32)?.strip_prefix(MAGIC).and_then(|rest| rest.split(|&byte| byte == b',').next());
        let size = size.and_then(|digits| str::from_utf8(digits).ok()?.trim().parse().ok());
        let size = size.filter(|&size| size <= LONGEST_HEADER).ok_or_else(|| unknown("size"))?;
        let bytes = input.peek(size)?;
        let text = String::from_utf8_lossy(&bytes[..size.min(bytes.len())]).replace('\0', "\n");
        input.skip(size as u64)?;
        Ok(Self(text))
    }

    fn text(&self, field: &str) -> Option<&str> {
        self.0.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':')).map(str::trim)
    }

    /// `None` also for 0, which stands for a value that is not known.
    fn positive(&self, field: &str) -> Result<Option<f64>> {
        let Some(text) = self.text(field) else { return Ok(None) };
        let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
        Ok(Some(number.ok_or_else(|| unknown(field))?).filter(|&number| number > 0.0))
    }

    fn encoding(&self) -> Result<Encoding> {
        let scalar = match self.text("NumberFormat") {
            Some("IQ-Int16") => Scalar::I16,
            Some("IQ-Int32") => Scalar::I32,
            Some("IQ-Single") => Scalar::F32,
            _ => return Err(unknown("NumberFormat")),
        };
        let big_endian = match self.text("DataEndian") {
            Some("Little") => false,
            Some("Big") => true,
            _ => return Err(unknown("DataEndian")),
        };
        Ok(Encoding { big_endian, ..Encoding::little_endian(scalar) })
    }
}

pub(crate) fn open(mut input: Input, options: &Options) -> Result<Reader> {
    let header = Header::read(&mut input)?;
    reader(&header, input, options)
}

pub(crate) fn open_split(header: &Path, samples: Input, options: &Options) -> Result<Reader> {
    let mut reader = reader(&Header::read(&mut Input::open(header)?)?, samples, options)?;
    reader.description.files.push(header.to_owned());
    Ok(reader)
}

fn reader(header: &Header, input: Input, options: &Options) -> Result<Reader> {
    let mut description = CaptureMetadata::new("Tektronix .siq", Known::new(header.encoding()?, SOURCE));
    description.adopt_scale(options.format);
    let hertz = |field| header.positive(field).map(|number| number.map(|hertz| Known::new(Hertz(hertz), SOURCE)));
    description.sample_rate = hertz("SampleRate")?;
    description.center_frequency = hertz("CenterFrequency")?;
    let frame = description.frame_bytes() as u64;
    let bytes = header.positive("NumberSamples")?.map(|samples| (samples as u64).saturating_mul(frame));
    let length = input.length.map(|length| length.saturating_sub(input.position).min(bytes.unwrap_or(length)) / frame);
    let extent = SampleExtent { bytes, ..SampleExtent::default() };
    let mut reader = interleaved::reader(description, input, vec![extent].into_iter());
    reader.length = length;
    Ok(reader)
}
