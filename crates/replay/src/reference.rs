//! A capture of what the SU sent, for cancelling its leakage.

use crate::capture::Capture;
use fdsense_capture::{Options, Reader, format};
use fdsense_dsp::{Complex32, Reading};
use fdsense_pipeline::condition::Sent;
use fdsense_pipeline::truth::Truth;
use fdsense_support::{Result, Stop, bad_input};
use std::path::PathBuf;

const LONGEST_LEAD: usize = 4096;

pub(crate) struct Reference {
    path: PathBuf,
    options: Options,
    reader: Reader,
}

impl Reference {
    /// The one that the user names, or else the one that `truth` does.
    pub fn open(capture: &Capture, truth: Option<&Truth>, stop: &Stop) -> Result<Option<Self>> {
        let mut options = Options { stop: stop.clone(), ..Options::default() };
        let path = match (&capture.reference, truth.and_then(|truth| truth.reference.as_ref())) {
            (Some(path), _) => {
                // --format is for the capture. It also serves a reference whose own name says nothing.
                let format = capture.format.filter(|_| fdsense_capture::open(path, &options).is_err());
                options.format = format.map(format::encoding);
                path.clone()
            }
            (None, Some(name)) => capture.path.with_file_name(name),
            (None, None) => return Ok(None),
        };
        let reader = fdsense_capture::open(&path, &options)?;
        Ok(Some(Self { path, options, reader }))
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.reader.description.files
    }
}

impl Sent for Reference {
    fn fill(&mut self, _clock: i64, out: &mut [Complex32]) -> Result<()> {
        let mut filled = 0;
        while filled < out.len() {
            match self.reader.read(&mut out[filled..])? {
                Reading::Samples(count) => filled += count,
                Reading::Gap(_) => {}
                _ if self.options.stop.is_requested() => break,
                _ => {
                    return Err(bad_input!(
                        "the sent signal ends before the received one",
                        "give a --reference with as many samples"
                    ));
                }
            }
        }
        Ok(())
    }

    fn restart(&mut self) -> Result<()> {
        self.reader = fdsense_capture::open(&self.path, &self.options)?;
        Ok(())
    }

    fn longest_lead(&self) -> usize {
        LONGEST_LEAD
    }
}
