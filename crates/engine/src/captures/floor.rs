//! The floor that `--detect-only` assumes.

use super::replay::Replay;
use super::windows::Windows;
use crate::samples::{LEAD, SURVEY_BLOCK, Spread, State, Stream, Survey, top_of_the_noise};
use crate::{Complex32, Decibels, Warning};
use fdsense_model::Choices;
use fdsense_support::{Result, bad_input};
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

/// The idle energy, as far as it is known.
pub(super) struct Idle {
    pub floor: f64,
    /// How many samples the floor is the mean of.
    pub samples: f64,
    pub spread: Option<f64>,
    pub source: String,
    pub warning: Option<Warning>,
}

impl Floor {
    /// Returns the capture's DC, the floor, and any other files that were read for it.
    pub(super) fn find(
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
        match self {
            Floor::Own => {
                let (own, source) =
                    (own?, if replay.idle.is_some() { "the --idle stretches" } else { "the quiet part of the start" });
                Ok((own.dc32(), measure_idle(stream, &own, window, lead, source.to_owned())?, Vec::new()))
            }
            Floor::Given(level) if !(-300.0..=300.0).contains(&level.0) => {
                Err(bad_input!("a floor of {level}FS is out of range", "give one from -300dBFS to 300dBFS"))
            }
            Floor::Given(level) => {
                let (floor, source) = (level.to_power().0, "--noise-floor".to_owned());
                // Where the capture's own quiet part is at that floor, it shows how the floor spreads.
                let quiet =
                    own.as_ref().ok().map(|own| measure_idle(stream, own, window, lead, String::new())).transpose()?;
                let quiet = quiet.filter(|quiet| (0.8..1.25).contains(&(quiet.floor / floor)));
                let assumed =
                    "no part of the capture's start is at that floor, so the expected P_f assumes white Gaussian noise";
                let (spread, warning) =
                    quiet.map_or((None, Some(Warning::new("white_noise_assumed", assumed))), |q| (q.spread, q.warning));
                Ok((dc(stream, own)?, Idle { floor, samples: f64::INFINITY, spread, source, warning }, Vec::new()))
            }
            Floor::Capture(path) => {
                let mut other = Replay {
                    path: path.clone(),
                    idle: None,
                    busy: Vec::new(),
                    label: None,
                    reference: None,
                    ..replay.clone()
                };
                other.options.recording = None;
                let rate = (fdsense_model::keys::find("sample-rate")?, format!("{}Hz", stream.wide_rate.0));
                let mut other = other.open(&Choices { from_file: vec![rate], ..Choices::default() }, false)?;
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
    stream.pass(survey.gate, |stretch| {
        seen += if judged || stretch.state == State::Idle { stretch.samples.len() as u64 } else { 0 };
        if stretch.state == State::Idle {
            let continues = stretch.continues;
            windows.take(&stretch, continues, |window| energies.push(window.power));
        }
        if seen >= lead || energies.len() >= 1 << 18 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let quiet_windows = energies.len() as f64;
    if judged && window > SURVEY_BLOCK as u64 && energies.len() >= FEWEST_WINDOWS {
        let top = top_of_the_noise(energies.clone(), window, WEAK_BURST_DEVIATIONS);
        energies.retain(|&energy| energy <= top);
    }
    let weak_share = 1.0 - energies.len() as f64 / quiet_windows;
    // Independent windows differ from their neighbours as much as from each other. A level that lingers does not.
    let steps =
        energies.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0).sum::<f64>() / (energies.len() as f64 - 1.0);
    let (idle, length) = match energies.len() >= FEWEST_WINDOWS {
        true => (Spread::of(energies), window),
        false => (survey.spread, SURVEY_BLOCK as u64),
    };
    let (spread, flatness) = (idle.unlike_theory(length), survey.spectrum.independent_share());
    let ratio = idle.over_theory(length);
    let lingers = length == window && spread.is_some() && (steps * window as f64).sqrt() / idle.mean < 0.8 * ratio;
    let warning = if judged && weak_share > 0.05 {
        let message = format!(
            "{:.0}% of the windows without a clear burst stand above the floor, and count as signal; if they are \
             interference, P_f is far higher than expected, and --idle makes them part of the floor",
            100.0 * weak_share
        );
        Some(Warning::new("weak_bursts", message))
    } else if spread.is_some_and(|ratio| !(0.8..=1.5).contains(&ratio)) || flatness < 0.5 || lingers {
        let cause = if lingers {
            "a weak signal that comes and goes, or drift"
        } else {
            "interference, or a signal that never stops"
        };
        let message = format!(
            "the floor does not look like white noise (its energy spreads {ratio:.2} times as wide, and it fills {:.0}% \
             of the band), so it may hold {cause}, which is then not detected; --idle, --noise-floor or --noise-from \
             gives another floor",
            100.0 * flatness
        );
        Some(Warning::new("floor_not_noise", message))
    } else {
        None
    };
    // A steady signal spreads less than noise does, and must not make the threshold tighter.
    let spread = spread.filter(|&ratio| ratio > 1.0);
    Ok(Idle { floor: idle.mean, samples: (idle.windows * length) as f64, spread, source, warning })
}
