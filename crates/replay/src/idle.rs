//! The energy of the idle windows at a capture's start: its mean, and how it scatters.

use fdsense_dsp::{BLOCK, Complex32};
use fdsense_pipeline::cancel::InjectAndCancel;
use fdsense_pipeline::detect::{AnyDetector, Energy};
use fdsense_pipeline::estimate::{NoiseEstimate, RunningStatistics, top_of_the_noise};
use fdsense_pipeline::frame::{BackToBack, FaultCheck, Windows};
use fdsense_pipeline::source::{LEAD, NOISE_BLOCK, Pass, ReceivedStream, State};
use fdsense_support::{Doubt, Result, Warning};

/// With fewer idle windows than this, their spread says nothing.
const FEWEST_WINDOWS: usize = 20;
const MOST_PARTS: usize = 1 << 18;
/// Long windows show bursts that short blocks hide. One this many deviations above the noise is left out of the floor.
const WEAK_BURST_DEVIATIONS: f64 = 6.0;
/// Such a burst goes on for as long as its neighbours stand this far above the noise.
const BURST_EDGE_DEVIATIONS: f64 = 2.0;

/// The energy of windows with `dc` removed, and nothing added.
pub(crate) fn plain_windows(dealer: BackToBack, dc: Complex32) -> Windows<BackToBack> {
    Windows::new(
        Box::new(dealer),
        InjectAndCancel::default(),
        AnyDetector::new(Energy::about(dc)),
        FaultCheck::Statistic,
    )
}

/// The samples that the floor is taken from.
pub(crate) fn lead(stream: &ReceivedStream<'_>) -> u64 {
    (LEAD as f64 / stream.stride()) as u64
}

/// How the energies of equal lengths of noise scatter, over those of white Gaussian noise.
#[derive(Clone, Copy)]
pub(crate) struct Scatter {
    pub overall: f64,
    /// From the steps between neighbours, to which slow drift adds nothing.
    pub by_steps: f64,
    /// The standard error of `overall`, as a share of it.
    pub error: f64,
    /// How far the skewness lies above that of Gaussian noise, in standard errors.
    pub excess_skew: f64,
    is_unlike_theory: bool,
}

impl Scatter {
    fn of(energies: &[f64], length: u64) -> Self {
        let spread = RunningStatistics::of(energies.iter().copied());
        let count = energies.len() as f64;
        let moment = |order: i32| {
            energies.iter().map(|energy| ((energy - spread.mean) / spread.deviation()).powi(order)).sum::<f64>() / count
        };
        let half_steps = energies.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0);
        let step_variance = half_steps.sum::<f64>() / (count - 1.0);
        let gamma_skew = 2.0 * spread.deviation() / spread.mean;
        let skew_error = ((6.0 + 15.0 * gamma_skew * gamma_skew) / count).sqrt();
        Self {
            overall: spread.normalised_deviation(length),
            by_steps: (step_variance * length as f64).sqrt() / spread.mean,
            error: ((moment(4) - 1.0).max(2.0) / (4.0 * count)).sqrt(),
            excess_skew: (moment(3) - gamma_skew) / skew_error,
            is_unlike_theory: spread.unlike_white_noise(length).is_some(),
        }
    }

    /// For a capture too short for more than the survey's own blocks.
    fn in_survey(survey: &NoiseEstimate) -> Self {
        let overall = survey.spread.normalised_deviation(NOISE_BLOCK as u64);
        let error = (2.0 * survey.spread.windows as f64).powf(-0.5);
        let is_unlike_theory = survey.spread.unlike_white_noise(NOISE_BLOCK as u64).is_some();
        Self { overall, by_steps: overall, error, excess_skew: 0.0, is_unlike_theory }
    }
}

pub(crate) struct Idle {
    /// In units of full scale.
    pub floor: f64,
    /// How many samples the floor is the mean of.
    pub samples: f64,
    /// Of whole windows, or of the longest lengths that there are enough of.
    pub of_windows: Scatter,
    /// Of short parts of windows. There are many more of those, but they miss slow changes.
    pub of_parts: Scatter,
    /// The share of independent samples, by the spectrum.
    pub flatness: f64,
    /// The energies of the whole windows that hold no clear burst.
    pub energies: Vec<f64>,
    /// The share of those that stand above the rest.
    weak_share: f64,
}

