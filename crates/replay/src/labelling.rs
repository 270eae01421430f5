//! Which of a capture's samples are idle, and which hold the PU.

use crate::capture::Capture;
use crate::span::Span;
use fdsense_capture::sigmf::PRIMARY_LABEL;
use fdsense_capture::{Annotation, CaptureMetadata};
use fdsense_model::Hertz;
use fdsense_pipeline::source::{Channel, Labels};
use fdsense_support::{Result, bad_input};
use std::collections::BTreeSet;
use std::ops::Range;

pub(crate) struct Labelling<'a> {
    pub capture: &'a Capture,
    pub description: &'a CaptureMetadata,
    pub rate: Hertz,
    pub length: Option<u64>,
    /// Whether fdsense's own annotations count, where the user gives no others.
    pub has_truth: bool,
}

impl Labelling<'_> {
    pub fn labels(&self) -> Result<Labels> {
        let mut labels = self.of_all_samples()?;
        labels.stretch = self.capture.stretch.map(|span| span.samples(self.rate, self.length)).transpose()?;
        self.check(labels.stretch.as_slice(), &[])?;
        Ok(labels)
    }

    fn of_all_samples(&self) -> Result<Labels> {
        let ranges =
            |spans: &[Span]| spans.iter().map(|span| span.samples(self.rate, self.length)).collect::<Result<Vec<_>>>();
        let idle = self.capture.idle.as_deref().map(ranges).transpose()?;
        let mut busy = ranges(&self.capture.busy)?;
        self.check(idle.as_deref().unwrap_or_default(), &busy)?;
        if let Some(label) = &self.capture.label {
            let marked = self.annotated(label);
            if marked.is_empty() {
                let labels = labels_in(self.description);
                let place = if self.capture.channel.is_some() { " in that channel" } else { "" };
                return Err(bad_input!("no annotation{place} has the label `{label}`", "the capture has {labels}"));
            }
            busy.extend(marked);
        } else if self.has_truth && busy.is_empty() {
            // Whatever else is marked in such a recording, such as an overload, is neither idle nor busy.
            let others = self.description.annotations.iter().filter(|marked| !has_label(marked, PRIMARY_LABEL));
            let unused = others.map(|marked| marked.start..marked.end).collect();
            return Ok(Labels::all_idle_but(idle, self.annotated(PRIMARY_LABEL), unused));
        }
        Ok(Labels::new(idle, busy))
    }

    fn check(&self, idle: &[Range<u64>], busy: &[Range<u64>]) -> Result<()> {
        let length = self.length.filter(|&length| length > 0).unwrap_or(u64::MAX);
        if let Some(Range { start, .. }) = idle.iter().chain(busy).find(|range| range.start >= length) {
            return Err(bad_input!(
                "a range starts at sample {start}, and the capture ends by sample {length}",
                "check the ranges; they count the samples in the file, without lost ones"
            ));
        }
        let bounded_idle = idle.iter().filter(|idle| **idle != (0..u64::MAX));
        let is_also_idle =
            |busy: &&Range<u64>| bounded_idle.clone().any(|idle| idle.start < busy.end && busy.start < idle.end);
        if let Some(both) = busy.iter().find(is_also_idle) {
            return Err(bad_input!(
                "samples in {both:?} are marked both busy and idle",
                "make the ranges disjoint, or pass [key:idle=all]"
            ));
        }
        Ok(())
    }

    fn annotated(&self, label: &str) -> Vec<Range<u64>> {
        let is_in_channel = |marked: &Annotation| match marked.band.zip(self.capture.channel.map(Channel::edges)) {
            Some(([lower, upper], [channel_lower, channel_upper])) => lower < channel_upper && channel_lower < upper,
            None => true,
        };
        let labelled = self.description.annotations.iter().filter(|marked| has_label(marked, label));
        let heard = labelled.filter(|marked| marked.start < marked.end && is_in_channel(marked));
        heard.map(|marked| marked.start..marked.end).collect()
    }
}

fn has_label(annotation: &Annotation, label: &str) -> bool {
    annotation.label.trim().eq_ignore_ascii_case(label.trim())
}

/// For an error message.
pub(crate) fn labels_in(description: &CaptureMetadata) -> String {
    let all = description.annotations.iter().map(|annotation| annotation.label.as_str());
    let labels: BTreeSet<&str> = all.filter(|label| !label.is_empty()).collect();
    if labels.is_empty() {
        return "no labels".to_owned();
    }
    let quoted: Vec<String> = labels.iter().take(10).map(|label| format!("`{label}`")).collect();
    format!("the labels {}", quoted.join(", "))
}
