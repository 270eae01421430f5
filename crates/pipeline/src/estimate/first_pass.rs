//! Estimation for one experiment: by a first pass over the samples, or from the scenario alone in loopback.

use super::noise::{NoiseEstimate, SampleBudget};
use super::recorded_primary::recorded_primary;
use super::residual::measure_residual;
use super::self_interference::MeasuredSi;
use super::slots::estimate_in_slots;
use crate::cancel::RealSic;
use crate::frame::Pace;
use crate::inject::{Origin, ReceiveFilter};
use crate::setup::{
    Estimation, Experiment, Levels, Placement, Resolved, ResolvedScenario, Settings, StatedNoiseFloor, levels, settings,
};
use crate::source::{LEAD, Pass, ReceivedStream};
use fdsense_model::impairments::Cancel;
use fdsense_support::{Doubt, Result, Warning};

/// From this H0 power on, in units of N₀, the SI colours the H0 spectrum.
const SI_COLOURS_FROM: f64 = 1.1;

/// Leaves `stream` at the start of its last pass, with DC removed and the noise at a power of 1.
pub fn estimate(stream: &mut ReceivedStream<'_>, experiment: &Experiment, settings: &Settings) -> Result<Estimation> {
    let levels = levels_beforehand(stream, experiment, settings)?;
    let budget = budget_for(experiment, &levels, settings);
    let (estimation, pass) = match experiment.slots {
        Some(timing) => estimate_in_slots(stream, experiment, levels, timing, settings)?,
        None => from_noise(&NoiseEstimate::of(stream, budget)?, stream, experiment, levels, settings)?,
    };
    stream.begin_pass(Pass { is_last: true, ..pass })?;
    if settings.pictures {
        stream.keep_overview(budget.idle);
    }
    Ok(estimation)
}

/// The same for each, from one first pass. `None` if they need different passes.
pub(crate) fn estimate_together(
    stream: &mut ReceivedStream<'_>,
    asked: &[(Experiment, Settings)],
) -> Result<Option<Vec<Estimation>>> {
    let mut prepared = Vec::new();
    for (experiment, settings) in asked {
        let levels = levels_beforehand(stream, experiment, settings)?;
        prepared.push((budget_for(experiment, &levels, settings), levels));
        if experiment.slots.is_some()
            || experiment.origins.primary == Origin::Real
            || prepared[0].0 != prepared[prepared.len() - 1].0
        {
            return Ok(None);
        }
    }
    let Some(&(budget, _)) = prepared.first() else { return Ok(None) };
    let noise = NoiseEstimate::of(stream, budget)?;
    let each = asked
        .iter()
        .zip(prepared)
        .map(|((experiment, settings), (_, levels))| from_noise(&noise, stream, experiment, levels, settings));
    let (estimations, passes): (Vec<_>, Vec<_>) = each.collect::<Result<_>>()?;
    if passes.iter().any(|pass| pass.normalisation != passes[0].normalisation) {
        return Ok(None);
    }
    stream.begin_pass(Pass { is_last: true, ..passes[0] })?;
    Ok(Some(estimations))
}

/// Emulated samples are at the scenario's own levels. Only what a canceller leaves has to be measured.
pub fn estimate_in_loopback(experiment: &Experiment, settings: &Settings) -> Result<Estimation> {
    let mut estimation = Estimation::exact(experiment.levels);
    measure_residual(&mut estimation, experiment, settings)?;
    Ok(estimation)
}

/// Fails on what can be known to be wrong before any sample is read.
pub(super) fn levels_beforehand(
    stream: &ReceivedStream<'_>,
    experiment: &Experiment,
    settings: &Settings,
) -> Result<Levels> {
    settings::validate(settings)?;
    let asked = &experiment.scenario;
    let mut levels = experiment.levels;
    levels.sample_rate = levels::given(stream.rate());
    levels.full_scale = levels.full_scale.or(settings.full_scale);
    ResolvedScenario::new(asked, &levels).validate()?;
    let has_si_to_cancel =
        experiment.origins.leakage == Origin::Real && asked.cancel != Cancel::Off && asked.sensing_power.is_some();
    if has_si_to_cancel && !stream.cancels_si() {
        return Err(RealSic::missing_reference());
    }
    Ok(levels)
}

/// As many samples as the trials will take, so that the estimate is of the same times.
fn budget_for(experiment: &Experiment, levels: &Levels, settings: &Settings) -> SampleBudget {
    let length = ResolvedScenario::new(&experiment.scenario, levels).samples_per_window();
    let for_each_role = length.saturating_mul(settings.trials);
    SampleBudget {
        idle: for_each_role.saturating_mul(3).max(LEAD),
        busy: if experiment.origins.primary == Origin::Real { for_each_role } else { 0 },
    }
}

/// Also gives the pass in which to cut the trials.
pub(super) fn from_noise(
    noise: &NoiseEstimate,
    stream: &ReceivedStream<'_>,
    experiment: &Experiment,
    mut levels: Levels,
    settings: &Settings,
) -> Result<(Estimation, Pass)> {
    let origins = experiment.origins;
    let floor = experiment.floor.settle(noise, origins.leakage);
    levels.noise = Some(floor);
    let floor_power = floor.value.to_power().0;
    let h0_power = noise.power() / floor_power;
    let mut warnings = Vec::new();
    if levels.is_floor_unknown() {
        warnings.push(StatedNoiseFloor::unknown_warning());
    } else {
        let error = h0_power * noise.relative_error().hypot(floor.error.unwrap_or(0.0));
        let si =
            MeasuredSi { power: h0_power - 1.0, error, cancelled: noise.cancelled.map(|power| power / floor_power) };
        warnings.extend(si.correct(&mut levels, &experiment.scenario, origins.leakage));
    }
    if origins.primary == Origin::Real {
        let (level, warning) = recorded_primary(noise, floor_power, levels.primary);
        levels.primary = level;
        warnings.extend(warning);
    }
    let own_filter = || match levels.is_floor_unknown() {
        true => ReceiveFilter::beneath_si(&noise.spectrum, None),
        false if h0_power > SI_COLOURS_FROM => ReceiveFilter::beneath_si(&noise.spectrum, Some(floor_power)),
        false => ReceiveFilter::behind(&noise.spectrum),
    };
    let mut estimation = Estimation {
        filter: experiment.filter_or(own_filter, settings),
        marks_bursts: noise.gate.is_some(),
        causes: noise.causes.clone(),
        warnings,
        ..Estimation::on_real_samples(levels)
    };
    measure_residual(&mut estimation, experiment, settings)?;

    let has_moved = noise.history.movement().is_some();
    if origins.primary == Origin::Real && (has_moved || !noise.is_exhaustive) {
        let plan = Resolved::new(experiment, estimation.clone(), settings)?.plan();
        let pace =
            Pace::new(&stream.labels, &plan, stream.decimation(), stream.front_end().length_hint(), settings.trials);
        if has_moved && pace.is_coarse() {
            let message = "the noise floor moves, and the PU is on at other times than it is off, so the change counts \
                           as signal; record a PU that comes and goes";
            estimation.warnings.push(Warning::new(Doubt::FloorMoved, message));
        }
        estimation.placement = Placement::Shuffled(Some(pace));
    }
    Ok((estimation, noise.pass(floor_power)))
}
