//! What the canceller leaves of injected leakage, measured, so that the model can be given it.

use super::level::{Levels, measured, modelled};
use crate::detector::AnyDetector;
use crate::detectors::energy::Energy;
use crate::experiment::Origins;
use crate::parallel;
use crate::sensor::Sensor;
use crate::settings::{self, Origin, Settings};
use crate::stream::Emulator;
use crate::survey::Spread;
use crate::windows::{Request, Windows};
use fdsense_dsp::BLOCK;
use fdsense_model::special::{student_quantile, two_sided_z};
use fdsense_model::{Decibels, Leaked, ResidualCurve, ResidualPoint, Scenario};
use fdsense_support::Result;
use std::ops::Range;

/// Each run has a canceller and a place in the drift of its own, so their scatter gives the error.
const PARTS_IN_RUN: u64 = 128;
const PART_LENGTH: u64 = 2 * BLOCK as u64;
const GLANCE: Run = Run { number: 0, parts: 1, part_length: 512 * BLOCK as u64 };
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

#[derive(Clone, Copy)]
struct Run {
    number: u64,
    parts: u64,
    part_length: u64,
}

struct Left {
    point: ResidualPoint,
    /// In units of N₀.
    error: f64,
}

/// What the runs at one power have shown.
#[derive(Default)]
struct Runs {
    /// The idle power over that with the SU silent.
    rises: Spread,
    /// The relative variances of the parts' energy, summed.
    variance: f64,
    silent_variance: f64,
}

impl Left {
    fn at(power: Decibels, scenario: &Scenario, settings: &Settings) -> Result<Self> {
        if let Some(negligible) = Self::at_a_glance(power, scenario, settings)? {
            return Ok(negligible);
        }
        let mut runs = Runs::default();
        runs.add(0..FEWEST_RUNS, power, scenario, settings)?;
        if runs.error(settings) > GOOD_ENOUGH * runs.rises.mean {
            runs.add(FEWEST_RUNS..MOST_RUNS, power, scenario, settings)?;
        }
        let leaked = Leaked { power, leakage: runs.rises.mean - 1.0 };
        let point = ResidualPoint { leaked, variance_ratio: runs.variance / runs.silent_variance };
        Ok(Self { point, error: runs.error(settings) })
    }

    /// One run will do for a residual that is too small to matter, unless drift makes it larger at other times.
    fn at_a_glance(power: Decibels, scenario: &Scenario, settings: &Settings) -> Result<Option<Self>> {
        if scenario.impairments.gain_drift.0 != 0.0 {
            return Ok(None);
        }
        let idle = |power: Option<Decibels>| idle_energy(GLANCE, power, scenario, settings);
        let leakage = idle(Some(power))?.mean - idle(None)?.mean;
        let point = ResidualPoint { leaked: Leaked { power, leakage }, variance_ratio: 1.0 };
        Ok((leakage < NEGLIGIBLE).then_some(Self { point, error: leakage.abs() }))
    }
}

impl Runs {
    /// The standard error of the mean rise, widened for how few runs there are.
    fn error(&self, settings: &Settings) -> f64 {
        let runs = self.rises.windows as f64;
        let widening =
            student_quantile(runs - 1.0, (1.0 - settings.confidence) / 2.0) / two_sided_z(settings.confidence);
        widening * self.rises.deviation() / runs.sqrt()
    }

    fn add(&mut self, runs: Range<u64>, power: Decibels, scenario: &Scenario, settings: &Settings) -> Result<()> {
        // Both get the same noise and the same gain, so a small rise shows.
        let listen = |index: u64| -> Result<[Spread; 2]> {
            let run = Run { number: 1 + runs.start + index, parts: PARTS_IN_RUN, part_length: PART_LENGTH };
            Ok([idle_energy(run, Some(power), scenario, settings)?, idle_energy(run, None, scenario, settings)?])
        };
        let take = |heard: Result<[Spread; 2]>| {
            let [sending, silent] = heard?;
            self.rises.push(sending.mean / silent.mean);
            self.variance += sending.over_theory(PART_LENGTH).powi(2);
            self.silent_variance += silent.over_theory(PART_LENGTH).powi(2);
            Ok(true)
        };
        parallel::in_order(runs.end - runs.start, settings::thread_count(settings), &settings.stop, listen, take)?;
        settings.stop.check()
    }
}

/// Of the parts of one run, behind the canceller, while the SU sends at `power`.
fn idle_energy(run: Run, power: Option<Decibels>, scenario: &Scenario, settings: &Settings) -> Result<Spread> {
    let mut sending = scenario.clone();
    sending.sensing_power = power;
    sending.impairments.noise_uncertainty = Decibels(0.0);
    // DC is no noise, and would hide the rise.
    sending.impairments.dc = None;
    let leakage_alone = Origins { leakage: Origin::Injected, primary: Origin::Real };
    let mut sensor = Sensor::new(&sending, leakage_alone, settings)?;
    sensor.restart_drift(run.number, 0.0);
    let first = NUMBERS + run.number * PARTS_IN_RUN;
    let mut windows = Windows::on_request(sensor.warmed_up_at(first, Some(0.0)), AnyDetector::new(Energy::default()));
    let mut noise = Emulator::white(settings.seed);
    let mut energies = Vec::new();
    for part in 0..run.parts {
        let time = Some((part * run.part_length) as f64 / scenario.sample_rate.0);
        let request = Request { number: first + part, length: run.part_length, primary_on: Vec::new(), time };
        energies.extend(windows.listen(&mut noise, request)?);
    }
    Ok(Spread::of(energies))
}
