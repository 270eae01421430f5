//! Several sensors on one capture: each is one of its channels, and is opened as a capture of its own.

use crate::capture::Capture;
use crate::input_name::is_pipe;
use fdsense_capture::CaptureMetadata;
use fdsense_support::{Doubt, Result, Warning, bad_input};

/// The captures of the sensors after the first, whose `description` this is. They are the next channels in order.
pub(crate) fn other_sensors(capture: &Capture, description: &CaptureMetadata, sensors: u64) -> Result<Vec<Capture>> {
    let usable = Vec::from_iter(
        (description.channel..description.channels).filter(|&at| Some(at) != description.second_channel),
    );
    let (name, count) = (capture.path.display(), usable.len());
    if (count as u64) < sensors {
        let start =
            if description.channel > 0 { format!(" from channel {} on", description.channel) } else { String::new() };
        return Err(bad_input!(
            "{sensors} sensors need a channel each, and {name} has {count}{start}",
            "lower [key:sensors]; for a raw file, say with [key:input-channels] how many it interleaves"
        ));
    }
    if sensors > 1 && is_pipe(&capture.path) {
        return Err(bad_input!(
            "each sensor reads the capture for itself, and a pipe can be read only once",
            "save it to a file"
        ));
    }
    Ok(usable[1..sensors as usize].iter().map(|&at| Capture { input_channel: Some(at), ..capture.clone() }).collect())
}

/// What the reader says of taking the first channel, put right for several `sensors`.
pub(crate) fn correct_channel_warning(description: &mut CaptureMetadata, sensors: u64) {
    let unused = description.channels as u64 - sensors - u64::from(description.second_channel.is_some());
    if let Some(at) = description.warnings.iter().position(|warning| warning.doubt == Doubt::FirstChannel) {
        let message =
            format!("the {sensors} sensors leave {unused} of the channels out; --input-channel picks the first");
        description.warnings.splice(at..=at, (unused > 0).then(|| Warning::new(Doubt::FirstChannel, message)));
    }
}
