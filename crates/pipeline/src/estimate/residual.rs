//! The residual: what the canceller leaves of injected SI. It is measured on the chain that the trials will take.

use crate::chain::{Chain, ChainStart};
use crate::detect::Bank;
use crate::frame::{Consecutive, Part};
use crate::inject::{Origin, Origins};
use crate::random::NumbersFrom;
use crate::setup::{Estimation, Experiment, Resolved, ResolvedScenario, Settings, levels, settings};
use crate::sink::WindowList;
use crate::source::Emulator;
use fdsense_dsp::BLOCK;
use fdsense_model::special::{student_quantile, two_sided_z};
use fdsense_model::{Decibels, ResidualCurve, ResidualPoint, RunningStatistics, Scenario, SiPoint};
use fdsense_support::{Result, parallel};

/// Each run has signals and a place in the drift of its own, so the variance between runs gives the error.
const PARTS_IN_RUN: u64 = 128;
const PART_LENGTH: u64 = 2 * BLOCK as u64;
const FEWEST_RUNS: u64 = 4;
const MOST_RUNS: u64 = 32;
/// The fewest runs will do if they give the H0 power to this share of itself.
const GOOD_ENOUGH: f64 = 0.003;
const CURVE_STEP_DB: f64 = 2.5;
const MOST_CURVE_STEPS: u32 = 24;
/// A residual of this share of the noise changes no figure.
const NEGLIGIBLE: f64 = 0.002;

impl Estimation {
    /// Adds the power law that passes through the residuals at P_sen and at P_max, if injected SI is cancelled.
    pub(super) fn measure_residual(&mut self, experiment: &Experiment) -> Result<()> {
        if experiment.origins.leakage == Origin::Real || !experiment.scenario.cancels_injected_leakage() {
            return Ok(());
        }
        let scenario = ResolvedScenario::new(&experiment.scenario, &self.levels);
        let meter = ResidualMeter { scenario: &scenario, estimation: self, settings: &experiment.settings };
        let (loud, error) = meter.at(scenario.max_power)?;
        let quiet = match scenario.sensing_power {
            Some(power) if power != scenario.max_power => meter.at(power)?.0,
            _ => loud,
        };
        let law = quiet.leaked.law_to(loud.leaked);
        self.levels.residual = Some(levels::measured(law, Some(error / law.at(scenario.max_power.to_power()).0)));
        Ok(())
    }
}

/// The residual at every power that matters, for the optimiser. `None` if nothing has to be cancelled.
pub fn residual_curve(scenario: &Scenario, settings: &Settings) -> Result<Option<ResidualCurve>> {
    if !scenario.cancels_injected_leakage() {
        return Ok(None);
    }
    let meter = ResidualMeter { scenario, estimation: &Estimation::exact(levels::stated_in(scenario)), settings };
    let (loud, _) = meter.at(scenario.max_power)?;
    let mut below: Vec<ResidualPoint> = Vec::new();
    for step in 1..=MOST_CURVE_STEPS {
        if below.last().unwrap_or(&loud).leaked.leakage < NEGLIGIBLE {
            break;
        }
        below.push(meter.at(Decibels(scenario.max_power.0 - CURVE_STEP_DB * f64::from(step)))?.0);
    }
    Ok(Some(ResidualCurve::new(loud, below)))
}

struct ResidualMeter<'a> {
    scenario: &'a Scenario,
    estimation: &'a Estimation,
    settings: &'a Settings,
}

impl ResidualMeter<'_> {
    /// While the SU sends at `power`. Also gives the standard error, in units of N₀.
    fn at(&self, power: Decibels) -> Result<(ResidualPoint, f64)> {
        let settings = self.settings;
        let (sending, silent) = (self.chain(Some(power))?, self.chain(None)?);
        // The H0 power over that with the SU silent, and the summed relative variances of the two.
        let mut rises = RunningStatistics::default();
        let mut variances = [0.0; 2];
        for runs in [0..FEWEST_RUNS, FEWEST_RUNS..MOST_RUNS] {
            // Both get the same noise and the same gain, so a small rise shows.
            let listen = |index: u64| {
                Ok([self.energies(&sending, runs.start + index)?, self.energies(&silent, runs.start + index)?])
            };
            parallel::in_order(
                runs.end - runs.start,
                settings::thread_count(settings),
                &settings.stop,
                listen,
                |both: Result<_>| {
                    let both: [RunningStatistics; 2] = both?;
                    rises.push(both[0].mean / both[1].mean);
                    for (variance, energies) in variances.iter_mut().zip(both) {
                        *variance += energies.normalised_deviation(PART_LENGTH).powi(2);
                    }
                    Ok(true)
                },
            )?;
            settings.stop.check()?;
            if self.error(&rises) <= GOOD_ENOUGH * rises.mean {
                break;
            }
        }
        let leaked = SiPoint { power, leakage: rises.mean - 1.0 };
        Ok((ResidualPoint { leaked, variance_ratio: variances[0] / variances[1] }, self.error(&rises)))
    }

    /// The standard error of the mean rise, widened for how few runs there are.
    fn error(&self, rises: &RunningStatistics) -> f64 {
        let (runs, confidence) = (rises.count as f64, self.settings.confidence);
        let widening = student_quantile(runs - 1.0, (1.0 - confidence) / 2.0) / two_sided_z(confidence);
        widening * rises.deviation() / runs.sqrt()
    }

    /// With no PU, while the SU sends at `power`.
    fn chain(&self, power: Option<Decibels>) -> Result<Chain> {
        let mut sending = self.scenario.clone();
        sending.sensing_power = power;
        sending.impairments.noise_uncertainty = Decibels(0.0);
        // The canceller takes DC out, and a silent SU has no canceller.
        sending.impairments.dc = None;
        let origins = Origins { leakage: Origin::Injected, primary: Origin::Real };
        let experiment = Experiment { origins, ..Experiment::new(&sending, self.estimation.levels, self.settings) };
        let resolved = Resolved::new(&experiment, self.estimation.clone())?;
        Chain::with_trained_bank(&resolved.in_real_time(), Bank::energy())
    }

    /// Of the parts of one run, on emulated noise.
    fn energies(&self, chain: &Chain, run: u64) -> Result<RunningStatistics> {
        let number = NumbersFrom::ResidualMeasurement.number(run * PARTS_IN_RUN);
        let time = |part: u64| Some((part * PART_LENGTH) as f64 / self.scenario.sample_rate.0);
        let mut parts =
            Consecutive::new((0..PARTS_IN_RUN).map(|part| Part::h0(number + part, PART_LENGTH, time(part))));
        let mut list = WindowList::of_all();
        let mut chain = chain.starting_at(ChainStart { number, time: Some(0.0), drift_place: Some((run, 0.0)) });
        chain.run(&mut Emulator::white(self.settings.seed), &mut parts, &mut list)?;
        Ok(RunningStatistics::of(list.statistics()))
    }
}
