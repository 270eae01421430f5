//! A capture as the front end.

use super::truth::{self, Truth};

use crate::samples::{Cancelling, Channel, Experiment, Feed, Labels, Sent, Source, Span, Stream};
use crate::{Complex32, Hertz, Origin, Outcome, Reading, Scenario, Settings};
use fdsense_capture::{Description, Options, Reader};
use fdsense_model::Choices;
use fdsense_model::keys::KEYS;
use fdsense_support::{Result, Warning, bad_input};
use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

const IDENTIFYING_SAMPLES: usize = 1 << 20;

/// A capture, and what the user says of it.
#[derive(Clone, Default)]
pub struct Replay {
    pub path: PathBuf,
    pub options: Options,
    /// `None` finds the idle stretches from the samples.
    pub idle: Option<Vec<Span>>,
    pub busy: Vec<Span>,
    /// Annotations with this label mark the PU. No others are taken for truth.
    pub label: Option<String>,
    pub channel: Option<Channel>,
    pub primary: Option<Origin>,
    /// A capture of what was sent, for cancelling real leakage.
    pub reference: Option<PathBuf>,
}

/// A capture that is ready to be read.
pub(crate) struct Opened {
    pub stream: Stream<'static>,
    pub description: Description,
    /// The capture's own scenario, if it has one, with the user's choices on top. Not yet validated.
    pub scenario: Scenario,
    pub truth: Option<Truth>,
    pub labels: Labels,
}

impl Replay {
    /// Measures at the capture's own rate.
    pub fn measure(&self, choices: &Choices, settings: &Settings) -> Result<Outcome> {
        self.measure_opened(&mut self.open(choices, true)?, choices, settings)
    }

    pub(crate) fn measure_opened(
        &self,
        opened: &mut Opened,
        choices: &Choices,
        settings: &Settings,
    ) -> Result<Outcome> {
        let Opened { stream, description, scenario, truth, labels } = opened;
        let scenario = scenario.clone();
        stream.labels = labels.clone();
        let labelled = !self.busy.is_empty() || self.label.is_some();
        let primary = self
            .primary
            .or(labelled.then_some(Origin::Real))
            .or(truth.as_ref().map(Truth::primary))
            .unwrap_or(Origin::Injected);
        if primary == Origin::Real && !stream.labels.has_busy() {
            let labels = labels_in(description);
            return Err(bad_input!(
                "nothing says when the recorded PU is on",
                "pass --busy RANGES, or --label with the annotations that mark it (the capture has {labels}), \
                 or --primary injected"
            ));
        }
        let leakage = settings
            .leakage
            .or(self.reference.as_ref().map(|_| Origin::Real))
            .or(truth.as_ref().map(Truth::leakage))
            .unwrap_or(Origin::Injected);
        let mismatch = truth.as_ref().and_then(|truth| truth.leakage_warning(&scenario, leakage));
        let pu_snr_stated = choices.has("pu-snr") || truth.is_some();
        let name = format!("Replay of {}", self.path.display());
        let settings = &truth.as_ref().map_or_else(|| settings.clone(), |truth| truth.settings_under(settings));
        let mut experiment = Experiment { name, scenario, settings, leakage, primary, pu_snr_stated, schedule: None };
        let as_recorded = !labelled && self.idle.is_none() && self.channel.is_none();
        experiment.schedule = truth.as_ref().filter(|_| as_recorded).and_then(|truth| truth.schedule_for(&experiment));
        if experiment.schedule.is_some() {
            stream.labels = Labels::default();
        }
        let futile =
            experiment.futile_impairments(&truth.as_ref().map(|truth| truth.scenario.clone()).unwrap_or_default());
        let mut outcome = experiment.run(stream)?;
        if let Some(mismatch) = mismatch {
            outcome.warnings.retain(|warning| warning.code != mismatch.code);
            outcome.warnings.push(mismatch);
        }
        outcome.warnings.extend(futile);
        if leakage == Origin::Real && truth.is_none() && outcome.scenario.floor().0 > 1.0 {
            let message = "a capture cannot tell leakage from noise, so N₀ is its floor less the scenario's ζ·P^ξ";
            outcome.warnings.push(Warning::new("leakage_assumed", message));
        }
        outcome.details.facts.extend(super::inspect::facts(description));
        outcome.details.inputs.clone_from(&description.files);
        Ok(outcome)
    }

