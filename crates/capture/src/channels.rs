//! Which of a capture's channels are read.

use crate::{CaptureMetadata, Options};
use fdsense_support::{Doubt, Error, Result, bad_input};

pub(crate) const MOST_CHANNELS: usize = 1024;
/// The container of bare samples, which alone does not say how many channels it has.
pub(crate) const RAW: &str = "raw";

/// Holds the flags against the channels that the capture has, before any sample is decoded.
pub(crate) fn select(description: &mut CaptureMetadata, options: &Options) -> Result<()> {
    let channels = description.channels;
    if let Some(stated) = options.channels.filter(|&stated| stated != channels) {
        let own = counted(channels);
        return Err(bad_input!(
            "the capture has {own}, not {stated}",
            "leave out [key:input-channels], which is for raw files"
        ));
    }
    let channel = options.channel.unwrap_or(0);
    if channel >= channels {
        return Err(missing(channel, "[key:input-channel]", description));
    }
    // A recording's own reference channel, unless that is the one to be sensed.
    let second_channel = options.second_channel.or(description.second_channel.filter(|&own| own != channel));
    match second_channel {
        Some(second) if second >= channels || channels == 1 => {
            return Err(missing(second.max(1), "[key:reference-channel]", description));
        }
        Some(second) if second == channel => {
            return Err(bad_input!(
                "channel {channel} would be both the capture and its reference",
                "pass different channels to [key:input-channel] and [key:reference-channel]"
            ));
        }
        _ => {}
    }
    if options.channel.is_none() && channels > 1 + usize::from(second_channel.is_some()) {
        description
            .warn(Doubt::FirstChannel, format!("reading channel 0 of {channels}; --input-channel picks another"));
    }
    description.channel = channel;
    description.second_channel = second_channel;
    Ok(())
}

fn counted(channels: usize) -> String {
    format!("{channels} IQ channel{}", if channels == 1 { "" } else { "s" })
}

fn missing(channel: usize, flag: &str, description: &CaptureMetadata) -> Error {
    let mut cure = match description.channels {
        1 => format!("leave out {flag}"),
        channels => format!("pass {flag} with a number from 0 to {}", channels - 1),
    };
    if description.container == RAW {
        cure += ", or say with [key:input-channels] how many the file interleaves";
    }
    Error::bad_input(format!("the capture has no channel {channel}, only {}", counted(description.channels)), cure)
}
