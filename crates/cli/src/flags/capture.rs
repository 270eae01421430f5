//! How to read a capture.

use crate::session::Session;
use clap::Args;
use fdsense_engine::captures::{Capture, SampleFormat, Span};
use fdsense_engine::{Channel, Error, Hertz, Origin, Result, parse};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

#[derive(Args, Clone)]
pub struct FileFlags {
    /// cf32, cs16, cs8, cu8, sc16q11, a SigMF type... [default: the file's]
    #[arg(long, value_parser = SampleFormat::from_str, help_heading = "Capture")]
    format: Option<SampleFormat>,
    /// Which of a recording's interleaved channels to read, from 0
    #[arg(long, value_name = "INDEX", help_heading = "Capture")]
    input_channel: Option<usize>,
    /// How many channels a raw file interleaves [default: 1]
    #[arg(long, value_name = "COUNT", help_heading = "Capture")]
    input_channels: Option<usize>,
    /// Pass over a header of this length before raw samples
    #[arg(long, value_name = "COUNT", value_parser = parse::count, help_heading = "Capture")]
    skip_bytes: Option<u64>,
    /// Which of an archive's recordings to read [default: the first]
    #[arg(long, value_name = "NAME", help_heading = "Capture")]
    recording: Option<String>,
    /// Which array or columns of a NumPy, MATLAB, HDF5 or text file to read; I,Q for two [default: guessed]
    #[arg(long, value_name = "NAME", help_heading = "Capture")]
    variable: Option<String>,
    /// Check a SigMF recording's data against its checksum first
    #[arg(long, help_heading = "Capture")]
    verify_sha512: bool,
}

impl FileFlags {
    pub fn capture(&self, path: &Path, center_frequency: Option<Hertz>, session: &Session) -> Capture {
        session.note_input(path);
        let mut capture = Capture::new(path);
        for (name, source) in &session.sources {
            capture.supply(name, Arc::clone(source));
        }
        capture.format = self.format;
        capture.center_frequency = center_frequency;
        capture.input_channel = self.input_channel;
        capture.input_channels = self.input_channels;
        capture.skip_bytes = self.skip_bytes.unwrap_or(0);
        capture.recording.clone_from(&self.recording);
        capture.variable.clone_from(&self.variable);
        capture.verify_sha512 = self.verify_sha512;
        capture
    }
}

#[derive(Args, Clone)]
pub struct FrequencyFlag {
    /// The centre frequency
    #[arg(long, value_parser = centre_frequency, allow_hyphen_values = true)]
    pub frequency: Option<Hertz>,
}

fn centre_frequency(text: &str) -> Result<Hertz> {
    match parse::frequency(text)? {
        frequency if frequency.0 >= 0.0 => Ok(frequency),
        _ => Err(Error::bad_input("a centre frequency cannot be below 0", "an offset from it is [key:channel]")),
    }
}

/// What was sent, for a canceller of real SI.
#[derive(Args, Clone)]
pub struct ReferenceFlags {
    /// For cancelling real SI: the transmitted signal [default: as fdsense recorded it]
    #[arg(long, value_name = "FILE", help_heading = "Capture")]
    reference: Option<PathBuf>,
    /// The same, from this channel of the capture itself
    #[arg(long, value_name = "INDEX", conflicts_with = "reference", help_heading = "Capture")]
    reference_channel: Option<usize>,
    /// The reference is one period of a waveform that was sent in a loop
    #[arg(long, conflicts_with = "reference_channel", help_heading = "Capture")]
    reference_repeats: bool,
}

impl ReferenceFlags {
    pub fn apply(&self, capture: &mut Capture, session: &Session) {
        self.reference.iter().for_each(|path| session.note_input(path));
        capture.reference.clone_from(&self.reference);
        capture.reference_channel = self.reference_channel;
        capture.reference_repeats = self.reference_repeats;
    }
}

/// How to read a capture, and what is in it.
#[derive(Args, Clone)]
pub struct CaptureFlags {
    #[command(flatten)]
    file: FileFlags,
    /// Measure only on this part, as in 50%.. or 0..2s
    #[arg(long, value_name = "RANGE", help_heading = "Capture")]
    stretch: Option<String>,
    /// Ranges with no PU (H0), in samples or time (0..380000,0.25s..), or `all` [default: all but clear bursts]
    #[arg(long, value_name = "RANGES", help_heading = "Capture")]
    idle: Option<String>,
    /// Ranges in which the recorded PU is on (H1)
    #[arg(long, value_name = "RANGES", help_heading = "Capture")]
    busy: Option<String>,
    /// The label of the SigMF annotations in which the recorded PU is on
    #[arg(long, alias = "busy-label", help_heading = "Capture")]
    label: Option<String>,
    /// Sense one channel of the capture, as in -15.6MHz:2MHz
    #[arg(long, value_name = "OFFSET:BANDWIDTH", value_parser = Channel::parse, allow_hyphen_values = true, help_heading = "Capture")]
    channel: Option<Channel>,
    #[command(flatten)]
    reference: ReferenceFlags,
}

impl CaptureFlags {
    pub fn capture(
        &self,
        path: &Path,
        frequency: Option<Hertz>,
        primary: Option<Origin>,
        session: &Session,
    ) -> Result<Capture> {
        let mut capture = self.file.capture(path, frequency, session);
        capture.stretch = match spans(self.stretch.as_deref(), "stretch")?.as_deref() {
            None => None,
            Some([stretch]) => Some(*stretch),
            Some(_) => return Err(Error::bad_input("[key:stretch] is one range", "write it as in 50%.. or 0..2s")),
        };
        capture.idle = spans(self.idle.as_deref(), "idle")?;
        capture.busy = spans(self.busy.as_deref(), "busy")?.unwrap_or_default();
        capture.label.clone_from(&self.label);
        capture.channel = self.channel;
        self.reference.apply(&mut capture, session);
        capture.primary = primary;
        Ok(capture)
    }
}

fn spans(text: Option<&str>, key: &str) -> Result<Option<Vec<Span>>> {
    text.map(Span::parse_list).transpose().map_err(|error| error.within(format!("[key:{key}]")))
}
