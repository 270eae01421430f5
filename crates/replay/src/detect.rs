//! `detect`: what is on the air, in one pass, with nothing injected.

use crate::capture::Capture;
use crate::detection_log::DetectionFile;
use crate::info::CaptureInfo;
use crate::noise_capture::{Likeness, open_alike};
use crate::open::OpenCapture;
use fdsense_model::impairments::Cancel;
use fdsense_model::{ChosenKeys, Decibels, Estimate, Power, Probability, Scenario, ignored};
use fdsense_pipeline::cancel::RealSic;
use fdsense_pipeline::inject::Origin;
use fdsense_pipeline::setup::{Floor, ResolvedScenario, Settings, settings};
use fdsense_pipeline::sink::Pictures;
use fdsense_pipeline::source::{Channel, Channels, StreamCounts};
use fdsense_pipeline::{ChannelOccupancy, channel_occupancy, occupancy};
use fdsense_support::{Result, Warning, bad_input};
use std::fmt::Debug;
use std::path::PathBuf;

/// The target for each of several channels, where none is chosen.
const CHANNEL_FALSE_ALARM: Probability = Probability(1e-4);

/// How to decide what is on the air.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Detect {
    /// `None` sets the threshold for the scenario's own target.
    pub target_pf: Option<Probability>,
    /// Where the noise floor comes from. [`Floor::Own`] leaves that to [`Settings::floor`].
    pub floor: Floor,
    /// Where to write each detection: a `.csv` or `.sigmf-meta` file, or `-`.
    pub log: Option<PathBuf>,
    /// The channels to decide apart. Unless a target or a PU's level is chosen, each has a P_f of 10⁻⁴.
    pub channels: Option<Channels>,
    #[doc(hidden)]
    pub keeps_rows: bool,
}

/// What is on the air in a capture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Detections {
    /// How the capture was read.
    pub capture: CaptureInfo,
    /// The scenario as it was run.
    pub scenario: Scenario,
    /// The channel that was sensed, where it is not the whole band.
    pub channel: Option<Channel>,
    /// The noise plus any real self-interference.
    pub floor_dbfs: Decibels,
    /// Where that comes from, in words.
    pub floor_source: String,
    /// The detector's name, unless it is the energy detector.
    pub other_detector: Option<String>,
    /// In units of N₀, or of another detector's statistic.
    pub threshold: Power,
    /// The same against full scale. It is NaN for another detector, and null in JSON.
    pub threshold_dbfs: Decibels,
    /// The standard deviation of H0 energy that the threshold allows for, over that of white Gaussian noise.
    pub spread: f64,
    /// The P_f to expect. Its interval allows for the errors of the noise floor and of that standard deviation, and
    /// for any drift.
    pub false_alarm: Estimate,
    /// The windows that were decided.
    pub windows: u64,
    /// Those above the threshold: with several channels, in any of them.
    pub busy_windows: u64,
    /// Runs of those.
    pub detections: u64,
    /// Each of [`Detect::channels`], by rising frequency. The levels above are then means over them.
    pub channels: Vec<ChannelOccupancy>,
    /// What became of the samples.
    pub stream: StreamCounts,
    /// Empty unless the settings ask for pictures.
    pub pictures: Pictures,
    /// The detections as CSV, if they were to be kept.
    #[doc(hidden)]
    pub rows: Option<String>,
    /// What a reader should know.
    pub warnings: Vec<Warning>,
}

impl Detections {
    /// The share of the windows that are busy.
    pub fn occupancy(&self) -> f64 {
        self.busy_windows as f64 / self.windows as f64
    }
}