impl Idle {
    pub fn measure(stream: &mut ReceivedStream<'_>, survey: &NoiseEstimate, window: u64) -> Result<Self> {
        let parts_in_window = window.div_ceil(BLOCK as u64);
        let part_length = window / parts_in_window;
        let parts = idle_energies(stream, survey, part_length)?;
        let flatness = survey.spectrum.independent_share();
        let energies = means(&parts, parts_in_window as usize);
        if parts.len() < FEWEST_WINDOWS {
            let scatter = Scatter::in_survey(survey);
            let samples = survey.idle.count as f64;
            let floor = survey.floor();
            return Ok(Self {
                floor,
                samples,
                of_windows: scatter,
                of_parts: scatter,
                flatness,
                energies,
                weak_share: 0.0,
            });
        }

        let in_group = (parts_in_window as usize).min(parts.len() / FEWEST_WINDOWS);
        let group_length = part_length * in_group as u64;
        let groups = means(&parts, in_group);
        let may_hold_bursts = stream.labels.finds_idle() && group_length > NOISE_BLOCK as u64;
        let is_burst = if may_hold_bursts { weak_bursts(&groups, group_length) } else { vec![false; groups.len()] };
        let quiet_groups = parts.chunks_exact(in_group).zip(&is_burst).filter(|(_, is_burst)| !**is_burst);
        let quiet_parts: Vec<f64> = quiet_groups.flat_map(|(parts, _)| parts.iter().copied()).collect();
        let quiet = means(&quiet_parts, in_group);
        let in_survey = || Scatter::in_survey(survey);
        let scatter = |energies: &[f64], length: u64| {
            if energies.len() >= FEWEST_WINDOWS / 2 { Scatter::of(energies, length) } else { in_survey() }
        };
        Ok(Self {
            floor: RunningStatistics::of(quiet.iter().copied()).mean,
            samples: (quiet.len() as u64 * group_length) as f64,
            of_windows: scatter(&quiet, group_length),
            of_parts: scatter(&quiet_parts, part_length),
            flatness,
            energies,
            weak_share: 1.0 - quiet.len() as f64 / groups.len() as f64,
        })
    }

    /// What shows that the floor may not be noise.
    pub fn warning(&self) -> Option<Warning> {
        if self.weak_share > 0.05 {
            let message = format!(
                "{:.0}% of the windows without a clear burst stand above the floor, and count as signal; if they are \
                 interference, P_f is far higher than expected, and --idle makes them part of the floor",
                100.0 * self.weak_share
            );
            return Some(Warning::new(Doubt::WeakBursts, message));
        }
        let Scatter { overall, by_steps, is_unlike_theory, .. } = self.of_windows;
        // Independent windows differ from their neighbours as much as from each other. A level that lingers does not.
        let lingers = is_unlike_theory && by_steps < 0.8 * overall;
        let is_far_off = is_unlike_theory && !(0.8..=1.5).contains(&overall);
        let cause = if lingers {
            "a weak signal that comes and goes, or drift"
        } else if is_far_off || self.flatness < 0.5 {
            "interference, or a signal that never stops"
        } else {
            return None;
        };
        let message = format!(
            "the floor does not look like white noise (its energy spreads {overall:.2} times as wide, and it fills {:.0}% \
             of the band), so it may hold {cause}, which is then not detected; --idle, --noise-floor or --noise-from \
             gives another floor",
            100.0 * self.flatness
        );
        Some(Warning::new(Doubt::FloorNotNoise, message))
    }
}

fn means(values: &[f64], count: usize) -> Vec<f64> {
    values.chunks_exact(count).map(|group| group.iter().sum::<f64>() / count as f64).collect()
}

/// The energies of the idle samples in the lead, `length` at a time.
fn idle_energies(stream: &mut ReceivedStream<'_>, survey: &NoiseEstimate, length: u64) -> Result<Vec<f64>> {
    stream.intake.rewind()?;
    stream.begin_pass(Pass { gate: survey.gate, ..Pass::default() });
    let lead = lead(stream);
    let counts_every_sample = stream.labels.finds_idle();
    let mut windows = plain_windows(BackToBack::of_idle_samples(length), survey.dc());
    let mut energies = Vec::new();
    let mut seen = 0;
    while let Some(step) = windows.step(stream)? {
        energies.extend(step.window.map(|window| window.observation.statistic));
        if counts_every_sample || step.place.state == State::Idle {
            seen += step.samples.len() as u64;
        }
        let ends_stretch = step.samples.len() == step.place.left();
        if ends_stretch && (seen >= lead || energies.len() >= MOST_PARTS) {
            break;
        }
    }
    Ok(energies)
}

/// Which of `energies` lie in a run that somewhere stands clear of the noise.
fn weak_bursts(energies: &[f64], length: u64) -> Vec<bool> {
    let top = top_of_the_noise(energies.to_vec(), length, WEAK_BURST_DEVIATIONS);
    let middle = RunningStatistics::of(energies.iter().copied().filter(|&energy| energy <= top)).mean;
    let edge = middle + (top - middle) * BURST_EDGE_DEVIATIONS / WEAK_BURST_DEVIATIONS;
    let mut is_burst = Vec::new();
    for run in energies.chunk_by(|&before, &after| before > edge && after > edge) {
        is_burst.resize(is_burst.len() + run.len(), run.iter().any(|&energy| energy > top));
    }
    is_burst
}
