//! Decisions alone: what is on the air, in one pass, with nothing injected.

use super::detection_log::{Detection, Log};
use super::floor::Floor;
use super::replay::{Opened, Replay};
use super::windows::Windows;
use crate::outcome::StreamCounts;
use crate::pipeline::{Observation, Role, Tracker};
use crate::samples::{Cancelling, Channel, Overview, Sketcher, Stream, Thinned};
use crate::{Decibels, Origin, Power, Probability, Scenario, Settings, Threshold, Warning};
use fdsense_model::detector::Detector;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Choices, Estimate, interval};
use fdsense_support::output::Existing;
use fdsense_support::{Result, bad_input, interrupt};
use std::ops::ControlFlow;
use std::path::PathBuf;

const HIGHEST_TRACKED_FALSE_ALARM: f64 = 0.02;
const MOST_PICTURED: usize = 2048;

#[derive(Clone, Default)]
pub struct Detect {
    /// `None` sets the threshold from the scenario's target P_d.
    pub target_pf: Option<Probability>,
    pub floor: Floor,
    /// A `.csv` or `.sigmf-meta` file, or `-`.
    pub log: Option<PathBuf>,
    pub existing: Existing,
}

pub struct Detections {
    pub name: String,
    pub scenario: Scenario,
    pub facts: Vec<(String, String)>,
    pub channel: Option<Channel>,
    pub floor_dbfs: Decibels,
    pub floor_source: String,
    /// In units of N₀.
    pub threshold: Power,
    pub threshold_dbfs: Decibels,
    /// The spread that the threshold allows for.
    pub spread: f64,
    /// The P_f to expect; its interval comes from the floor's error.
    pub false_alarm: Estimate,
    pub windows: u64,
    pub busy_windows: u64,
    pub detections: u64,
    pub stream: StreamCounts,
    pub inputs: Vec<PathBuf>,
    /// For pictures: the stream, and an even sample of its windows.
    pub overview: Option<Overview>,
    pub kept: Vec<Observation>,
    pub warnings: Vec<Warning>,
}

impl Detect {
    pub fn run(&self, replay: &Replay, choices: &Choices, settings: &Settings) -> Result<Detections> {
        let Opened { mut stream, description, mut scenario, truth, .. } = replay.open(choices, false)?;
        if settings.leakage == Some(Origin::Injected) || replay.primary == Some(Origin::Injected) {
            return Err(bad_input!(
                "--detect-only injects nothing",
                "leave out --leakage injected and --primary injected"
            ));
        }
        if choices.has_flag("cancel") && scenario.cancel != Cancel::Off && stream.source.cancelling.is_none() {
            return Err(Cancelling::missing_reference());
        }
        if settings.leakage.or(truth.map(|truth| truth.leakage())) != Some(Origin::Real) {
            scenario.sensing_power = None;
        }
        // There is no protocol here to bound the window.
        (scenario.data_time, scenario.evacuation_time) = (scenario.sensing_time, scenario.sensing_time);
        scenario.validate()?;
        if let Some(Probability(target)) = self.target_pf.filter(|target| !(1e-15..1.0).contains(&target.0)) {
            return Err(bad_input!(
                "a target P_f of {target} is out of range",
                "pass --target-pf from 1e-15 to below 1"
            ));
        }
        let window = scenario.samples_per_window();
        let (dc, idle, mut inputs) = self.floor.find(&mut stream, replay, window)?;
        inputs.extend(description.files.iter().cloned());
        stream.source.rewind(true)?;

        let spread = idle.spread.filter(|_| settings.threshold != Some(Threshold::Theory)).unwrap_or(1.0);
        // Energy that spreads s times as wide is that of s² times fewer independent samples.
        let mut equivalent = scenario.clone();
        equivalent.independent_share = if spread > 1.0 { spread.powi(-2) } else { scenario.independent_share };
        let detector = Detector::new(&equivalent);
        let threshold = match self.target_pf {
            Some(target) => detector.threshold_for_false_alarm(target),
            None => detector.threshold(scenario.target_pd),
        };
        let level = threshold.0 / scenario.floor().0 * idle.floor;
        let floor_error = interval::student(1.0, spread / idle.samples.sqrt(), 1e4, settings.confidence);
        let [value, a, b] =
            [1.0, floor_error.low, floor_error.high].map(|e| detector.false_alarm(Power(threshold.0 * e)).0);

        let mut log = Log::create(self.log.as_deref(), self.existing, &inputs, &description, &mut stream)?;
        let pictures = settings
            .pictures
            .then(|| (Sketcher::new(stream.wide_rate, stream.rate(), dc), Thinned::new(MOST_PICTURED)));
        let tracks = settings.threshold == Some(Threshold::Tracking);
        if tracks && value > HIGHEST_TRACKED_FALSE_ALARM {
            return Err(bad_input!(
                "a threshold that calls so many idle windows busy would track too low a floor",
                "pass --target-pf {HIGHEST_TRACKED_FALSE_ALARM} or less"
            ));
        }
        let tracker = tracks.then(|| Tracker::new(idle.floor, f64::MAX));
        let mut counts = Counts { pictures, tracker, ..Counts::default() };
        let discarded_windows =
            counts.decide(&mut stream, Windows::new(window, dc), level, idle.floor, &mut log, settings)?;
        if counts.windows == 0 {
            interrupt::check()?;
            return Err(bad_input!(
                "the capture is shorter than one window of {window} samples",
                "lower --sensing-time"
            ));
        }
        stream.source.tap = None;
        log.finish()?;

        let mut warnings = stream.warnings();
        warnings.extend(idle.warning);
        warnings.extend(counts.warning(value, replay.idle.is_some()));
        let (overview, mut kept) =
            counts.pictures.map_or((None, Vec::new()), |(sketcher, kept)| (Some(sketcher.overview), kept.items));
        kept.iter_mut().for_each(|window| window.energy *= scenario.floor().0 / idle.floor);
        Ok(Detections {
            name: format!("Detections in {}", replay.path.display()),
            facts: super::inspect::facts(&description),
            channel: stream.channel,
            floor_dbfs: Power(idle.floor).to_decibels(),
            floor_source: idle.source,
            threshold,
            threshold_dbfs: Power(level).to_decibels(),
            spread,
            false_alarm: interval::spanning(value, a, b),
            windows: counts.windows,
            busy_windows: counts.busy,
            detections: counts.detections,
            stream: StreamCounts { discarded_windows, ..stream.source.counts() },
            warnings,
            scenario,
            inputs,
            overview,
            kept,
        })
    }
}

