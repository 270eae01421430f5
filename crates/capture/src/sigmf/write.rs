//! SigMF metadata, written.

use crate::{Annotation, format};
use fdsense_dsp::{Encoding, Scalar};
use fdsense_model::Hertz;
use fdsense_support::{Result, bad_input};
use serde_json::{Map, Value, json};

/// The version of the `fdsense:` fields.
pub const EXTENSION_FORMAT: u64 = 1;
/// More would not fit in the largest metadata file that fdsense reads.
const MOST_ITEMS: usize = 150_000;

/// The metadata of a recording being made.
#[derive(Clone, Debug)]
pub struct SigmfMetadata {
    pub global: Map<String, Value>,
    center_frequency: Option<Hertz>,
    segments: Vec<SegmentStart>,
    annotations: Vec<Annotation>,
}

/// The start of a run of contiguous samples.
#[derive(Clone, Copy, Debug, Default)]
struct SegmentStart {
    /// Its index in the file.
    start: u64,
    /// Its index in the front end's stream.
    index: u64,
}

impl SigmfMetadata {
    pub fn new(encoding: Encoding, sample_rate: Hertz, center_frequency: Option<Hertz>) -> Result<Self> {
        if !Self::can_describe(encoding) {
            return Err(bad_input!("SigMF has no name for that sample format", "use [key:format=cs16], cs32 or cf32"));
        }
        let global = json!({
            "core:datatype": format::name(encoding),
            "core:version": "1.2.0",
            "core:sample_rate": sample_rate,
            "core:recorder": concat!("fdsense ", env!("CARGO_PKG_VERSION")),
            "core:extensions": [{"name": "fdsense", "version": format!("{EXTENSION_FORMAT}.0.0"), "optional": true}],
            "fdsense:format": EXTENSION_FORMAT,
        });
        let global = global.as_object().cloned().unwrap_or_default();
        Ok(Self { global, center_frequency, segments: vec![SegmentStart::default()], annotations: Vec::new() })
    }

    pub fn can_describe(encoding: Encoding) -> bool {
        encoding.scalar != Scalar::I24 && encoding.bits == Encoding::little_endian(encoding.scalar).bits
    }

    pub fn set(&mut self, key: &str, value: Value) {
        self.global.insert(key.to_owned(), value);
    }

    /// Notes that `lost` samples are missing before sample `at`.
    pub fn gap(&mut self, at: u64, lost: u64) -> Result<()> {
        let SegmentStart { start, index } = self.segments[self.segments.len() - 1];
        self.segments.pop_if(|last| last.start == at);
        self.segments.push(SegmentStart { start: at, index: index + (at - start) + lost });
        self.check_size()
    }

    pub fn annotate(&mut self, annotation: Annotation) -> Result<()> {
        self.annotations.push(annotation);
        self.check_size()
    }

    fn check_size(&self) -> Result<()> {
        if self.annotations.len() + self.segments.len() > MOST_ITEMS {
            return Err(bad_input!(
                "the SigMF metadata would pass the limit of {MOST_ITEMS} annotations and segments",
                "make a shorter recording, or write detections as CSV"
            ));
        }
        Ok(())
    }

    /// JSON with one segment or annotation a line.
    pub fn text(&self) -> String {
        let segments = self.segments.iter().map(|&SegmentStart { start, index }| {
            let mut segment = json!({"core:sample_start": start, "core:global_index": index});
            if let Some(center) = self.center_frequency {
                segment["core:frequency"] = json!(center);
            }
            segment
        });
        let mut sorted: Vec<&Annotation> = self.annotations.iter().collect();
        sorted.sort_by_key(|annotation| annotation.start);
        let annotations = sorted.into_iter().map(|Annotation { start, end, label, band }| {
            let mut item = json!({"core:sample_start": start, "core:sample_count": end - start, "core:label": label});
            let center = self.center_frequency.unwrap_or_default().0;
            for (key, edge) in ["core:freq_lower_edge", "core:freq_upper_edge"].into_iter().zip(band.iter().flatten()) {
                item[key] = json!(center + edge.0);
            }
            item
        });
        let list = |items: &mut dyn Iterator<Item = Value>| {
            items.map(|item| format!("\n{item}")).collect::<Vec<_>>().join(",")
        };
        format!(
            "{{\"global\": {:#},\n\"captures\": [{}\n],\n\"annotations\": [{}\n]}}\n",
            json!(self.global),
            list(&mut { segments }),
            list(&mut { annotations })
        )
    }
}
