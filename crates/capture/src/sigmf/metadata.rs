//! SigMF metadata: lenient about form, strict about anything that changes which bytes are samples.

use super::datetime::Datetime;
use crate::input::Input;
use crate::interleaved::{self, SampleExtent};
use crate::{Annotation, CaptureMetadata, Known, Options, Reader, format};
use fdsense_dsp::Scalar;
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Error, Result, bad_input, text};
use serde_json::{Map, Value};

const SOURCE: &str = "the SigMF metadata";
const MAX_CHANNELS: u64 = 1024;

type Object = Map<String, Value>;

pub(super) struct Metadata {
    pub description: CaptureMetadata,
    /// The data file's name, for a non-conforming dataset.
    pub dataset: Option<String>,
    segments: Vec<CaptureSegment>,
    trailing_bytes: u64,
    /// A `core:offset` that the annotations may or may not include.
    unclear_offset: Option<u64>,
}

#[derive(Default)]
struct CaptureSegment {
    start: u64,
    header_bytes: u64,
    global_index: Option<u64>,
    frequency: Option<f64>,
    datetime: Option<Datetime>,
}

impl Metadata {
    pub fn parse(json: &str, options: &Options) -> Result<Self> {
        let mut root = object(text::tidied(text::json(json)?));
        let mut global = root.remove("global").map(object).ok_or_else(|| {
            bad_input!("there is no `global` object", "name a recording's .sigmf-meta file, not a SigMF collection")
        })?;
        unquote_numbers(&mut global)?;
        let mut list = |name: &str| match root.remove(name) {
            Some(Value::Array(items)) => Ok(items),
            Some(one @ Value::Object(_)) => Ok(vec![one]),
            None | Some(Value::Null) => Ok(Vec::new()),
            Some(_) => Err(bad_input!("`{name}` is not a list", "write it as a list of objects")),
        };
        let captures: Vec<Object> = list("captures")?.into_iter().map(object).collect();
        let mut description = describe(&global, &captures, options)?;

        let mut segments = captures.iter().map(CaptureSegment::parse).collect::<Result<Vec<_>>>()?;
        segments.sort_by_key(|segment| segment.start);
        // The spec leaves open whether indices include core:offset. They do if none lies below it.
        let offset = whole(&global, "core:offset")?.unwrap_or(0);
        let segments_have_offset = segments.iter().all(|segment| segment.start >= offset);
        if segments_have_offset {
            for segment in &mut segments {
                segment.start -= offset;
            }
        }
        description.center_frequency = segments.first().and_then(|s| s.frequency).map(|f| Known::new(Hertz(f), SOURCE));
        if segments.windows(2).any(|pair| pair[1].retunes_from(&pair[0])) {
            description.warn_of_retune();
        }

        let annotations = Vec::from_iter(list("annotations")?.into_iter().map(object));
        let has_offset =
            |annotation: &Object| whole(annotation, "core:sample_start").is_ok_and(|start| start >= Some(offset));
        let offset = if segments_have_offset || annotations.iter().all(has_offset) { offset } else { 0 };
        let is_offset_unclear = offset > 0 && !segments_have_offset;
        for annotation in &annotations {
            let center = description.center_frequency.map(|known| known.value.0);
            description.annotations.push(parse_annotation(annotation, &segments, offset, center)?);
        }

        let dataset = global.get("core:dataset").and_then(Value::as_str).map(str::to_owned);
        if let Some(name) = dataset.as_ref().filter(|name| name.contains(['/', '\\'])) {
            return Err(bad_input!(
                "core:dataset is a path (`{name}`)",
                "put the file beside this one, and give its bare name"
            ));
        }
        let trailing_bytes = whole(&global, "core:trailing_bytes")?.unwrap_or(0);
        description.global = global;
        Ok(Self { description, dataset, segments, trailing_bytes, unclear_offset: is_offset_unclear.then_some(offset) })
    }

    /// Whether the data file holds one channel of samples in one run, and nothing else.
    pub fn is_bare(&self) -> bool {
        self.trailing_bytes == 0 && self.description.channels == 1 && self.segments.iter().all(|s| s.header_bytes == 0)
    }

    pub fn is_metadata_only(&self) -> bool {
        self.description.global.get("core:metadata_only").and_then(truth) == Some(true)
    }

    /// For each segment, the number of samples lost before it: from its global index, or else from its time.
    fn jumps(&self) -> Vec<i128> {
        let rate = self.description.sample_rate.map(|known| known.value.0);
        let times = self.segments.iter().filter_map(|segment| segment.datetime);
        let resolution = times.map(Datetime::resolution).fold(1.0, f64::min);
        let mut skipped_so_far = 0;
        // The last segment with a time: that time, and its place on the radio's clock.
        let mut timed: Option<(Datetime, i128)> = None;
        let jump = |segment: &CaptureSegment| {
            let place = i128::from(segment.start) + skipped_so_far;
            let jump = match (segment.global_index, segment.datetime.zip(timed).zip(rate)) {
                (Some(index), _) => i128::from(index) - place,
                (None, Some(((now, (then, before)), rate))) => {
                    now.lost_since(then, (place - before).max(0) as u64, rate, resolution)
                }
                (None, None) => 0,
            };
            skipped_so_far += jump;
            timed = segment.datetime.map(|time| (time, place + jump)).or(timed);
            jump
        };
        self.segments.iter().map(jump).collect()
    }