    /// What tells this capture, read in this way, from another. Its path does not count, so a copy is the same capture.
    pub(crate) fn identity(&self, choices: &Choices) -> Result<serde_json::Value> {
        let Opened { mut stream, scenario, labels, .. } = self.open_repeatable(choices)?;
        let (mut checksum, mut samples) = (crc32fast::Hasher::new(), 0);
        stream.pass(None, |stretch| {
            stretch.samples.iter().for_each(|sample| checksum.update(&sample.re.to_le_bytes()));
            samples += stretch.samples.len();
            if samples < IDENTIFYING_SAMPLES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(serde_json::json!({
            "length": stream.source.feed.length_hint(),
            "checksum_of_start": checksum.finalize(),
            "sample_rate_hz": scenario.sample_rate,
            "labels": labels.fingerprint(),
            "real_primary": self.primary.map(|origin| origin == Origin::Real),
            "chosen_keys": BTreeSet::from_iter(KEYS.iter().map(|key| key.name).filter(|name| choices.has(name))),
        }))
    }

    /// For work that opens the capture again and again.
    pub(crate) fn open_repeatable(&self, choices: &Choices) -> Result<Opened> {
        let once_only =
            || bad_input!("a pipe can be read only once, and this needs the capture many times", "save it to a file");
        Some(self.open(choices, true)?).filter(|opened| opened.stream.source.feed.can_restart()).ok_or_else(once_only)
    }

    /// `use_truth` takes the labels that fdsense itself stored, where the user gives none.
    pub(crate) fn open(&self, choices: &Choices, use_truth: bool) -> Result<Opened> {
        let chosen_rate = choices.over(Scenario::default())?.sample_rate;
        let mut options = self.options.clone();
        options.sample_rate = choices.has_flag("sample-rate").then_some(chosen_rate);
        let mut feed = CaptureFeed::open(&self.path, &options)?;
        let (description, name) = (&mut feed.reader.description, self.path.display());
        let rate = match description.sample_rate.map(|known| known.value) {
            Some(own) if choices.has("sample-rate") && own != chosen_rate => {
                let message = format!("using the capture's rate of {own}, not {chosen_rate}");
                description.warnings.push(Warning::new("rate_from_capture", message));
                own
            }
            Some(own) => own,
            None if choices.has("sample-rate") => chosen_rate,
            None => {
                return Err(bad_input!(
                    "the sample rate of {name} is not known",
                    "pass it, as in --sample-rate 2.4MHz"
                ));
            }
        };
        let mut description = description.clone();
        let truth = Truth::stored_in(&description).map_err(|e| e.within(&name))?;
        let mut scenario =
            choices.over(truth.as_ref().map_or_else(Scenario::default, |truth| truth.scenario.clone()))?;
        scenario.set("sample-rate", &format!("{}Hz", rate.0))?;
        let canceller = |scenario: &Scenario| (scenario.cancel, scenario.cancel_taps);
        if truth.as_ref().is_some_and(|truth| canceller(&truth.scenario) != canceller(&scenario)) {
            // What the live canceller left says nothing of another.
            scenario.residual = None;
        }

        let labels = self.labels(&description, rate, feed.reader.length_hint(), use_truth && truth.is_some())?;
        let mut stream = Stream::new(Source::new(Box::new(feed)), rate, labels.clone());
        stream.source.cancelling = Cancelling::for_scenario(&scenario, self.sent(truth.as_ref()))?;
        description.files.extend(stream.source.cancelling.iter().flat_map(Cancelling::files).cloned());
        if let Some(channel) = self.channel {
            stream.narrow_to(channel)?;
        }
        scenario.sample_rate = stream.rate();
        Ok(Opened { stream, description, scenario, truth, labels })
    }

    fn sent(&self, truth: Option<&Truth>) -> Option<Sent> {
        let stored = truth.and_then(|truth| truth.reference.as_ref()).map(|name| self.path.with_file_name(name));
        let given = self.reference.clone().map(|path| {
            // --format is for the capture. It also serves a reference whose own name says nothing.
            let format = self.options.format.filter(|_| fdsense_capture::open(&path, &Options::default()).is_err());
            Sent::File(path, Options { format, ..Options::default() })
        });
        given
            .or(stored.map(|path| Sent::File(path, Options::default())))
            .or_else(|| Some(truth?.live?.transmission?.sent()))
    }

    fn labels(&self, description: &Description, rate: Hertz, length: Option<u64>, has_truth: bool) -> Result<Labels> {
        let ranges = |spans: &[Span]| spans.iter().map(|span| span.samples(rate)).collect::<Result<Vec<_>>>();
        let (idle, mut busy) = (self.idle.as_deref().map(ranges).transpose()?, ranges(&self.busy)?);
        let length = length.unwrap_or(u64::MAX);
        if let Some(Range { start, .. }) =
            idle.iter().flatten().chain(&busy).find(|range| range.start >= length && length > 0)
        {
            return Err(bad_input!(
                "a range starts at sample {start}, and the capture ends by sample {length}",
                "check --idle and --busy; they count the samples in the file, without lost ones"
            ));
        }
        let bounded_idle = || idle.iter().flatten().filter(|idle| **idle != (0..u64::MAX));
        if let Some(both) =
            busy.iter().find(|busy| bounded_idle().any(|idle| idle.start < busy.end && busy.start < idle.end))
        {
            return Err(bad_input!(
                "samples in {both:?} are marked both busy and idle",
                "make the ranges disjoint, or pass --idle all"
            ));
        }
        if let Some(label) = &self.label {
            let marked = self.annotated(description, label);
            if marked.is_empty() {
                let (labels, place) =
                    (labels_in(description), if self.channel.is_some() { " in that channel" } else { "" });
                return Err(bad_input!("no annotation{place} has the label `{label}`", "the capture has {labels}"));
            }
            busy.extend(marked);
        } else if has_truth && busy.is_empty() {
            busy = self.annotated(description, truth::PRIMARY);
            // Whatever else is marked in such a recording, such as an overload, is neither idle nor busy.
            let others =
                description.annotations.iter().filter(|a| !a.label.trim().eq_ignore_ascii_case(truth::PRIMARY));
            return Ok(Labels::all_idle_but(idle, busy, others.map(|a| a.start..a.end).collect()));
        }
        Ok(Labels::new(idle, busy))
    }

    fn annotated(&self, description: &Description, label: &str) -> Vec<Range<u64>> {
        let edges = self.channel.map(Channel::edges);
        let in_channel = |band: Option<[Hertz; 2]>| band.zip(edges).is_none_or(|(a, b)| a[0] < b[1] && b[0] < a[1]);
        let marked = description.annotations.iter().filter(|a| a.label.trim().eq_ignore_ascii_case(label.trim()));
        marked.filter(|a| a.start < a.end && in_channel(a.band)).map(|a| a.start..a.end).collect()
    }
}

fn labels_in(description: &Description) -> String {
    let labels: BTreeSet<&str> =
        description.annotations.iter().map(|a| a.label.as_str()).filter(|l| !l.is_empty()).collect();
    match labels.is_empty() {
        true => "no labels".to_owned(),
        false => {
            format!("the labels {}", labels.iter().take(10).map(|l| format!("`{l}`")).collect::<Vec<_>>().join(", "))
        }
    }
}

pub(crate) struct CaptureFeed {
    pub reader: Reader,
    path: PathBuf,
    options: Options,
}

impl CaptureFeed {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let reader = fdsense_capture::open(path, options)?;
        Ok(Self { reader, path: path.to_owned(), options: Options { verify_sha512: false, ..options.clone() } })
    }
}

impl Feed for CaptureFeed {
    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        self.reader.read(buffer)
    }

    fn can_restart(&self) -> bool {
        !self.reader.single_pass
    }

    fn restart(&mut self) -> Result<()> {
        let warnings = std::mem::take(&mut self.reader.description.warnings);
        self.reader = fdsense_capture::open(&self.path, &self.options)?;
        self.reader.description.warnings = warnings;
        Ok(())
    }

    fn description(&self) -> Option<&Description> {
        Some(&self.reader.description)
    }

    fn clipping_level(&self) -> f32 {
        let description = &self.reader.description;
        // A radio can clip below the full scale of the file that it was recorded in.
        let of_radio = description.global.get("fdsense:radio").and_then(|radio| radio["rx_full_scale"].as_f64());
        description.encoding.value.clipping_level().min(of_radio.map_or(f32::INFINITY, |level| level as f32))
    }

    fn length_hint(&self) -> Option<u64> {
        self.reader.length_hint()
    }

    fn warnings(&self) -> Vec<Warning> {
        self.reader.description.warnings.clone()
    }
}
