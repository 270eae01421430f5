//! Estimation on a radio, whose noise floor was measured beforehand, while it was silent.
//!
//! What is left to find is the SI that the trials meet. A short first pass takes it from the slots of H0 trials.

use super::residual::measure_residual;
use super::self_interference::MeasuredSi;
use crate::chain::Chain;
use crate::frame::{SlotTiming, Slotted, TrialPlan};
use crate::inject::{Origin, ReceiveFilter};
use crate::setup::{
    Estimation, Experiment, Floor, Levels, Placement, Purpose, Resolved, Settings, StatedNoiseFloor, levels, settings,
};
use crate::sink::WindowList;
use crate::source::{LEAD, Normalisation, Pass, ReceivedStream};
use crate::statistics::RunningStatistics;
use fdsense_dsp::Complex32;
use fdsense_model::Power;
use fdsense_support::{Doubt, Result, Warning, bad_input};

/// Longer windows are measured in pieces, so that the few that a first pass holds still give an error.
const LONGEST_PIECE: u64 = 1 << 16;
/// The pass takes a second of samples, so that a result soon follows, or at least so many pieces.
const USUAL_PIECES: u64 = 64;
const FEWEST_PIECES: u64 = 8;

pub(super) fn estimate_in_slots(
    stream: &mut ReceivedStream<'_>,
    experiment: &Experiment,
    mut levels: Levels,
    timing: SlotTiming,
) -> Result<(Estimation, Pass)> {
    let settings = &experiment.settings;
    require_true_band(experiment)?;
    let mut normalisation = Normalisation { dc: Complex32::new(timing.dc[0], timing.dc[1]), noise: timing.noise };
    let mut floor = levels::measured(Power(timing.noise).to_decibels(), None);
    if let StatedNoiseFloor::At(stated) = experiment.floor {
        // The timing has the level unrounded, so that a replay gives the live run's very numbers.
        if (stated.value.0 - floor.value.0).abs() > 1e-9 {
            normalisation.noise = stated.value.to_power().0;
        }
        floor = stated;
    }
    levels.noise = Some(floor);
    let mut estimation = Estimation {
        filter: experiment.filter_or(ReceiveFilter::default),
        placement: Placement::Slots(timing),
        ..Estimation::on_real_samples(levels)
    };
    measure_residual(&mut estimation, experiment)?;
    stream.keep_dc_through_sic(normalisation.dc);
    let pass = Pass { normalisation: Some(normalisation), ..Pass::default() };

    if experiment.origins.leakage == Origin::Real || settings.floor != Floor::Own {
        stream.begin_pass(pass)?;
        let plan = Resolved::new(experiment, estimation.clone())?.plan();
        let pieces = h0_powers(stream, timing, plan, settings)?;
        if pieces.count >= FEWEST_PIECES {
            let own_error = pieces.deviation() / pieces.mean / (pieces.count as f64).sqrt();
            let error = pieces.mean * own_error.hypot(floor.error.unwrap_or(0.0));
            let si = MeasuredSi { power: pieces.mean - 1.0, error, cancelled: None };
            estimation.warnings = si.correct(&mut estimation.levels, &experiment.scenario, experiment.origins.leakage);
        } else {
            let message = "too few H0 samples came at the start to measure the self-interference on, so its level is \
                           the calibration's";
            estimation.warnings.push(Warning::new(Doubt::LeakageAssumed, message));
        }
    }
    Ok((estimation, pass))
}

/// It never reads further than the trials themselves will.
fn h0_powers(
    stream: &mut ReceivedStream<'_>,
    timing: SlotTiming,
    plan: TrialPlan,
    settings: &Settings,
) -> Result<RunningStatistics> {
    let length = plan.window.min(LONGEST_PIECE);
    let in_a_second = stream.rate().0 as u64 / length / plan.roles.len() as u64;
    let in_trials = settings.trials.saturating_mul(plan.window / length);
    let mut pieces = WindowList::of_first(in_trials.min(in_a_second.max(USUAL_PIECES)).max(FEWEST_PIECES), LEAD);
    Chain::power_meter().run(stream, &mut Slotted::of_h0_slots(timing, plan, length), &mut pieces)?;
    Ok(RunningStatistics::of(pieces.statistics()))
}

/// A radio sends a white PU. A detector that was told of another would look for it in the wrong place.
fn require_true_band(Experiment { scenario, origins, settings, .. }: &Experiment) -> Result<()> {
    let is_told = scenario.detector.uses_the_spectrum() || settings::purpose(settings) == Purpose::Comparison;
    if origins.primary == Origin::Real && is_told && scenario.impairments.pu_bandwidth < 1.0 {
        return Err(bad_input!(
            "the PU that the radio sends fills the band, and the detector would be told that it does not",
            "leave out [key:pu-bandwidth] and [key:pu-offset], or inject the PU"
        ));
    }
    Ok(())
}
