//! Keeps what is left from ever being more than what came in, whatever the fit does.

use crate::Complex32;

/// What has been taken out counts as credit, up to this many samples' worth of what comes in.
const CREDIT_SAMPLES: f64 = 512.0;

/// Counted from the start, the output's energy never passes the input's. In any stretch, it passes it by the credit at most.
#[derive(Clone, Debug, Default)]
pub(super) struct Guard {
    credit: f64,
    /// Of the input, lately.
    power: f64,
}

impl Guard {
    /// Replaces `received` with `cancelled`, as far as the credit allows. It decides each sample from earlier ones alone.
    /// Their energies are `came` and `left`.
    pub fn admit(&mut self, received: &mut [Complex32], cancelled: &[Complex32], came: f64, left: f64) {
        if left <= self.credit && came.is_finite() {
            self.credit += came - left;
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
        if came.is_finite() {
            let share = (received.len() as f64 / CREDIT_SAMPLES).min(1.0);
            self.power += share * (came / received.len() as f64 - self.power);
        }
        self.credit = self.credit.min(CREDIT_SAMPLES * self.power);
    }
}
