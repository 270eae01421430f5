//! `generate`: an emulated capture, written with its truth.

use fdsense_capture::sigmf::{self, PRIMARY_LABEL};
use fdsense_capture::{Annotation, SampleFormat, Writer, WriterOptions, format};
use fdsense_dsp::{BLOCK, Complex32, shift_and_scale};
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Hertz, Power, Scenario, Seconds};
use fdsense_pipeline::Chain;
use fdsense_pipeline::detect::Bank;
use fdsense_pipeline::frame::{Consecutive, Part};
use fdsense_pipeline::inject::{Activity, Periods, extra_delay};
use fdsense_pipeline::setup::{Estimation, Experiment, GroundTruth, Resolved, Settings, levels, settings};
use fdsense_pipeline::sink::{ProcessedBlock, Sink};
use fdsense_support::{Result, Warning, bad_input};
use std::fmt::Debug;
use std::ops::Range;
use std::path::PathBuf;

/// The mean power while the PU is on. A Gaussian sample then practically never reaches full scale.
const LOUDEST: Decibels = Decibels(-15.0);
const MOST_SAMPLES: f64 = 1e13;
/// For files that cannot hold their truth, this many of the PU's periods are listed in the result.
const MOST_LISTED: usize = 10_000;

/// A capture to write.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generate {
    /// Its extension picks the container. With none it is SigMF, and `-` is standard output.
    pub path: PathBuf,
    /// How long it is.
    pub duration: Seconds,
    /// `None` takes the extension's format, or else cf32 (cs16 for WAV).
    pub format: Option<SampleFormat>,
    /// For its metadata.
    pub center_frequency: Option<Hertz>,
    /// Where to write what the SU sent.
    pub reference: Option<PathBuf>,
}

/// A capture that was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// What it holds.
    pub scenario: Scenario,
    /// All that was written.
    pub files: Vec<PathBuf>,
    /// How samples are stored.
    pub format: SampleFormat,
    /// Its length.
    pub samples: u64,
    /// N₀.
    pub noise_dbfs: Decibels,
    /// The samples in which the PU is on, for its first 10,000 periods.
    pub busy: Vec<Range<u64>>,
    /// How many samples it is on in, over the whole capture.
    pub busy_samples: u64,
    /// Whether the file stores the scenario and the PU's periods, as only SigMF can.
    pub holds_truth: bool,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

impl Generate {
    /// In the format that the path's extension names.
    pub fn new(path: impl Into<PathBuf>, duration: Seconds) -> Self {
        Self { path: path.into(), duration, format: None, center_frequency: None, reference: None }
    }

    /// The reference's name, if a replay can find it by that alone.
    fn reference_beside_it(&self) -> Option<String> {
        let reference = self.reference.as_ref().filter(|reference| reference.parent() == self.path.parent())?;
        Some(reference.file_name()?.to_str()?.to_owned())
    }

    fn validate(&self, scenario: &Scenario) -> Result<()> {
        scenario.validate()?;
        if scenario.independent_share < 1.0 {
            return Err(bad_input!("`generate` writes independent samples", "pass [key:independent-share=1]"));
        }
        let rate = scenario.sample_rate.0;
        let duration = self.duration;
        if !(1.0..=MOST_SAMPLES).contains(&(duration.0 * rate).round()) {
            return Err(bad_input!(
                "a duration of {duration} is out of range",
                "ask for 1 to {MOST_SAMPLES:e} samples"
            ));
        }
        if (scenario.mean_idle.0 + scenario.mean_active.0) * rate < 2.0 {
            return Err(bad_input!(
                "the PU would change faster than the samples",
                "raise [key:mean-idle] and [key:mean-active]"
            ));
        }
        if scenario.cancel != Cancel::Off {
            return Err(bad_input!(
                "`generate` writes samples as they are received",
                "pass [key:reference=FILE] here, and [key:cancel] to `replay`"
            ));
        }
        if let Some(Hertz(frequency)) = self.center_frequency.filter(|frequency| !frequency.0.is_finite()) {
            return Err(bad_input!("a frequency of {frequency} Hz is out of range", "pass a finite [key:frequency]"));
        }
        let clashes =
            |path: &PathBuf| sigmf::pair_paths(path) == sigmf::pair_paths(&self.path) || path.as_os_str() == "-";
        if self.reference.as_ref().is_some_and(clashes) {
            return Err(bad_input!("[key:reference] needs a file of its own", "give it another name"));
        }
        Ok(())
    }
}

