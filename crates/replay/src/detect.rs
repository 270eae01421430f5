//! `replay --detect-only`: what is on the air, in one pass, with nothing injected.

use crate::calibrated::{Calibrated, calibrate};
use crate::capture::Capture;
use crate::decide::Decider;
use crate::detection_log::Log;
use crate::floor::{self, FoundFloor};
use crate::idle::plain_windows;
use crate::info::CaptureInfo;
use crate::noise_capture::{Likeness, open_alike};
use crate::open::{Opened, OwnLabels};
use crate::setting::Setting;
use fdsense_model::impairments::Cancel;
use fdsense_model::{ChosenKeys, Decibels, Estimate, Power, Probability, Scenario};
use fdsense_pipeline::cancel::{InjectAndCancel, RealSic};
use fdsense_pipeline::estimate::Subsample;
use fdsense_pipeline::frame::{BackToBack, Batcher, FaultCheck, Window, Windows};
use fdsense_pipeline::setup::{Floor, Origin, Settings, Threshold, settings};
use fdsense_pipeline::sink::Pictures;
use fdsense_pipeline::source::{Channel, Normalisation, Pass, ReceivedStream, StreamCounts};
use fdsense_pipeline::threshold::Rule;
use fdsense_support::{Error, Result, Warning, bad_input};
use std::fmt::Debug;
use std::path::PathBuf;

const MOST_PICTURED: usize = 2048;
const STEPS_BETWEEN_REPORTS: u64 = 1024;

/// How to decide what is on the air.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Detect {
    /// `None` sets the threshold from the scenario's target P_d.
    pub target_pf: Option<Probability>,
    /// Where the floor comes from. [`Floor::Own`] leaves that to [`Settings::floor`].
    pub floor: Floor,
    /// Where to write each detection: a `.csv` or `.sigmf-meta` file, or `-`.
    pub log: Option<PathBuf>,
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
    /// The idle power.
    pub floor_dbfs: Decibels,
    /// Where that comes from, in words.
    pub floor_source: String,
    /// The detector's name, unless it is the energy detector.
    pub other_detector: Option<String>,
    /// In units of N₀, or of another detector's statistic.
    pub threshold: Power,
    /// The same against full scale. It is NaN for another detector, and null in JSON.
    pub threshold_dbfs: Decibels,
    /// The spread of idle energy that the threshold allows for, over that of white Gaussian noise.
    pub spread: f64,
    /// The P_f to expect. Its interval allows for the errors of the floor and of the spread, and for where
    /// the floor went.
    pub false_alarm: Estimate,
    /// The windows that were decided.
    pub windows: u64,
    /// Those above the threshold.
    pub busy_windows: u64,
    /// Runs of those.
    pub detections: u64,
    /// What became of the samples.
    pub stream: StreamCounts,
    /// Empty unless the settings ask for pictures.
    pub pictures: Pictures,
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
    let opened = Opened::new(&capture.read_under(settings), keys, OwnLabels::Ignore, &settings.stop)?;
    let settings = &settings::with_full_scale(settings, opened.full_scale)?;
    refuse_what_cannot_be_done(&opened, capture, keys, settings)?;
    let scenario = scenario_of(&opened, settings)?;
    let Opened { mut stream, mut description, .. } = opened;
    if let Some(Probability(target)) = how.target_pf.filter(|target| !(1e-15..1.0).contains(&target.0)) {
        return Err(bad_input!(
            "a target P_f of {target} is out of range",
            "pass [key:target-pf] from 1e-15 to below 1"
        ));
    }

    let chosen_floor = if how.floor == Floor::Own { &settings.floor } else { &how.floor };
    let likeness = Likeness::of(&description, Some(stream.clock_rate()));
    let chosen_floor = settings::floor_in_dbfs(chosen_floor, settings)?;
    let floor = floor::find(&chosen_floor, &mut stream, capture, likeness, scenario.samples_per_window())?;
    description.files.extend_from_slice(&floor.files);
    let mut setting = Setting::new(&scenario, how.target_pf, &floor, settings)?;
    let mut decider = Decider::new(floor.level, &setting, scenario.samples_per_window());
    if settings.threshold == Some(Threshold::Tracking) {
        decider.track_the_floor();
    }
    let other_detector = settings::other_detector(&scenario, settings);
    let mut calibrated = None;
    if let Some(name) = &other_detector {
        let noise = floor.level / scenario.floor().0;
        let calibrate = |stream: &mut ReceivedStream<'_>| calibrate(stream, noise, &scenario, how.target_pf, settings);
        let found = match &chosen_floor {
            Floor::Capture(path) => calibrate(&mut open_alike(path, capture, likeness, &settings.stop)?.stream)?,
            _ if floor.idle.is_none() => return Err(no_idle_windows(name)),
            _ => calibrate(&mut stream)?,
        };
        decider.decide_by_statistic(found.threshold, noise);
        setting.replace_with(&found);
        calibrated = Some(found);
    }
    decider.stale_start = stream.labels.stale_start;
    stream.intake.rewind_for_the_last_pass()?;
    let mut log = Log::create(how.log.as_deref(), settings::existing(settings), &description, &mut stream)?;
    let decided = decide_all(&mut stream, &scenario, &floor, calibrated.as_ref(), &mut decider, &mut log, settings)?;
    stream.intake.tap = None;
    log.finish()?;

    setting.allow_for(&decider.watch.other_levels());
    let mut warnings = stream.warnings();
    warnings.extend(floor.warning);
    if let Some(Calibrated { warnings: own, .. }) = calibrated {
        warnings.retain(|known| own.iter().all(|warning| warning.doubt != known.doubt));
        warnings.extend(own);
    }
    warnings.extend(decider.warnings(setting.false_alarm, capture.idle.is_some()));
    Ok(Detections {
        capture: CaptureInfo::new(&capture.path, &description, settings),
        scenario,
        channel: stream.channel(),
        floor_dbfs: Power(floor.level).to_decibels(),
        floor_source: floor.source,
        other_detector,
        threshold: setting.threshold,
        threshold_dbfs: Power(setting.level).to_decibels(),
        spread: setting.spread,
        false_alarm: setting.false_alarm,
        windows: decider.windows,
        busy_windows: decider.busy_windows,
        detections: decider.detections,
        stream: decided.counts,
        pictures: decided.pictures,
        warnings,
    })
}

