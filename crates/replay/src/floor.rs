//! The floor that `--detect-only` assumes.

use crate::capture::Capture;
use crate::open::{Opened, OwnLabels};
use fdsense_dsp::Complex32;
use fdsense_model::{ChosenKeys, Decibels, keys};
use fdsense_pipeline::detectors::energy::Energy;
use fdsense_pipeline::stream::{LEAD, Pass, RealStream, SURVEY_BLOCK, State, health};
use fdsense_pipeline::survey::{Spread, Survey, Wanted, top_of_the_noise};
use fdsense_pipeline::windows::{BackToBack, FaultCheck, Windows};
use fdsense_pipeline::{AnyDetector, Sensor};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::path::{Path, PathBuf};

/// With fewer idle windows than this, their spread says nothing.
const FEWEST_WINDOWS: usize = 20;
const MOST_WINDOWS: usize = 1 << 18;
/// Long windows show bursts that short blocks hide. One this many deviations above the noise is left out of the floor.
const WEAK_BURST_DEVIATIONS: f64 = 6.0;

/// Where the floor comes from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Floor {
    /// The quiet part of the capture's start.
    #[default]
    Own,
    /// In dBFS.
    Given(Decibels),
    /// Another capture, made with the same settings.
    Capture(PathBuf),
}

/// The idle energy, as far as it is known.
pub(crate) struct Idle {
    pub floor: f64,
    /// How many samples the floor is the mean of.
    pub samples: f64,
    pub spread: Option<f64>,
    pub warning: Option<Warning>,
}

pub(crate) struct FoundFloor {
    pub idle: Idle,
    /// The capture's own.
    pub dc: Complex32,
    /// In words.
    pub source: String,
    /// Other files that were read for it.
    pub files: Vec<PathBuf>,
}

/// The energy of windows with `dc` removed, and nothing added.
pub(crate) fn plain_windows(dealer: BackToBack, dc: Complex32) -> Windows<BackToBack> {
    Windows::new(Box::new(dealer), Sensor::default(), AnyDetector::new(Energy::about(dc)), FaultCheck::Statistic)
}

impl Floor {
    pub(crate) fn find(&self, stream: &mut RealStream<'_>, capture: &Capture, window: u64) -> Result<FoundFloor> {
        let own = Survey::of(stream, Wanted::idle(lead(stream)));
        // A floor from elsewhere lets a capture with none of its own be read.
        let dc = own.as_ref().map_or(Complex32::ZERO, Survey::dc);
        let mut files = Vec::new();
        let (idle, source) = match self {
            Self::Own => {
                let source =
                    if capture.idle.is_some() { "the --idle stretches" } else { "the quiet part of the start" };
                (measure_idle(stream, &own?, window)?, source.to_owned())
            }
            Self::Given(level) => (given(*level, stream, own.ok(), window)?, "--noise-floor".to_owned()),
            Self::Capture(path) => {
                let mut other = open_alike(path, capture, stream)?;
                let wanted = Wanted::idle(lead(stream));
                let survey = Survey::of(&mut other.stream, wanted).map_err(|e| e.within(path.display()))?;
                files = other.description.files;
                (measure_idle(&mut other.stream, &survey, window)?, path.display().to_string())
            }
        };
        if !matches!(self, Self::Own) {
            health::require_usable(&stream.intake.health)?;
        }
        Ok(FoundFloor { idle, dc, source, files })
    }
}

/// The samples that the floor is taken from.
fn lead(stream: &RealStream<'_>) -> u64 {
    (LEAD as f64 / stream.stride()) as u64
}

fn given(level: Decibels, stream: &mut RealStream<'_>, own: Option<Survey>, window: u64) -> Result<Idle> {
    if !(-300.0..=300.0).contains(&level.0) {
        return Err(bad_input!("a floor of {level}FS is out of range", "give one from -300dBFS to 300dBFS"));
    }
    let floor = level.to_power().0;
    // Where the capture's own quiet part is at that floor, it shows how the floor spreads.
    let quiet = own.map(|own| measure_idle(stream, &own, window)).transpose()?;
    if let Some(quiet) = quiet.filter(|quiet| (0.8..1.25).contains(&(quiet.floor / floor))) {
        return Ok(Idle { floor, samples: f64::INFINITY, ..quiet });
    }
    let message = "no part of the capture's start is at that floor, so the expected P_f assumes white Gaussian noise";
    let warning = Some(Warning::new(Doubt::WhiteNoiseAssumed, message));
    Ok(Idle { floor, samples: f64::INFINITY, spread: None, warning })
}

