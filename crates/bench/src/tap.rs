//! Measures the reference channel: its level, its noise, and how much of the PU it takes away.

use crate::path::SignalPath;
use crate::rig::{LONGEST_DELAY, Rig};
use crate::run_sweep::run_power_sweep;
use crate::test_signal::{Pattern, TxPowers};
use fdsense_dsp::{Complex64, Moments};
use fdsense_model::{Estimate, Power, Scenario, interval};
use fdsense_pipeline::cancel::ReferenceTap;
use fdsense_pipeline::estimate::least_step;
use fdsense_support::{Progress, Result};
use std::sync::Arc;

const LEVEL_SAMPLES: u64 = 1 << 18;
const PRIMARY_SECONDS: f64 = 0.4;
/// The interval of the PU's change is this sure, since a warning rests on it.
const PRIMARY_CONFIDENCE: f64 = 0.999;

impl Rig {
    /// While the SU sends at digital `power`. Does nothing on a bench with no reference channel.
    pub(crate) fn measure_tap(&mut self, power: f64) -> Result<()> {
        self.tap = None;
        if self.bench.reference_channel.is_none() || power == 0.0 {
            return Ok(());
        }
        let ([sensed_silent, silent], _) = self.moments_of_both(0.0)?;
        let ([sensed, sending], step) = self.moments_of_both(power)?;
        // In silence a quiet converter stays on one code, and shows none of its quantisation noise.
        let noise = silent.ac_power().max(f64::from(step.unwrap_or(0.0)).powi(2) / 6.0);
        let si = sensed.ac_power() / sensed_silent.ac_power() - 1.0;
        self.tap = Some(ReferenceTap::new(sending.ac_power(), noise, si, sending.clipped()));
        Ok(())
    }

    /// Of the sensed channel and of the reference channel, with the step of the latter's converter.
    fn moments_of_both(&mut self, power: f64) -> Result<([Moments; 2], Option<f32>)> {
        let on_air = Arc::new(self.on_air(Pattern::steady(SignalPath::Leakage.alone(power))));
        let from = self.play(&on_air) + LONGEST_DELAY;
        let clipping_level = self.quirks().rx_full_scale;
        let mut both = [Moments::default(); 2];
        let mut step = None;
        self.listen_to_both(from, |_, sensed, reference| {
            both[0].add(sensed, clipping_level);
            both[1].add(reference, clipping_level);
            step = step.into_iter().chain(least_step(reference)).reduce(f32::min);
            both[0].count + both[0].not_finite < LEVEL_SAMPLES
        })?;
        Ok((both, step))
    }

    /// Compares a PU's level behind the canceller with its level while the SU is silent. `probe` has the SU's digital
    /// power, and a PU that is strong enough to be measured quickly.
    pub(crate) fn measure_primary_change(&mut self, scenario: &Scenario, probe: TxPowers, dc: Complex64) -> Result<()> {
        let Some(canceller) = self.sweep_canceller(scenario).filter(|_| self.tap.is_some()) else { return Ok(()) };
        let steps =
            [0.0, probe.secondary].map(|secondary| [0.0, probe.primary].map(|primary| TxPowers { secondary, primary }));
        let sweep =
            run_power_sweep(self, steps.as_flattened(), PRIMARY_SECONDS, Some(&canceller), &Progress::default())?;
        let ratio =
            |left_out| (sweep.rise(left_out, 3, dc) - sweep.rise(left_out, 2, dc)) / sweep.rise(left_out, 1, dc);
        let Estimate { value, low, high, .. } = sweep.estimate(ratio, PRIMARY_CONFIDENCE);
        let [value, low, high] = [value, low, high].map(|ratio| Power(ratio.max(1e-6)).to_decibels().0);
        if let Some(tap) = &mut self.tap {
            tap.primary_change_db = Some(interval::spanning(value, low, high));
        }
        Ok(())
    }
}
