//! Decisions alone: what is on the air, in one pass, with nothing injected.

use super::detection_log::{Detection, Log};
use super::replay::{Opened, Replay};
use crate::outcome::StreamCounts;
use crate::samples::{Channel, LEAD, SURVEY_BLOCK, Spread, State, Stream, Stretch, Survey, top_of_the_noise};
use crate::{Decibels, Hertz, Origin, Power, Probability, Scenario, Settings, Threshold, Warning};
use fdsense_dsp::{Complex32, energy, shift_and_scale};
use fdsense_model::detector::Detector;
use fdsense_model::{Choices, Estimate, interval};
use fdsense_support::output::Existing;
use fdsense_support::{Result, bad_input, interrupt};
use std::ops::ControlFlow;
use std::path::PathBuf;

/// With fewer idle windows than this, their spread says nothing.
const FEWEST_WINDOWS: usize = 20;
/// Long windows show bursts that short blocks hide. One this many deviations above the noise is left out of the floor.
const WEAK_BURST_DEVIATIONS: f64 = 6.0;

/// Where the floor comes from.
#[derive(Clone, Default)]
pub enum Floor {
    /// The quiet part of the capture's start.
    #[default]
    Own,
    /// In dBFS.
    Given(Decibels),
    Capture(PathBuf),
}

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
    pub warnings: Vec<Warning>,
}

/// The idle energy, as far as it is known.
struct Idle {
    floor: f64,
    /// How many samples the floor is the mean of.
    samples: f64,
    spread: Option<f64>,
    source: String,
    warning: Option<Warning>,
}

impl Detect {
    pub fn run(&self, replay: &Replay, choices: &Choices, settings: &Settings) -> Result<Detections> {
        let Opened { mut stream, description, mut scenario, truth } = replay.open(choices, false)?;
        if settings.leakage == Some(Origin::Injected) || replay.primary == Some(Origin::Injected) {
            return Err(bad_input!(
                "--detect-only injects nothing",
                "leave out --leakage injected and --primary injected"
            ));
        }
        if settings.leakage.is_none() && truth.is_none() {
            scenario.sensing_power = None;
        }
        scenario.validate()?;
        if let Some(Probability(target)) = self.target_pf.filter(|target| !(1e-15..1.0).contains(&target.0)) {
            return Err(bad_input!(
                "a target P_f of {target} is out of range",
                "pass --target-pf from 1e-15 to below 1"
            ));
        }
        let window = scenario.samples_per_window();
        let (dc, idle, mut inputs) = self.find_floor(&mut stream, replay, window)?;
        inputs.extend(description.files.iter().cloned());
        stream.source.rewind(true)?;

        let spread = idle.spread.filter(|_| settings.threshold != Some(Threshold::Theory)).unwrap_or(1.0);
        // Energy that spreads s times as wide is that of s² times fewer independent samples.
        let mut equivalent = scenario.clone();
        equivalent.sample_rate = Hertz(scenario.sample_rate.0 / spread.powi(2));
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
        let mut counts = Counts::default();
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
        warnings.extend(counts.warning(value));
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
        })
    }

    /// Returns the capture's DC, the floor, and any other files that were read for it.
    fn find_floor(
        &self,
        stream: &mut Stream<'_>,
        replay: &Replay,
        window: u64,
    ) -> Result<(Complex32, Idle, Vec<PathBuf>)> {
        let lead = (LEAD as f64 / stream.stride()) as u64;
        let own = stream.survey(lead, 0);
        // A given floor lets a capture with none of its own be read.
        let dc = |stream: &Stream<'_>, own: Result<Survey>| {
            crate::samples::require_usable(&stream.source.health)
                .map(|()| own.map_or(Complex32::ZERO, |survey| survey.dc32()))
        };
        match &self.floor {
            Floor::Own => {
                let (own, source) =
                    (own?, if replay.idle.is_some() { "the --idle stretches" } else { "the quiet part of the start" });
                Ok((own.dc32(), measure_idle(stream, &own, window, lead, source.to_owned())?, Vec::new()))
            }
            Floor::Given(level) if !(-300.0..=300.0).contains(&level.0) => {
                Err(bad_input!("a floor of {level}FS is out of range", "give one from -300dBFS to 300dBFS"))
            }
            Floor::Given(level) => {
                let source = "--noise-floor".to_owned();
                let idle =
                    Idle { floor: level.to_power().0, samples: f64::INFINITY, spread: None, source, warning: None };
                Ok((dc(stream, own)?, idle, Vec::new()))
            }
            Floor::Capture(path) => {
                let mut other =
                    Replay { path: path.clone(), idle: None, busy: Vec::new(), label: None, ..replay.clone() };
                other.options.recording = None;
                let rate = (fdsense_model::keys::find("sample-rate")?, format!("{}Hz", stream.wide_rate.0));
                let mut other = other.open(&Choices { from_file: vec![rate], from_flags: Vec::new() }, false)?;
                if other.stream.wide_rate != stream.wide_rate {
                    let (name, theirs, ours) = (path.display(), other.stream.wide_rate, stream.wide_rate);
                    return Err(bad_input!(
                        "{name} is at {theirs}, and the capture at {ours}",
                        "record the floor with the same settings"
                    ));
                }
                let survey = other.stream.survey(lead, 0).map_err(|e| e.within(path.display()))?;
                let idle = measure_idle(&mut other.stream, &survey, window, lead, path.display().to_string())?;
                Ok((dc(stream, own)?, idle, other.description.files))
            }
        }
    }
}

