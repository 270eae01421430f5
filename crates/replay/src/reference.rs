//! A capture of what the SU sent, as the canceller's reference.

use crate::capture::Capture;
use fdsense_capture::{CaptureMetadata, Options, Reader, format};
use fdsense_dsp::{Complex32, Reading};
use fdsense_model::Scenario;
use fdsense_model::impairments::Cancel;
use fdsense_pipeline::cancel::{RealSic, SicReference};
use fdsense_pipeline::setup::GroundTruth;
use fdsense_support::{Result, Stop, bad_input};
use std::path::PathBuf;

/// The reference may run this many samples ahead of the SI, or behind it.
const LONGEST_OFFSET: usize = 4096;

struct ReferenceCapture {
    path: PathBuf,
    options: Options,
    reader: Reader,
    runs_through_gaps: bool,
}

/// The canceller for a capture's real SI. `None` if the scenario has none, or nothing says what was sent.
pub(crate) fn sic_for(
    scenario: &Scenario,
    capture: &Capture,
    truth: Option<&GroundTruth>,
    description: &mut CaptureMetadata,
    length: Option<u64>,
    stop: &Stop,
) -> Result<Option<RealSic>> {
    if scenario.cancel == Cancel::Off {
        return Ok(None);
    }
    let Some(mut reference) = ReferenceCapture::open(capture, truth, stop)? else {
        return Ok(truth.and_then(|truth| RealSic::new(scenario, truth.live.as_ref()?.transmission?)));
    };
    let of_reference = &reference.reader.description;
    if let Some((ours, theirs)) = description.sample_rate.zip(of_reference.sample_rate)
        && !ours.value.is_about(theirs.value)
        && ours.source == theirs.source
    {
        let [ours, theirs] = [ours.value, theirs.value];
        return Err(bad_input!(
            "the reference is at {theirs}, and the capture at {ours}",
            "resample it to the capture's rate"
        ));
    }
    let is_same_file = description.files.last().is_some_and(|file| of_reference.files.last() == Some(file));
    if is_same_file && description.variable.is_some() && description.variable == of_reference.variable {
        return Err(bad_input!(
            "the reference is the capture itself",
            "name what was sent, as in [key:reference=FILE:tx]"
        ));
    }
    description.files.extend_from_slice(&of_reference.files);
    let surplus = reference.reader.length_hint().zip(length).map_or(0, |(theirs, ours)| theirs.saturating_sub(ours));
    reference.runs_through_gaps =
        !of_reference.has_gaps && surplus.abs_diff(description.lost_samples) < description.lost_samples / 2;
    Ok(RealSic::new(scenario, reference))
}

impl ReferenceCapture {
    /// The one that the user names, or else the one that `truth` does.
    fn open(capture: &Capture, truth: Option<&GroundTruth>, stop: &Stop) -> Result<Option<Self>> {
        let mut options = Options {
            likely_variable: capture.variable.clone(),
            supplied: capture.supplied.clone(),
            on_one_thread: capture.on_one_thread,
            stop: stop.clone(),
            ..Options::default()
        };
        let path = match (&capture.reference, truth.and_then(|truth| truth.reference.as_ref())) {
            (Some(path), _) if path == &capture.path => {
                return Err(bad_input!(
                    "the reference is the capture itself",
                    "pass what was sent as [key:reference]; another variable of the same file is FILE:NAME"
                ));
            }
            (Some(path), _) => {
                // --format is for the capture. It also serves a reference whose own name says nothing.
                let is_stream = path.as_os_str() == "-" || (path.exists() && !path.is_file());
                if capture.format.is_some() && (is_stream || fdsense_capture::open(path, &options).is_err()) {
                    options.format = capture.format.map(format::encoding);
                }
                path.clone()
            }
            (None, Some(name)) => capture.path.with_file_name(name),
            (None, None) => return Ok(None),
        };
        let reader = fdsense_capture::open(&path, &options)?;
        options.known_length = reader.length_hint();
        Ok(Some(Self { path, options, reader, runs_through_gaps: false }))
    }
}

impl SicReference for ReferenceCapture {
    fn fill(&mut self, _clock: i64, out: &mut [Complex32]) -> Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
            match self.reader.read(&mut out[filled..])? {
                Reading::Samples(count) => filled += count,
                Reading::Gap(_) => {}
                _ => break,
            }
        }
        Ok(filled)
    }

    fn restart(&mut self) -> Result<()> {
        self.reader = fdsense_capture::open(&self.path, &self.options)?;
        Ok(())
    }

    fn runs_through_gaps(&self) -> bool {
        self.runs_through_gaps
    }

    fn longest_lead(&self) -> usize {
        LONGEST_OFFSET
    }

    fn longest_lag(&self) -> usize {
        LONGEST_OFFSET
    }
}
