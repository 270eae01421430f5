//! `replay --detect-only`: what is on the air, in one pass, with nothing injected.

use crate::capture::Capture;
use crate::decide::Decider;
use crate::detection_log::Log;
use crate::floor::{Floor, FoundFloor, Idle, plain_windows};
use crate::info::CaptureInfo;
use crate::open::{Opened, OwnLabels};
use fdsense_model::detector::EnergyLaw;
use fdsense_model::impairments::Cancel;
use fdsense_model::{ChosenKeys, Decibels, Estimate, Power, Probability, Scenario, interval};
use fdsense_pipeline::condition::Cancelling;
use fdsense_pipeline::stream::{Channel, Pass, RealStream, StreamCounts};
use fdsense_pipeline::survey::Thinned;
use fdsense_pipeline::windows::BackToBack;
use fdsense_pipeline::{Origin, Pictures, Settings, Threshold, settings};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::path::PathBuf;

const HIGHEST_TRACKED_FALSE_ALARM: f64 = 0.02;
const MOST_PICTURED: usize = 2048;
const STEPS_BETWEEN_REPORTS: u64 = 1024;

/// How to decide what is on the air.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Detect {
    /// `None` sets the threshold from the scenario's target P_d.
    pub target_pf: Option<Probability>,
    /// Where the floor comes from.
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
    /// In units of N₀.
    pub threshold: Power,
    /// The same against full scale.
    pub threshold_dbfs: Decibels,
    /// The spread of idle energy that the threshold allows for, over that of white Gaussian noise.
    pub spread: f64,
    /// The P_f to expect. Its interval comes from the floor's error.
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
    let opened = Opened::new(capture, keys, OwnLabels::Ignore, &settings.stop)?;
    refuse_what_cannot_be_done(&opened, capture, keys, settings)?;
    let scenario = scenario_of(&opened, settings)?;
    let Opened { mut stream, mut description, .. } = opened;
    if let Some(Probability(target)) = how.target_pf.filter(|target| !(1e-15..1.0).contains(&target.0)) {
        return Err(bad_input!("a target P_f of {target} is out of range", "pass --target-pf from 1e-15 to below 1"));
    }

    let floor = how.floor.find(&mut stream, capture, scenario.samples_per_window())?;
    description.files.extend_from_slice(&floor.files);
    let setting = Setting::new(&scenario, how.target_pf, &floor.idle, settings);
    let mut decider = setting.decider(&scenario, &floor.idle, settings)?;
    stream.intake.rewind_for_the_last_pass()?;
    let mut log = Log::create(how.log.as_deref(), settings::existing(settings), &description, &mut stream)?;
    let decided = decide_all(&mut stream, &scenario, &floor, &mut decider, &mut log, settings)?;
    stream.intake.tap = None;
    log.finish()?;

    let mut warnings = stream.warnings();
    warnings.extend(floor.idle.warning);
    warnings.extend(warning(&decider, setting.false_alarm.value, capture.idle.is_some()));
    Ok(Detections {
        capture: CaptureInfo::new(&capture.path, &description),
        scenario,
        channel: stream.channel(),
        floor_dbfs: Power(floor.idle.floor).to_decibels(),
        floor_source: floor.source,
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
        return Err(bad_input!("--detect-only injects nothing", "leave out --leakage injected and --primary injected"));
    }
    if let Some(name) = settings::other_detector(settings) {
        return Err(bad_input!(
            "--detect-only sets its threshold by the law of energy, which does not describe the detector `{name}`",
            "use the energy detector"
        ));
    }
    if keys.has_flag("cancel") && opened.scenario.cancel != Cancel::Off && opened.stream.intake.cancelling.is_none() {
        return Err(Cancelling::missing_reference());
    }
    Ok(())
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

/// The threshold, and what to expect of it.
struct Setting {
    threshold: Power,
    /// The same, in units of full scale.
    level: f64,
    spread: f64,
    false_alarm: Estimate,
}

impl Setting {
    fn new(scenario: &Scenario, target_pf: Option<Probability>, idle: &Idle, settings: &Settings) -> Self {
        let spread = idle.spread.filter(|_| settings.threshold != Some(Threshold::Theory)).unwrap_or(1.0);
        let mut equivalent = scenario.clone();
        if spread > 1.0 {
            // Energy that spreads s times as wide is that of s² times fewer independent samples.
            equivalent.independent_share = spread.powi(-2);
        }
        let law = EnergyLaw::new(&equivalent);
        let threshold = match target_pf {
            Some(target) => law.threshold_for_false_alarm(target),
            None => law.threshold(scenario.target_pd),
        };
        let floor_error = interval::student(1.0, spread / idle.samples.sqrt(), 1e4, settings.confidence);
        let false_alarm = |factor: f64| law.false_alarm(Power(threshold.0 * factor)).0;
        Self {
            threshold,
            level: threshold.0 / scenario.floor().0 * idle.floor,
            spread,
            false_alarm: interval::spanning(
                false_alarm(1.0),
                false_alarm(floor_error.low),
                false_alarm(floor_error.high),
            ),
        }
    }

    fn decider(&self, scenario: &Scenario, idle: &Idle, settings: &Settings) -> Result<Decider> {
        let mut decider = Decider::new(idle.floor, self.level, scenario.samples_per_window());
        if settings.threshold == Some(Threshold::Tracking) {
            if self.false_alarm.value > HIGHEST_TRACKED_FALSE_ALARM {
                return Err(bad_input!(
                    "a threshold that calls so many idle windows busy would track too low a floor",
                    "pass --target-pf {HIGHEST_TRACKED_FALSE_ALARM} or less"
                ));
            }
            decider.track_the_floor();
        }
        Ok(decider)
    }
}

struct Decided {
    counts: StreamCounts,
    pictures: Pictures,
}

fn decide_all(
    stream: &mut RealStream<'_>,
    scenario: &Scenario,
    floor: &FoundFloor,
    decider: &mut Decider,
    log: &mut Log,
    settings: &Settings,
) -> Result<Decided> {
    let length = scenario.samples_per_window();
    let mut windows = plain_windows(BackToBack::of_all_samples(length), floor.dc);
    let mut pictured = Thinned::new(MOST_PICTURED);
    let mut steps = 0u64;
    stream.begin_pass(Pass::default());
    if settings.pictures {
        stream.sketch(floor.dc);
    }
    while !log.is_closed()
        && let Some(step) = windows.step(stream)?
    {
        if let Some(window) = step.window {
            decider.decide(&window, windows.discarded(), log)?;
            if settings.pictures {
                pictured.offer(|| window.observation);
            }
        }
        steps += 1;
        if steps.is_multiple_of(STEPS_BETWEEN_REPORTS) {
            settings.progress.set(stream.share_read());
        }
    }
    decider.end_detection(log)?;
    if decider.windows == 0 {
        settings.stop.check()?;
        return Err(bad_input!("the capture is shorter than one window of {length} samples", "lower --sensing-time"));
    }

    let mut pictures = Pictures::default();
    pictures.overview = stream.take_overview();
    pictures.windows = pictured.items;
    for window in &mut pictures.windows {
        window.statistic *= scenario.floor().0 / floor.idle.floor;
    }
    Ok(Decided { counts: stream.counts(windows.discarded()), pictures })
}

fn warning(decider: &Decider, false_alarm: f64, is_floor_labelled: bool) -> Option<Warning> {
    let percent = 100.0 * decider.far_below_floor as f64 / decider.windows as f64;
    if false_alarm > 0.1 {
        let message = format!(
            "this threshold calls {:.0}% of idle windows busy, so the occupancy means little; pass --target-pf",
            100.0 * false_alarm
        );
        Some(Warning::new(Doubt::HighFalseAlarm, message))
    } else if percent > 20.0 && !is_floor_labelled {
        let message = format!("{percent:.0}% of the windows lie far below the floor, so it was taken too high");
        Some(Warning::new(Doubt::FloorTooHigh, message))
    } else {
        None
    }
}