/// Opens `path` in the way that `capture` was opened as `stream`.
fn open_alike(path: &Path, capture: &Capture, stream: &RealStream<'_>) -> Result<Opened> {
    let other = Capture {
        format: capture.format,
        center_frequency: capture.center_frequency,
        input_channel: capture.input_channel,
        verify_sha512: capture.verify_sha512,
        channel: capture.channel,
        ..Capture::new(path)
    };
    let ours = stream.clock_rate();
    let rate = (keys::find("sample-rate")?, format!("{}Hz", ours.0));
    let keys = ChosenKeys { from_file: vec![rate], ..ChosenKeys::default() };
    let opened = Opened::new(&other, &keys, OwnLabels::Ignore, &stream.intake.stop)?;
    let theirs = opened.stream.clock_rate();
    if theirs != ours {
        let name = path.display();
        return Err(bad_input!(
            "{name} is at {theirs}, and the capture at {ours}",
            "record the floor with the same settings"
        ));
    }
    Ok(opened)
}

/// The energies of the whole idle windows in the lead.
fn idle_energies(stream: &mut RealStream<'_>, survey: &Survey, window: u64) -> Result<Vec<f64>> {
    stream.intake.rewind()?;
    stream.begin_pass(Pass { gate: survey.gate, ..Pass::default() });
    let lead = lead(stream);
    let counts_every_sample = stream.labels.finds_idle();
    let mut windows = plain_windows(BackToBack::of_idle_samples(window), survey.dc());
    let mut energies = Vec::new();
    let mut seen = 0;
    while let Some(step) = windows.step(stream)? {
        energies.extend(step.window.map(|window| window.observation.statistic));
        if counts_every_sample || step.place.state == State::Idle {
            seen += step.samples.len() as u64;
        }
        let ends_stretch = step.samples.len() == step.place.left();
        if ends_stretch && (seen >= lead || energies.len() >= MOST_WINDOWS) {
            break;
        }
    }
    Ok(energies)
}

fn measure_idle(stream: &mut RealStream<'_>, survey: &Survey, window: u64) -> Result<Idle> {
    let mut energies = idle_energies(stream, survey, window)?;
    let quiet_windows = energies.len() as f64;
    if stream.labels.finds_idle() && window > SURVEY_BLOCK as u64 && energies.len() >= FEWEST_WINDOWS {
        let top = top_of_the_noise(energies.clone(), window, WEAK_BURST_DEVIATIONS);
        energies.retain(|&energy| energy <= top);
    }
    let has_windows = energies.len() >= FEWEST_WINDOWS;
    let idle = if has_windows { Spread::of(energies.iter().copied()) } else { survey.spread };
    let length = if has_windows { window } else { SURVEY_BLOCK as u64 };
    let spread = idle.unlike_theory(length);
    let signs = Signs {
        weak_share: 1.0 - energies.len() as f64 / quiet_windows,
        ratio: idle.over_theory(length),
        is_unlike_theory: spread.is_some(),
        flatness: survey.spectrum.independent_share(),
        step_ratio: (length == window).then(|| (mean_squared_step(&energies) * window as f64).sqrt() / idle.mean),
    };
    Ok(Idle {
        floor: idle.mean,
        samples: (idle.windows * length) as f64,
        // A steady signal spreads less than noise does, and must not make the threshold tighter.
        spread: spread.filter(|&ratio| ratio > 1.0),
        warning: signs.warning(),
    })
}

/// Half of it: the variance, if neighbours are independent.
fn mean_squared_step(energies: &[f64]) -> f64 {
    let halves = energies.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0);
    halves.sum::<f64>() / (energies.len() as f64 - 1.0)
}

/// What may show that a floor is not noise.
struct Signs {
    /// Of the windows with no clear burst, those that stand above the rest.
    weak_share: f64,
    /// The spread over that of white Gaussian noise.
    ratio: f64,
    is_unlike_theory: bool,
    flatness: f64,
    /// The same ratio, from the steps between neighbouring windows.
    step_ratio: Option<f64>,
}

impl Signs {
    fn warning(&self) -> Option<Warning> {
        let Self { weak_share, ratio, is_unlike_theory, flatness, step_ratio } = *self;
        if weak_share > 0.05 {
            let message = format!(
                "{:.0}% of the windows without a clear burst stand above the floor, and count as signal; if they are \
                 interference, P_f is far higher than expected, and --idle makes them part of the floor",
                100.0 * weak_share
            );
            return Some(Warning::new(Doubt::WeakBursts, message));
        }
        // Independent windows differ from their neighbours as much as from each other. A level that lingers does not.
        let lingers = is_unlike_theory && step_ratio.is_some_and(|step_ratio| step_ratio < 0.8 * ratio);
        let is_far_off = is_unlike_theory && !(0.8..=1.5).contains(&ratio);
        let cause = if lingers {
            "a weak signal that comes and goes, or drift"
        } else if is_far_off || flatness < 0.5 {
            "interference, or a signal that never stops"
        } else {
            return None;
        };
        let message = format!(
            "the floor does not look like white noise (its energy spreads {ratio:.2} times as wide, and it fills {:.0}% \
             of the band), so it may hold {cause}, which is then not detected; --idle, --noise-floor or --noise-from \
             gives another floor",
            100.0 * flatness
        );
        Some(Warning::new(Doubt::FloorNotNoise, message))
    }
}