#[derive(Default)]
struct Counts {
    windows: u64,
    busy: u64,
    detections: u64,
    far_below_floor: u64,
    tracker: Option<Tracker>,
    pictures: Option<(Sketcher, Thinned<Observation>)>,
}

impl Counts {
    /// Decides every window, and logs each run of busy ones. Returns how many windows were discarded.
    fn decide(
        &mut self,
        stream: &mut Stream<'_>,
        mut windows: Windows,
        level: f64,
        floor: f64,
        log: &mut Log,
        settings: &Settings,
    ) -> Result<u64> {
        let far_below = floor
            / (1.0 + (8.0 / (windows.length as f64).sqrt()).max(0.25)).powf(if windows.length < 16 {
                3.0
            } else {
                1.0
            });
        let length = stream.source.feed.length_hint().map_or(f64::INFINITY, |length| length as f64);
        let (mut open, mut open_after, mut gaps, mut logged) = (None::<Detection>, (0, 0), 0, Ok(()));
        stream.pass(None, |stretch| {
            settings.progress.set(stretch.at.index as f64 / length);
            let continues = std::mem::replace(&mut gaps, stretch.at.gaps) == stretch.at.gaps;
            self.pictures.iter_mut().for_each(|(sketcher, _)| sketcher.add(&stretch));
            let breaks = (gaps, windows.discarded);
            windows.take(&stretch, continues, |window| {
                let moved = self.tracker.map_or(1.0, |tracker| tracker.floor() / floor);
                let busy = window.power > level * moved;
                // Not from a busy window, nor from the one after it, which may hold the signal's end.
                self.tracker
                    .iter_mut()
                    .filter(|_| !busy && open.is_none())
                    .for_each(|tracker| tracker.learn(window.power));
                if let Some((_, kept)) = &mut self.pictures {
                    let (energy, position) = (window.power, window.start.saturating_add(window.lost));
                    kept.offer(|| Observation { role: Role::Idle, energy, elapsed: 0.0, weight: 0.0, position });
                }
                self.windows += 1;
                self.busy += u64::from(busy);
                self.far_below_floor += u64::from(window.power < far_below * moved);
                if let Some(ended) = open.take_if(|_| !busy || breaks != open_after).filter(|_| logged.is_ok()) {
                    logged = log.write(&ended);
                }
                match &mut open {
                    Some(detection) => detection.extend(&window),
                    None if busy => (open, open_after, self.detections) = (Some(window), breaks, self.detections + 1),
                    None => {}
                }
            });
            if logged.is_err() || log.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        logged?;
        open.map(|last| log.write(&last)).transpose()?;
        Ok(windows.discarded)
    }

    fn warning(&self, false_alarm: f64, floor_labelled: bool) -> Option<Warning> {
        let percent = 100.0 * self.far_below_floor as f64 / self.windows as f64;
        if false_alarm > 0.1 {
            let message = format!(
                "this threshold calls {:.0}% of idle windows busy, so the occupancy means little; pass --target-pf",
                100.0 * false_alarm
            );
            Some(Warning::new("high_false_alarm", message))
        } else if percent > 20.0 && !floor_labelled {
            let message = format!("{percent:.0}% of the windows lie far below the floor, so it was taken too high");
            Some(Warning::new("floor_too_high", message))
        } else {
            None
        }
    }
}