fn refuse_what_cannot_be_done(
    opened: &Opened,
    capture: &Capture,
    keys: &ChosenKeys,
    settings: &Settings,
) -> Result<()> {
    if settings.leakage == Some(Origin::Injected) || capture.primary == Some(Origin::Injected) {
        return Err(bad_input!(
            "[key:detect-only] injects nothing",
            "leave out [key:leakage=injected] and [key:primary=injected]"
        ));
    }
    if capture.stretch.is_some() {
        return Err(bad_input!("[key:detect-only] decides every window", "leave out [key:stretch]"));
    }
    if let Some(name) = settings::other_detector(&opened.scenario, settings)
        && settings.threshold.is_some_and(|threshold| threshold != Threshold::Calibrated)
    {
        return Err(Rule::needs_the_law_of_energy(&name));
    }
    if keys.has_flag("cancel") && opened.scenario.cancel != Cancel::Off && opened.stream.intake.cancelling.is_none() {
        return Err(RealSic::missing_reference());
    }
    Ok(())
}

fn no_idle_windows(detector: &str) -> Error {
    bad_input!(
        "the threshold of `{detector}` is set on idle windows, and no part of the capture's start is at [key:noise-floor]",
        "pass a capture of the noise alone with [key:noise-from], or say where it is idle with [key:idle]"
    )
}

fn scenario_of(opened: &Opened, settings: &Settings) -> Result<Scenario> {
    let mut scenario = opened.modelled();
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

struct Decided {
    counts: StreamCounts,
    pictures: Pictures,
}

fn decide_all(
    stream: &mut ReceivedStream<'_>,
    scenario: &Scenario,
    floor: &FoundFloor,
    calibrated: Option<&Calibrated>,
    decider: &mut Decider,
    log: &mut Log,
    settings: &Settings,
) -> Result<Decided> {
    let length = scenario.samples_per_window();
    let dealer = BackToBack::of_all_samples(length);
    let scale = calibrated.map(|_| Normalisation { dc: floor.dc, noise: floor.level / scenario.floor().0 });
    let mut windows = match calibrated {
        Some(Calibrated { detector, .. }) => {
            Windows::new(Box::new(dealer), InjectAndCancel::default(), detector.clone(), FaultCheck::Samples)
        }
        None => plain_windows(dealer, floor.dc),
    };
    let mut pictured = Subsample::new(MOST_PICTURED);
    let mut steps = 0u64;
    stream.begin_pass(Pass { scale, ..Pass::default() });
    if settings.pictures {
        stream.sketch(floor.dc, u64::MAX);
    }
    let mut decide = |window: Window, discarded: u64, log: &mut Log| {
        if settings.pictures {
            pictured.offer(|| window.observation);
        }
        decider.decide(&window, discarded, log)
    };
    let mut batcher = Batcher::of(&mut windows);
    while !log.is_closed()
        && let Some(step) = windows.step(stream)?
    {
        if let Some(window) = step.window {
            batcher
                .push(window, windows.discarded(), &mut windows, |window, discarded| decide(window, discarded, log))?;
        }
        steps += 1;
        if steps.is_multiple_of(STEPS_BETWEEN_REPORTS) {
            settings.progress.set(stream.share_read());
        }
    }
    batcher.flush(&mut windows, |window, discarded| decide(window, discarded, log))?;
    decider.end_detection(log)?;
    if decider.windows == 0 {
        settings.stop.check()?;
        return Err(bad_input!(
            "the capture is shorter than one window of {length} samples",
            "lower [key:sensing-time]"
        ));
    }

    let mut pictures = Pictures::default();
    pictures.overview = stream.take_overview();
    pictures.windows = pictured.items;
    for window in pictures.windows.iter_mut().filter(|_| calibrated.is_none()) {
        window.statistic *= scenario.floor().0 / floor.level;
    }
    Ok(Decided { counts: stream.counts(windows.discarded()), pictures })
}
