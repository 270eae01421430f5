//! Files of bare samples.

use crate::input::Input;
use crate::{Description, Known, Options, Reader, format};
use fdsense_support::{Result, bad_input};

pub(crate) fn open(input: Input, options: &Options) -> Result<Reader> {
    let extension = input.path.extension().unwrap_or_default().to_string_lossy();
    let encoding = match options.format {
        Some(encoding) => Known::new(encoding, "--format"),
        None => format::lookup(&extension)?.map(|e| Known::new(e, "the file's extension")).ok_or_else(|| {
            bad_input!(
                "nothing says how its samples are stored",
                "pass --format: cf32 (GNU Radio), cs16 (UHD), cs8 (HackRF), cu8 (RTL-SDR) or sc16q11 (bladeRF)"
            )
        })?,
    };
    Ok(Reader::to_the_end(Description::new("raw", encoding), input))
}