/// The floor and spread of whole idle windows in the first `lead` idle samples.
fn measure_idle(stream: &mut Stream<'_>, survey: &Survey, window: u64, lead: u64, source: String) -> Result<Idle> {
    stream.source.rewind(false)?;
    let (mut windows, mut energies, mut seen) = (Windows::new(window, survey.dc32()), Vec::new(), 0);
    let judged = stream.labels.finds_idle();
    stream.pass(survey.gate, |mut stretch| {
        seen += if judged || stretch.state == State::Idle { stretch.samples.len() as u64 } else { 0 };
        if stretch.state == State::Idle {
            let continues = stretch.continues;
            windows.take(&mut stretch, continues, |window| energies.push(window.power));
        }
        if seen >= lead || energies.len() >= 1 << 18 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    if judged && window > SURVEY_BLOCK as u64 && energies.len() >= FEWEST_WINDOWS {
        let top = top_of_the_noise(energies.clone(), window, WEAK_BURST_DEVIATIONS);
        energies.retain(|&energy| energy <= top);
    }
    let (idle, length) = match energies.len() >= FEWEST_WINDOWS {
        true => (Spread::of(energies), window),
        false => (survey.spread, SURVEY_BLOCK as u64),
    };
    let (spread, flatness) = (idle.unlike_theory(length), survey.spectrum.independent_share());
    let warning = (spread.is_some_and(|ratio| !(0.8..=1.5).contains(&ratio)) || flatness < 0.5).then(|| {
        let message = format!(
            "the floor does not look like white noise (its energy spreads {:.2} times as wide, and it fills {:.0}% of \
             the band), so it may be a signal that never stops; --noise-floor or --noise-from gives another",
            idle.over_theory(length),
            100.0 * flatness
        );
        Warning::new("floor_not_noise", message)
    });
    // A steady signal spreads less than noise does, and must not make the threshold tighter.
    let spread = spread.filter(|&ratio| ratio > 1.0);
    Ok(Idle { floor: idle.mean, samples: (idle.windows * length) as f64, spread, source, warning })
}

/// Back-to-back windows.
struct Windows {
    length: u64,
    dc: Complex32,
    filled: u64,
    sum: f64,
    start: (u64, u64),
    discarded: u64,
}

impl Windows {
    fn new(length: u64, dc: Complex32) -> Self {
        Self { length, dc, filled: 0, sum: 0.0, start: (0, 0), discarded: 0 }
    }

    fn take(&mut self, stretch: &mut Stretch<'_>, continues: bool, mut each: impl FnMut(Detection)) {
        if !continues && self.filled > 0 {
            (self.filled, self.discarded) = (0, self.discarded + 1);
        }
        shift_and_scale(stretch.samples, self.dc, 1.0);
        let mut done = 0;
        while done < stretch.samples.len() {
            if self.filled == 0 {
                (self.start, self.sum) = ((stretch.index(done), stretch.at.lost), 0.0);
            }
            let count = (self.length - self.filled).min((stretch.samples.len() - done) as u64) as usize;
            self.sum += energy(&stretch.samples[done..done + count]);
            (done, self.filled) = (done + count, self.filled + count as u64);
            if self.filled == self.length {
                let ((start, lost), power) = (self.start, self.sum / self.length as f64);
                self.filled = 0;
                match power.is_finite() {
                    true => each(Detection { start, end: stretch.index(done), lost, windows: 1, power }),
                    false => self.discarded += 1,
                }
            }
        }
    }
}

#[derive(Default)]
struct Counts {
    windows: u64,
    busy: u64,
    detections: u64,
    far_below_floor: u64,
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
        stream.pass(None, |mut stretch| {
            settings.progress.set(stretch.at.index as f64 / length);
            let continues = std::mem::replace(&mut gaps, stretch.at.gaps) == stretch.at.gaps;
            let breaks = (gaps, windows.discarded);
            windows.take(&mut stretch, continues, |window| {
                let busy = window.power > level;
                self.windows += 1;
                self.busy += u64::from(busy);
                self.far_below_floor += u64::from(window.power < far_below);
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

    fn warning(&self, false_alarm: f64) -> Option<Warning> {
        let percent = 100.0 * self.far_below_floor as f64 / self.windows as f64;
        if false_alarm > 0.1 {
            let message = format!(
                "this threshold calls {:.0}% of idle windows busy, so the occupancy means little; pass --target-pf",
                100.0 * false_alarm
            );
            Some(Warning::new("high_false_alarm", message))
        } else if percent > 20.0 {
            let message = format!("{percent:.0}% of the windows lie far below the floor, so it was taken too high");
            Some(Warning::new("floor_too_high", message))
        } else {
            None
        }
    }
}