    /// The specification's reading is used. It needs no warning if the other reading would put an annotation past the
    /// end.
    fn warn_of_offset(&mut self, samples: Option<u64>) {
        if self.description.annotations.is_empty() {
            return;
        }
        let Some(offset) = self.unclear_offset else { return };
        let fits = |annotation: &Annotation| annotation.start.saturating_add(offset) < samples.unwrap_or(u64::MAX);
        if self.description.annotations.iter().all(fits) {
            let message = format!(
                "the annotations were taken to include core:offset ({offset}), though the captures do not; if they count \
                 from the file's start, remove core:offset"
            );
            self.description.warn(Doubt::OffsetUnclear, message);
        }
    }

    /// `bytes` is the size of the data with its headers.
    fn warn_of_missing_samples(&mut self, bytes: Option<u64>) {
        let Some(bytes) = bytes.filter(|_| !self.description.global.contains_key(super::CHECKED_SAMPLES)) else {
            return;
        };
        let bytes = self.segments.iter().fold(bytes, |left, segment| left.saturating_sub(segment.header_bytes));
        let samples = bytes / self.description.frame_bytes() as u64;
        let reach =
            |annotation: &Annotation| if annotation.end == u64::MAX { annotation.start } else { annotation.end };
        if let Some(reach) = self.description.annotations.iter().map(reach).max().filter(|&reach| reach > samples) {
            let message = format!("the data ends at sample {samples}, but an annotation reaches sample {reach}");
            self.description.warn(Doubt::Truncated, message);
        }
    }

    pub fn into_reader(mut self, input: Input) -> Reader {
        if self.segments.first().is_none_or(|first| first.start > 0) {
            self.segments.insert(0, CaptureSegment::default());
        }
        let frame = self.description.frame_bytes() as u64;
        let mut left = input.length.map(|length| length.saturating_sub(self.trailing_bytes));
        if let Some(checked) = self.description.global.get(super::CHECKED_SAMPLES).and_then(Value::as_u64) {
            left = left.into_iter().chain([checked.saturating_mul(frame)]).min();
            self.description
                .warn(Doubt::Unfinished, "the recording was never closed; it is read up to its last checkpoint");
        }
        let mut extents = Vec::new();
        self.warn_of_missing_samples(left);
        self.warn_of_offset(left.map(|bytes| bytes / frame));
        for ((index, segment), jump) in self.segments.iter().enumerate().zip(self.jumps()) {
            left = left.map(|left| left.saturating_sub(segment.header_bytes));
            let declared = self.segments.get(index + 1).map(|next| (next.start - segment.start).saturating_mul(frame));
            let broken = index > 0 && (jump != 0 || segment.retunes_from(&self.segments[index - 1]));
            self.description.has_gaps |= broken;
            let gap = broken.then_some(jump.max(0) as u64);
            self.description.lost_samples = self.description.lost_samples.saturating_add(gap.unwrap_or(0));
            let bytes = declared.into_iter().chain(left).min();
            extents.push(SampleExtent { header: segment.header_bytes, bytes, gap });
            if declared > bytes {
                self.description
                    .warn(Doubt::Truncated, "the data ends before the last segment that the metadata lists");
                break;
            }
            left = left.map(|left| left - bytes.unwrap_or(0));
        }
        interleaved::reader(self.description, input, extents.into_iter())
    }
}

/// `offset` is the index that the file starts at, and `center` its frequency.
fn parse_annotation(
    annotation: &Object,
    segments: &[CaptureSegment],
    offset: u64,
    center: Option<f64>,
) -> Result<Annotation> {
    let absolute = whole(annotation, "core:sample_start")?.unwrap_or(0);
    let start = absolute.saturating_sub(offset);
    let next_segment = segments.get(segments.partition_point(|segment| segment.start <= start));
    let end = match whole(annotation, "core:sample_count")? {
        Some(count) => absolute.saturating_add(count).saturating_sub(offset),
        None => next_segment.map_or(u64::MAX, |segment| segment.start),
    };
    let label = match annotation.get("core:label") {
        Some(Value::Number(class)) => class.to_string(),
        label => label.and_then(Value::as_str).unwrap_or_default().to_owned(),
    };
    let edges = number(annotation, "core:freq_lower_edge")?.zip(number(annotation, "core:freq_upper_edge")?);
    let band = edges.map(|(lower, upper)| {
        // Edges should be at RF, but some writers give them at baseband.
        let center = center.filter(|c| (lower - c).abs() < lower.abs());
        [lower, upper].map(|edge| Hertz(edge - center.unwrap_or(0.0)))
    });
    Ok(Annotation { start, end, label, band })
}

