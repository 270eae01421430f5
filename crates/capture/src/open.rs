//! From a path to a reader.

use crate::input::Input;
use crate::{Known, Reader, raw, sigmf};
use fdsense_dsp::Encoding;
use fdsense_model::Hertz;
use fdsense_support::{Result, bad_input};
use std::path::Path;

/// What the user says of a capture. It wins over what the capture says.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub format: Option<Encoding>,
    pub sample_rate: Option<Hertz>,
    /// Which of several interleaved channels to read.
    pub channel: Option<usize>,
}

/// Opens a capture; `-` is standard input.
pub fn open(path: &Path, options: &Options) -> Result<Reader> {
    let mut reader = match sigmf::find_metadata(path, options)? {
        Some(metadata) => sigmf::open_pair(&metadata, options)?,
        None => {
            let input = Input::open(path)?;
            let name = input.path.clone();
            raw::open(input, options).map_err(|e| e.within(name.display()))?
        }
    };
    let description = &mut reader.description;
    description.files.push(reader.input.path.clone());
    if let Some(rate) = options.sample_rate {
        if let Some(Known { value, source }) = description.sample_rate.filter(|own| own.value != rate) {
            description.warn("rate_overridden", format!("using {rate} from --sample-rate, not {value} from {source}"));
        }
        description.sample_rate = Some(Known::new(rate, "--sample-rate"));
    }
    let channels = description.channels;
    match options.channel {
        Some(channel) if channel >= channels => {
            let last = channels - 1;
            return Err(bad_input!("the capture has no channel {channel}", "pass an --input-channel from 0 to {last}"));
        }
        Some(channel) => reader.channel = channel,
        None if channels > 1 => {
            description
                .warn("first_channel", format!("reading channel 0 of {channels}; --input-channel picks another"));
        }
        None => {}
    }
    Ok(reader)
}