pub fn detect(capture: &Capture, how: &Detect, keys: &ChosenKeys, settings: &Settings) -> Result<Detections> {
    let opened = OpenCapture::new(&capture.read_under(settings), keys, &settings.stop)?;
    let mut settings = settings::with_full_scale(settings, opened.full_scale)?;
    if how.floor != Floor::Own {
        settings.floor = settings::floor_in_dbfs(&how.floor, &settings)?;
    }
    settings::validate_floor(&settings)?;
    refuse_what_cannot_be_done(&opened, capture, keys, &settings)?;
    let scenario = scenario_of(&opened, how, keys, &settings)?;
    let channels = channels_of(&opened, how, &settings)?;
    let OpenCapture { mut stream, mut description, .. } = opened;

    let likeness = Likeness::of(&description, Some(stream.clock_rate()));
    let mut noise_capture = None;
    let floor_source = match &settings.floor {
        Floor::Given(_) => "--noise-floor".to_owned(),
        Floor::Capture(path) => {
            let mut opened = open_alike(path, capture, likeness, &settings.stop)?;
            description.files.append(&mut opened.description.files);
            noise_capture = Some(opened.stream);
            path.display().to_string()
        }
        _ if capture.idle.is_some() => "the --idle stretches".to_owned(),
        _ if !stream.labels.finds_idle() => "the stretches that its metadata shows to be idle".to_owned(),
        _ => "the quiet part of the start".to_owned(),
    };
    let mut log = DetectionFile::new(how.log.as_deref(), &settings, &description, &stream, &channels);
    log.rows = how.keeps_rows.then(|| log.header() + "\n");
    let mut found = match channels.is_empty() {
        true => occupancy(&mut stream, noise_capture.as_mut(), &scenario, &settings, &mut log)?,
        false => channel_occupancy(&mut stream, noise_capture.as_mut(), &channels, &scenario, &settings, &mut log)?,
    };
    let unused = (capture.reference.is_some() && !stream.cancels_si()).then_some("reference");
    found.warnings.extend(ignored(unused, "without --cancel"));
    stream.observe(None);
    let rows = log.rows.take();
    log.finish()?;

    let other_detector = settings::other_detector(&scenario, &settings);
    let level = Power(found.threshold.0 / scenario.floor().0 * found.h0_power.0).to_decibels();
    Ok(Detections {
        capture: CaptureInfo::new(&capture.path, &description, &settings),
        scenario,
        channel: stream.channel(),
        floor_dbfs: found.h0_power.to_decibels(),
        floor_source,
        threshold: found.threshold,
        threshold_dbfs: if other_detector.is_none() { level } else { Decibels(f64::NAN) },
        other_detector,
        spread: found.deviation,
        false_alarm: found.false_alarm,
        windows: found.windows,
        busy_windows: found.busy_windows,
        detections: found.detections,
        channels: found.channels,
        stream: found.stream,
        pictures: found.pictures,
        rows,
        warnings: found.warnings,
    })
}

fn refuse_what_cannot_be_done(
    opened: &OpenCapture,
    capture: &Capture,
    keys: &ChosenKeys,
    settings: &Settings,
) -> Result<()> {
    if settings.leakage == Some(Origin::Injected) || capture.primary == Some(Origin::Injected) {
        return Err(bad_input!(
            "detecting injects nothing",
            "leave out [key:leakage=injected] and [key:primary=injected]"
        ));
    }
    if opened.scenario.fusion.sensors > 1 {
        return Err(bad_input!(
            "detecting takes one channel of a capture",
            "leave out [key:sensors], and pick each channel in turn with [key:input-channel]"
        ));
    }
    if capture.stretch.is_some() {
        return Err(bad_input!("detecting decides every window", "leave out [key:stretch]"));
    }
    if keys.has_flag("cancel") && opened.scenario.cancel != Cancel::Off && !opened.stream.cancels_si() {
        return Err(RealSic::missing_reference());
    }
    Ok(())
}

fn channels_of(opened: &OpenCapture, how: &Detect, settings: &Settings) -> Result<Vec<Channel>> {
    let Some(channels) = &how.channels else { return Ok(Vec::new()) };
    if opened.stream.channel().is_some() {
        return Err(bad_input!("[key:channels] divides the whole band", "leave out [key:channel]"));
    }
    if let Some(name) = settings::other_detector(&opened.scenario, settings) {
        return Err(bad_input!(
            "several channels are decided by their energy, and not by `{name}`",
            "leave out [key:detector] and [key:condition], or take one channel at a time with [key:channel]"
        ));
    }
    channels.within(opened.stream.clock_rate())
}

fn scenario_of(opened: &OpenCapture, how: &Detect, keys: &ChosenKeys, settings: &Settings) -> Result<Scenario> {
    let mut scenario = ResolvedScenario::new(&opened.scenario, &opened.levels).to_scenario();
    let is_open = how.channels.is_some() && !keys.has("target-pd") && !keys.has("pu-snr") && !keys.has("target-pf");
    scenario.target_pf = how.target_pf.or(scenario.target_pf).or(is_open.then_some(CHANNEL_FALSE_ALARM));
    let recorded = opened.truth.as_ref().map(|truth| truth.origins().leakage);
    if settings.leakage.or(recorded) != Some(Origin::Real) {
        scenario.sensing_power = None;
    }
    // There is no protocol here to bound the window.
    scenario.data_time = scenario.sensing_time;
    scenario.evacuation_time = scenario.sensing_time;
    scenario.validate()?;
    Ok(scenario)
}
