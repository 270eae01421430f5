//! What is in a capture.

use super::replay::CaptureFeed;
use crate::samples::{Labels, SURVEY_BLOCK, Source, Stream, Survey};
use crate::{Decibels, Hertz, Power, Warning};
use fdsense_capture::{Description, Known, Options, format};
use fdsense_dsp::Moments;
use fdsense_support::{Result, interrupt};
use std::path::Path;

pub struct Inspection {
    pub description: Description,
    pub facts: Vec<(String, String)>,
    pub samples: u64,
    pub lost_samples: u64,
    pub gaps: u64,
    pub moments: Moments,
    /// `None` where there is no floor to find.
    pub noise: Option<Noise>,
    pub warnings: Vec<Warning>,
}

/// The capture without its clear bursts.
#[derive(serde::Serialize)]
pub struct Noise {
    pub floor_dbfs: Decibels,
    pub idle_share: f64,
    /// The spread of block energy over that of white Gaussian noise.
    pub spread: f64,
    /// From the flatness of the spectrum: 1 for white noise.
    pub independent_share: f64,
    /// Whether the spread is that of white Gaussian noise.
    pub white: bool,
}

pub fn inspect(path: &Path, options: &Options) -> Result<Inspection> {
    let feed = CaptureFeed::open(path, options)?;
    let at_start = feed.reader.description.clone();
    let mut stream = Stream::new(Source::read_once(Box::new(feed)), Hertz(1.0), Labels::default());
    let survey = Survey::take(&mut stream, u64::MAX, 0)?;
    let mut warnings = stream.warnings();
    if interrupt::requested() {
        warnings.push(Warning::new("interrupted", "stopped early; this describes the samples so far"));
    }
    let noise = survey.map(|survey| Noise {
        floor_dbfs: Power(survey.floor()).to_decibels(),
        idle_share: survey.idle_share,
        spread: survey.spread.over_theory(SURVEY_BLOCK as u64),
        independent_share: survey.spectrum.independent_share(),
        white: survey.spread.unlike_theory(SURVEY_BLOCK as u64).is_none(),
    });
    if let Err(error) = &noise {
        warnings
            .push(Warning::new(if error.cause().contains("zero") { "zero_floor" } else { "too_short" }, error.cause()));
    }
    // A WAV may give its frequency only after its samples.
    let description = stream.source.feed.description().cloned().unwrap_or(at_start);
    let counts = stream.source.counts();
    Ok(Inspection {
        facts: facts(&description),
        description,
        samples: counts.samples,
        lost_samples: counts.lost_samples,
        gaps: counts.gaps,
        moments: stream.source.health,
        noise: noise.ok(),
        warnings,
    })
}

/// Format, rate and frequency, each with where it came from.
pub(crate) fn facts(description: &Description) -> Vec<(String, String)> {
    let known =
        |fact: Option<Known<Hertz>>| fact.map_or("unknown".to_owned(), |k| format!("{}, from {}", k.value, k.source));
    let Known { value: encoding, source } = description.encoding;
    let scale = if encoding.bits as usize == 4 * encoding.sample_bytes() {
        String::new()
    } else {
        format!(" with {} bits", encoding.bits)
    };
    vec![
        ("format".to_owned(), format!("{}, {}{scale}, from {source}", description.container, format::name(encoding))),
        ("rate".to_owned(), known(description.sample_rate)),
        ("frequency".to_owned(), known(description.center_frequency)),
    ]
}
