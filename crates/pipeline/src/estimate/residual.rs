//! What the canceller leaves of injected leakage, measured, so that the model can be given it.

use super::running_statistics::RunningStatistics;
use crate::cancel::InjectAndCancel;
use crate::detect::{AnyDetector, Energy};
use crate::frame::{Request, Windows};
use crate::parallel;
use crate::setup::levels::{measured, modelled};
use crate::setup::{Levels, Origin, Origins, Settings, settings};
use crate::source::Emulator;
use fdsense_dsp::BLOCK;
use fdsense_model::special::{student_quantile, two_sided_z};
use fdsense_model::{Decibels, Leaked, ResidualCurve, ResidualPoint, Scenario};
use fdsense_support::Result;
use std::ops::Range;

/// Each run has signals and a place in the drift of its own, so their scatter gives the error.
const PARTS_IN_RUN: u64 = 128;
const PART_LENGTH: u64 = 2 * BLOCK as u64;
const FEWEST_RUNS: u64 = 4;
const MOST_RUNS: u64 = 32;
/// The fewest runs will do if they give the idle power to this share of itself.
const GOOD_ENOUGH: f64 = 0.003;
/// Random streams that no trial has.
const NUMBERS: u64 = 1 << 51;
const CURVE_STEP_DB: f64 = 2.5;
const MOST_CURVE_STEPS: u32 = 24;
/// A residual of this share of the noise changes no figure.
const NEGLIGIBLE: f64 = 0.002;

/// `levels`, with the power law that passes through the residuals at P_sen and at P_max.
pub fn with_measured_residual(asked: &Scenario, mut levels: Levels, settings: &Settings) -> Result<Levels> {
    if !asked.cancels_injected_leakage() {
        return Ok(levels);
    }
    let scenario = modelled(asked, &levels);
    let loud = Left::at(scenario.max_power, &scenario, settings)?;
    let quiet = match scenario.sensing_power.filter(|&power| power != scenario.max_power) {
        Some(power) => Left::at(power, &scenario, settings)?.point.leaked,
        None => loud.point.leaked,
    };
    let law = quiet.law_to(loud.point.leaked);
    levels.residual = Some(measured(law, Some(loud.error / law.at(scenario.max_power.to_power()).0)));
    Ok(levels)
}

/// The residual at every power that matters, for the optimiser. `None` if nothing has to be cancelled.
pub fn measured_residuals(scenario: &Scenario, settings: &Settings) -> Result<Option<ResidualCurve>> {
    if !scenario.cancels_injected_leakage() {
        return Ok(None);
    }
    let loud = Left::at(scenario.max_power, scenario, settings)?.point;
    let mut below: Vec<ResidualPoint> = Vec::new();
    for step in 1..=MOST_CURVE_STEPS {
        if below.last().unwrap_or(&loud).leaked.leakage < NEGLIGIBLE {
            break;
        }
        let power = Decibels(scenario.max_power.0 - CURVE_STEP_DB * f64::from(step));
        below.push(Left::at(power, scenario, settings)?.point);
    }
    Ok(Some(ResidualCurve::new(loud, below)))
}

struct Left {
    point: ResidualPoint,
    /// In units of N₀.
    error: f64,
}

impl Left {
    fn at(power: Decibels, scenario: &Scenario, settings: &Settings) -> Result<Self> {
        let mut runs = Runs {
            sending: sensor(Some(power), scenario, settings)?,
            silent: sensor(None, scenario, settings)?,
            rate: scenario.sample_rate.0,
            settings,
            heard: Heard::default(),
        };
        runs.add(0..FEWEST_RUNS)?;
        if runs.error() > GOOD_ENOUGH * runs.heard.rises.mean {
            runs.add(FEWEST_RUNS..MOST_RUNS)?;
        }
        let Heard { rises, variance, silent_variance } = runs.heard;
        let leaked = Leaked { power, leakage: rises.mean - 1.0 };
        Ok(Self { point: ResidualPoint { leaked, variance_ratio: variance / silent_variance }, error: runs.error() })
    }
}

/// With no PU, while the SU sends at `power`.
fn sensor(power: Option<Decibels>, scenario: &Scenario, settings: &Settings) -> Result<InjectAndCancel> {
    let mut sending = scenario.clone();
    sending.sensing_power = power;
    sending.impairments.noise_uncertainty = Decibels(0.0);
    // The canceller takes DC out, and a silent SU has no canceller.
    sending.impairments.dc = None;
    InjectAndCancel::new(&sending, Origins { leakage: Origin::Injected, primary: Origin::Real }, settings)
}

struct Runs<'a> {
    sending: InjectAndCancel,
    silent: InjectAndCancel,
    rate: f64,
    settings: &'a Settings,
    heard: Heard,
}

/// What the runs at one power have shown.
#[derive(Clone, Copy, Default)]
struct Heard {
    /// The idle power over that with the SU silent.
    rises: RunningStatistics,
    /// The relative variances of the parts' energy, summed.
    variance: f64,
    silent_variance: f64,
}

impl Runs<'_> {
    /// The standard error of the mean rise, widened for how few runs there are.
    fn error(&self) -> f64 {
        let runs = self.heard.rises.windows as f64;
        let confidence = self.settings.confidence;
        let widening = student_quantile(runs - 1.0, (1.0 - confidence) / 2.0) / two_sided_z(confidence);
        widening * self.heard.rises.deviation() / runs.sqrt()
    }

    fn add(&mut self, runs: Range<u64>) -> Result<()> {
        let mut heard = self.heard;
        // Both get the same noise and the same gain, so a small rise shows.
        let listen = |index: u64| -> Result<[RunningStatistics; 2]> {
            Ok([
                self.idle_energy(&self.sending, runs.start + index)?,
                self.idle_energy(&self.silent, runs.start + index)?,
            ])
        };
        let take = |both: Result<[RunningStatistics; 2]>| {
            let [sending, silent] = both?;
            heard.rises.push(sending.mean / silent.mean);
            heard.variance += sending.normalised_deviation(PART_LENGTH).powi(2);
            heard.silent_variance += silent.normalised_deviation(PART_LENGTH).powi(2);
            Ok(true)
        };
        let settings = self.settings;
        parallel::in_order(runs.end - runs.start, settings::thread_count(settings), &settings.stop, listen, take)?;
        self.heard = heard;
        settings.stop.check()
    }

    /// Of the parts of one run.
    fn idle_energy(&self, sensor: &InjectAndCancel, run: u64) -> Result<RunningStatistics> {
        let mut sensor = sensor.clone();
        sensor.restart_drift(run, 0.0);
        let first = NUMBERS + run * PARTS_IN_RUN;
        let mut windows =
            Windows::on_request(sensor.warmed_up_at(first, Some(0.0)), AnyDetector::new(Energy::default()));
        let mut noise = Emulator::white(self.settings.seed);
        let mut energies = Vec::new();
        for part in 0..PARTS_IN_RUN {
            let time = Some((part * PART_LENGTH) as f64 / self.rate);
            let request = Request { number: first + part, length: PART_LENGTH, primary_on: Vec::new(), time };
            energies.extend(windows.listen(&mut noise, request)?);
        }
        Ok(RunningStatistics::of(energies))
    }
}
