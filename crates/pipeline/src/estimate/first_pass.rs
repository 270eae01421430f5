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
    Estimation, Experiment, Level, Levels, Placement, Resolved, ResolvedScenario, Source, StatedNoiseFloor, levels,
    settings,
};
use crate::source::{LEAD, Pass, ReceivedStream};
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Power};
use fdsense_support::{Doubt, Result, Warning};

/// From this H0 power on, in units of N₀, the SI colours the H0 spectrum.
const SI_COLOURS_FROM: f64 = 1.1;

/// Leaves `stream` at the start of its last pass, with DC removed and the noise at a power of 1.
pub fn estimate(stream: &mut ReceivedStream<'_>, experiment: &Experiment) -> Result<Estimation> {
    let levels = levels_beforehand(stream, experiment)?;
    let budget = budget_for(experiment, &levels);
    let (estimation, pass) = match experiment.slots {
        Some(timing) => estimate_in_slots(stream, experiment, levels, timing)?,
        None => from_noise(&NoiseEstimate::of(stream, budget)?, stream, experiment, levels)?,
    };
    stream.begin_pass(Pass { is_last: true, ..pass })?;
    if experiment.settings.pictures {
        stream.keep_overview(budget.idle);
    }
    Ok(estimation)
}

/// The same for each, from one first pass. `None` if they need different passes.
pub(crate) fn estimate_together(
    stream: &mut ReceivedStream<'_>,
    asked: &[Experiment],
) -> Result<Option<Vec<Estimation>>> {
    let mut prepared = Vec::new();
    for experiment in asked {
        let levels = levels_beforehand(stream, experiment)?;
        prepared.push((budget_for(experiment, &levels), levels));
        if experiment.slots.is_some()
            || experiment.origins.primary == Origin::Real
            || prepared[0].0 != prepared[prepared.len() - 1].0
        {
            return Ok(None);
        }
    }
    let Some(&(budget, _)) = prepared.first() else { return Ok(None) };
    let noise = NoiseEstimate::of(stream, budget)?;
    let each =
        asked.iter().zip(prepared).map(|(experiment, (_, levels))| from_noise(&noise, stream, experiment, levels));
    let (estimations, passes): (Vec<_>, Vec<_>) = each.collect::<Result<_>>()?;
    if passes.iter().any(|pass| pass.normalisation != passes[0].normalisation) {
        return Ok(None);
    }
    stream.begin_pass(Pass { is_last: true, ..passes[0] })?;
    Ok(Some(estimations))
}

/// Emulated samples are at the scenario's own levels. Only what a canceller leaves has to be measured.
pub fn estimate_in_loopback(experiment: &Experiment) -> Result<Estimation> {
    let mut estimation = Estimation::exact(experiment.levels);
    measure_residual(&mut estimation, experiment)?;
    Ok(estimation)
}

/// Fails on what can be known to be wrong before any sample is read.
pub(super) fn levels_beforehand(stream: &ReceivedStream<'_>, experiment: &Experiment) -> Result<Levels> {
    let settings = &experiment.settings;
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
fn budget_for(experiment: &Experiment, levels: &Levels) -> SampleBudget {
    let length = ResolvedScenario::new(&experiment.scenario, levels).samples_per_window();
    let for_each_role = length.saturating_mul(experiment.settings.trials);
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
) -> Result<(Estimation, Pass)> {
    let origins = experiment.origins;
    let floor = noise_floor(experiment, noise);
    levels.noise = Some(floor);
    let floor_power = floor.value.to_power().0;
    let h0_power = noise.power() / floor_power;
    let mut warnings = Vec::new();
    if levels.is_floor_unknown() {
        let message = "the samples hold real self-interference, and nothing says where the noise floor lies beneath it. \
                       The PU's SNR is then taken relative to noise plus residual SI, so the injected PU is too strong and \
                       P_f too low; pass --noise-floor, --noise-from or --calibration";
        warnings.push(Warning::new(Doubt::FloorUnknown, message));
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
        filter: experiment.filter_or(own_filter),
        causes: noise.causes.clone(),
        warnings,
        ..Estimation::on_real_samples(levels)
    };
    measure_residual(&mut estimation, experiment)?;

    let has_moved = noise.history.movement().is_some();
    if origins.primary == Origin::Real && (has_moved || !noise.is_exhaustive) {
        let plan = Resolved::new(experiment, estimation.clone())?.plan();
        let pace = Pace::new(
            &stream.labels,
            &plan,
            stream.decimation(),
            stream.front_end().length_hint(),
            experiment.settings.trials,
        );
        if has_moved && pace.is_coarse() {
            let message = "the noise floor moves, and the PU is on at other times than it is off, so the change counts \
                           as signal; record a PU that comes and goes";
            estimation.warnings.push(Warning::new(Doubt::FloorMoved, message));
        }
        estimation.placement = Placement::Shuffled(Some(pace));
    }
    Ok((estimation, noise.pass(floor_power)))
}

/// N₀, from what is stated and what the samples show.
fn noise_floor(Experiment { floor, origins, .. }: &Experiment, noise: &NoiseEstimate) -> Level<Decibels> {
    let (h0_power, error) = (noise.power(), noise.relative_error());
    match *floor {
        StatedNoiseFloor::At(level) => level,
        StatedNoiseFloor::Generated { h0_over_noise, stored } => {
            let implied = (h0_power + noise.cancelled.unwrap_or(0.0)) / h0_over_noise;
            match stored.filter(|stored| (implied / stored.to_power().0 - 1.0).abs() < 4.0 * error) {
                Some(stored) => levels::known(stored, None, Source::Metadata),
                None => levels::known(Power(implied).to_decibels(), Some(error), Source::Metadata),
            }
        }
        _ if origins.leakage == Origin::Real => levels::known(Power(h0_power).to_decibels(), None, Source::Assumed),
        _ => levels::measured(Power(h0_power).to_decibels(), Some(error)),
    }
}
