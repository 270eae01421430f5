//! Keeps the canceller from adding energy, whatever its weights are.

use crate::Complex32;

/// Cancelled energy is saved as credit, up to the energy of this many input samples.
const CREDIT_SAMPLES: f64 = 512.0;

/// Counted from the start, the output's energy never exceeds the input's. Over any interval, it exceeds it by the
/// credit at most.
#[derive(Clone, Debug, Default)]
pub(super) struct EnergyGuard {
    credit: f64,
    /// The input's recent mean power.
    power: f64,
}

impl EnergyGuard {
    /// Replaces `received` with `cancelled`, as far as the credit allows. The choice is causal: no later sample affects
    /// it. Their energies are `input_energy` and `output_energy`.
    pub fn admit(
        &mut self,
        received: &mut [Complex32],
        cancelled: &[Complex32],
        input_energy: f64,
        output_energy: f64,
    ) {
        if output_energy <= self.credit && input_energy.is_finite() {
            self.credit += input_energy - output_energy;
            received.copy_from_slice(cancelled);
        } else {
            for (received, cancelled) in received.iter_mut().zip(cancelled) {
                let credit = self.credit + f64::from(received.norm_sqr()) - f64::from(cancelled.norm_sqr());
                if credit >= 0.0 && credit.is_finite() {
                    self.credit = credit;
                    *received = *cancelled;
                }
            }
        }
        if input_energy.is_finite() {
            let share = (received.len() as f64 / CREDIT_SAMPLES).min(1.0);
            self.power += share * (input_energy / received.len() as f64 - self.power);
        }
        self.credit = self.credit.min(CREDIT_SAMPLES * self.power);
    }
}