impl CaptureSegment {
    fn parse(capture: &Object) -> Result<Self> {
        Ok(Self {
            start: whole(capture, "core:sample_start")?.unwrap_or(0),
            header_bytes: whole(capture, "core:header_bytes")?.unwrap_or(0),
            global_index: whole(capture, "core:global_index")?,
            frequency: number(capture, "core:frequency")?,
            datetime: capture.get("core:datetime").and_then(Value::as_str).and_then(Datetime::parse),
        })
    }

    fn retunes_from(&self, before: &Self) -> bool {
        self.frequency.zip(before.frequency).is_some_and(|(now, before)| now != before)
    }
}

fn describe(global: &Object, captures: &[Object], options: &Options) -> Result<CaptureMetadata> {
    let datatype = global.get("core:datatype").and_then(Value::as_str);
    let encoding = match (options.format, datatype) {
        (Some(encoding), _) => Known::new(encoding, "--format"),
        (None, Some(datatype)) => Known::new(format::parse(datatype)?, SOURCE),
        (None, None) => return Err(bad_input!("core:datatype is missing", "add it, or pass [key:format]")),
    };
    let mut description = CaptureMetadata::new(super::CONTAINER, encoding);
    // SDRangel's 24-bit builds put 24-bit values in 32-bit words, and say so only in their extension.
    if options.format.is_none()
        && encoding.value.scalar == Scalar::I32
        && whole(global, "sdrangel:rx_bits")? == Some(24)
    {
        description.encoding.value.bits = 24;
    }

    let mut rates = Vec::from_iter(number(global, "core:sample_rate")?);
    for capture in captures {
        rates.extend(number(capture, "sdrangel:sample_rate")?);
    }
    if rates.windows(2).any(|pair| pair[0] != pair[1]) && options.sample_rate.is_none() {
        return Err(bad_input!("the sample rate changes within the recording", "split it into one recording a rate"));
    }
    description.sample_rate = rates.first().filter(|&&rate| rate > 0.0).map(|&rate| Known::new(Hertz(rate), SOURCE));

    let channels = whole(global, "core:num_channels")?.unwrap_or(1);
    if !(1..=MAX_CHANNELS).contains(&channels) {
        return Err(bad_input!("core:num_channels is {channels}", "it must be from 1 to {MAX_CHANNELS}"));
    }
    // Two real channels are I and Q if the user says so.
    let is_paired = datatype.and_then(format::of_real).is_some() && channels % 2 == 0;
    description.channels = if is_paired { channels / 2 } else { channels } as usize;
    let reference = whole(global, super::REFERENCE_CHANNEL)?.map(|channel| channel as usize);
    description.second_channel = reference.filter(|&channel| channel < description.channels);

    for extension in global.get("core:extensions").and_then(Value::as_array).into_iter().flatten() {
        let name = extension["name"].as_str().unwrap_or_default();
        if truth(&extension["optional"]) == Some(false) && !["fdsense", "sdrangel"].contains(&name) {
            let message = format!("the recording requires the SigMF extension `{name}`, which fdsense ignores");
            description.warn(Doubt::UnknownExtension, message);
        }
    }
    Ok(description)
}

fn object(value: Value) -> Object {
    if let Value::Object(members) = value { members } else { Object::new() }
}

/// Gives fdsense's own numbers their type here, so that no later reader takes a quoted one for a missing one.
fn unquote_numbers(global: &mut Object) -> Result<()> {
    let unquote = |object: &mut Object, key: &str| -> Result<()> {
        if let Some(number) = number(object, key)? {
            object[key] = number.into();
        }
        Ok(())
    };
    unquote(global, "fdsense:noise_dbfs")?;
    unquote(global, "fdsense:full_scale_dbm")?;
    if let Some(Value::Object(radio)) = global.get_mut("fdsense:radio") {
        unquote(radio, "rx_full_scale")?;
    }
    if let Some(checked) = whole(global, super::CHECKED_SAMPLES)? {
        global[super::CHECKED_SAMPLES] = checked.into();
    }
    Ok(())
}

fn truth(value: &Value) -> Option<bool> {
    value.as_bool().or_else(|| value.as_str()?.trim().to_lowercase().parse().ok())
}

/// A number, which some writers put in quotes.
fn number(object: &Object, key: &str) -> Result<Option<f64>> {
    let Some(value) = object.get(key).filter(|value| !value.is_null()) else { return Ok(None) };
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|n: &f64| n.is_finite());
    number.map(Some).ok_or_else(|| not_a(key, value, "plain number"))
}

fn whole(object: &Object, key: &str) -> Result<Option<u64>> {
    match (object.get(key).and_then(Value::as_u64), number(object, key)?) {
        (Some(exact), _) => Ok(Some(exact)),
        (None, Some(n)) if n < 0.0 || n.fract() != 0.0 => Err(not_a(key, &object[key], "whole number from 0 up")),
        (None, n) => Ok(n.map(|n| n as u64)),
    }
}

fn not_a(key: &str, value: &Value, kind: &str) -> Error {
    let shown: String = value.to_string().chars().take(40).collect();
    bad_input!("{key} is {shown}", "write it as a {kind}, with no unit or separators")
}
