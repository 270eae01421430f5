//! Estimation on a radio, whose noise floor was measured beforehand, while it was silent.
//!
//! What is left to find is the SI that the trials meet. A short first pass takes it from the slots of H0 trials.

use super::self_interference::MeasuredSi;
use crate::chain::Chain;
use crate::frame::{SlotTiming, Slotted};
use crate::inject::Origin;
use crate::setup::{
    Estimation, Experiment, Floor, Passband, Placement, Purpose, Resolved, StatedNoiseFloor, levels, settings,
};
use crate::sink::WindowList;
use crate::source::{LEAD, Normalisation, Pass, ReceivedStream};
use fdsense_dsp::Complex32;
use fdsense_model::{Power, RunningStatistics};
use fdsense_support::{Doubt, Result, Warning, bad_input};

/// Longer windows are measured in pieces, so that the few that a first pass holds still give an error.
const LONGEST_PIECE: u64 = 1 << 16;
/// The pass takes a second of samples, so that a result soon follows, or at least so many pieces.
const USUAL_PIECES: u64 = 64;
const FEWEST_PIECES: u64 = 8;

impl Estimation {
    pub(super) fn in_slots(
        &mut self,
        stream: &mut ReceivedStream<'_>,
        experiment: &Experiment,
        timing: SlotTiming,
    ) -> Result<()> {
        require_true_band(experiment)?;
        let Experiment { scenario, origins, settings, .. } = experiment;
        let stored = levels::measured(Power(timing.noise).to_decibels(), None);
        let floor = if let StatedNoiseFloor::At(stated) = experiment.floor { stated } else { stored };
        // The timing has the level unrounded, so that a replay gives the live run's very numbers.
        let noise = if (floor.value.0 - stored.value.0).abs() > 1e-9 { floor.value.to_power().0 } else { timing.noise };
        let dc = Complex32::new(timing.dc[0], timing.dc[1]);
        stream.keep_dc_through_sic(dc);
        self.pass = Pass { normalisation: Some(Normalisation { dc, noise }), keeps_spoilt: true, ..Pass::default() };
        self.levels.noise = Some(floor);
        self.take_filter(experiment.filter.clone().unwrap_or_default(), settings.passband);
        // With a flat passband, a radio's filter is not measured.
        self.is_filter_ignored |= settings.passband == Passband::Flat;
        if origins.primary == Origin::Injected {
            self.pass_primary_through_filter(experiment)?;
        }
        self.placement = Placement::Slots(timing);
        self.measure_residual(experiment)?;
        if origins.leakage == Origin::Injected && settings.floor == Floor::Own {
            return Ok(());
        }

        let plan = Resolved::new(experiment, self.clone())?.plan();
        let length = plan.window.min(LONGEST_PIECE);
        let in_a_second = stream.rate().0 as u64 / length / plan.roles.len() as u64;
        // The pass reads no further than the trials themselves will.
        let in_trials = settings.trials.saturating_mul(plan.window / length);
        let mut list = WindowList::of_first(in_trials.min(in_a_second.max(USUAL_PIECES)).max(FEWEST_PIECES), LEAD);
        stream.begin_pass(Pass { keeps_spoilt: false, ..self.pass })?;
        Chain::power_meter().run(stream, &mut Slotted::of_h0_slots(timing, plan, length), &mut list)?;
        let pieces = RunningStatistics::of(list.statistics());
        if pieces.count < FEWEST_PIECES {
            let message = "too few H0 samples came at the start to measure the self-interference on, so its level is \
                           the calibration's";
            self.warnings.push(Warning::new(Doubt::LeakageAssumed, message));
            return Ok(());
        }
        let own_error = pieces.deviation() / pieces.mean / (pieces.count as f64).sqrt();
        let error = pieces.mean * own_error.hypot(floor.error.unwrap_or(0.0));
        let si = MeasuredSi { power: pieces.mean - 1.0, error, cancelled: None };
        self.warnings.extend(si.correct(&mut self.levels, scenario, origins.leakage));
        Ok(())
    }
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