pub fn generate(wanted: &Generate, scenario: &Scenario, settings: &Settings) -> Result<Generated> {
    wanted.validate(scenario)?;
    let mut sink = CaptureSink::start(wanted, scenario, settings)?;
    let experiment = Experiment::new(scenario, levels::stated_in(scenario), &settings::for_unscored_windows(settings));
    let resolved = Resolved::new(&experiment, Estimation::exact(experiment.levels))?;
    let mut chain = Chain::with_trained_bank(&resolved.in_real_time(), Bank::energy())?;
    let mut emulator = resolved.emulator();
    let mut activity = Activity::new(Periods::Exponential, scenario, settings.seed);
    let rate = scenario.sample_rate.0;
    // One window is an idle period and the active period after it.
    for number in 0.. {
        let (active, first) = (activity.next_active(), sink.written);
        let [start, end] = [active.start, active.end].map(|time| ((time * rate) as u64).min(sink.length));
        let window = Part::h0(number, end - first, Some(first as f64 / rate));
        let primary_on = start - first..u64::MAX;
        chain.run(
            &mut emulator,
            &mut Consecutive::new([window]).with_primary(std::slice::from_ref(&primary_on)),
            &mut sink,
        )?;
        if start < sink.written {
            sink.mark_busy(start..sink.written)?;
        }
        if sink.written == sink.length || sink.received.closed {
            break;
        }
    }
    sink.finish(wanted)
}

struct CaptureSink<'a> {
    scenario: &'a Scenario,
    settings: &'a Settings,
    received: Writer,
    reference: Option<Writer>,
    /// Of the reference, which is held back for as long as the emulator holds the SI back.
    unwritten: Vec<Complex32>,
    /// N₀, in units of full scale.
    noise: f64,
    length: u64,
    written: u64,
    busy: Vec<Range<u64>>,
    busy_samples: u64,
}

impl Sink for CaptureSink<'_> {
    fn block(&mut self, ProcessedBlock { samples, sent, .. }: ProcessedBlock<'_>) -> Result<()> {
        let count = samples.len();
        if let Some(reference) = &mut self.reference {
            let scale = (LOUDEST.to_power().0 / self.scenario.max_power.to_power().0).sqrt() as f32;
            self.unwritten
                .extend(sent.unwrap_or(&[Complex32::ZERO; BLOCK][..count]).iter().map(|sample| sample * scale));
            reference.write(&self.unwritten[..count])?;
            self.unwritten.drain(..count);
        }
        shift_and_scale(samples, Complex32::ZERO, self.noise.sqrt() as f32);
        self.settings.stop.check()?;
        self.received.write(samples)?;
        self.written += count as u64;
        self.settings.progress.set(self.written as f64 / self.length as f64);
        Ok(())
    }

    fn windows_wanted(&self) -> u64 {
        if self.received.closed { 0 } else { u64::MAX }
    }
}

impl<'a> CaptureSink<'a> {
    fn start(wanted: &Generate, scenario: &'a Scenario, settings: &'a Settings) -> Result<Self> {
        let length = (wanted.duration.0 * scenario.sample_rate.0).round() as u64;
        let options = WriterOptions {
            format: wanted.format.map(format::encoding),
            sample_rate: scenario.sample_rate,
            center_frequency: wanted.center_frequency,
            overwrite: settings::overwrite(settings),
            length,
        };
        let received = Writer::create(&wanted.path, &options)?;
        let create_reference =
            |path: &PathBuf| Writer::create(path, &WriterOptions { format: None, ..options.clone() });
        let reference = wanted.reference.as_ref().map(create_reference).transpose()?;
        Ok(Self {
            scenario,
            settings,
            received,
            reference,
            unwritten: vec![Complex32::ZERO; extra_delay(scenario)],
            noise: LOUDEST.to_power().0 / (scenario.floor().0 + scenario.pu_snr.to_power().0),
            length,
            written: 0,
            busy: Vec::new(),
            busy_samples: 0,
        })
    }

    fn mark_busy(&mut self, busy: Range<u64>) -> Result<()> {
        if let Some(notes) = &mut self.received.notes {
            let edge = self.scenario.sample_rate.0 / 2.0;
            let band = Some([Hertz(-edge), Hertz(edge)]);
            notes.annotate(Annotation { start: busy.start, end: busy.end, label: PRIMARY_LABEL.to_owned(), band })?;
        }
        self.busy_samples += busy.end - busy.start;
        if self.busy.len() < MOST_LISTED {
            self.busy.push(busy);
        }
        Ok(())
    }

    fn finish(mut self, wanted: &Generate) -> Result<Generated> {
        let scenario = self.scenario.clone();
        if let Some(notes) = &mut self.received.notes {
            let reference = wanted.reference_beside_it();
            let truth = GroundTruth {
                tap: None,
                full_scale: None,
                scenario: scenario.clone(),
                made_with: scenario.impairments.clone(),
                seed: self.settings.seed,
                noise_dbfs: Some(Power(self.noise).to_decibels()),
                live: None,
                reference,
            };
            notes.set("core:description", "Emulated noise, self-interference and a primary user".into());
            for (name, value) in truth.to_fields() {
                notes.set(name, value);
            }
        }
        let encoding = self.received.encoding;
        let holds_truth = self.received.notes.is_some();
        let mut files = self.reference.map(Writer::finish).transpose()?.unwrap_or_default();
        files.extend(self.received.finish()?);
        Ok(Generated {
            scenario,
            files,
            format: format::of_encoding(encoding),
            samples: self.written,
            noise_dbfs: Power(self.noise).to_decibels(),
            busy: self.busy,
            busy_samples: self.busy_samples,
            holds_truth,
            warnings: Vec::from_iter(format::coarseness_warning(encoding, self.noise)),
        })
    }
}
