//! Tells a peak of residual SI from a burst. The residual comes with the SI's own peaks, and another signal does not.

use fdsense_dsp::{Complex32, energy};

/// A block is tested if it has this many times the usual residual power, which is less than any burst has.
const LOUD: f64 = 1.4;
/// The usual powers move by this factor in a block.
const STEP: f64 = 1.03;
/// With fewer samples of weak SI than this, the whole block is one of the SI's peaks.
const FEWEST_WEAK: usize = 16;

#[derive(Default)]
pub(super) struct ResidualPeaks {
    /// Running estimates of the lower quartile of the blocks' residual power, and of the median of their SI.
    usual_residual: f64,
    usual_si: f64,
}

impl ResidualPeaks {
    /// Takes one block, before and after the canceller.
    pub fn is_peak(&mut self, received: &[Complex32], residual: &[Complex32]) -> bool {
        let [si, power] = [received, residual].map(|samples| energy(samples) / samples.len() as f64);
        let follow = |usual: &mut f64, now: f64, fall: f64| match *usual {
            0.0 => *usual = now,
            _ => *usual *= if now > *usual { STEP } else { fall.recip() },
        };
        follow(&mut self.usual_residual, power, STEP * STEP * STEP);
        follow(&mut self.usual_si, si, STEP);
        if power <= LOUD * self.usual_residual {
            return false;
        }
        let weak_below = si.min(self.usual_si) as f32;
        let (mut weak, mut their_energy) = (0, 0.0);
        for (received, residual) in received.iter().zip(residual) {
            if (received - residual).norm_sqr() < weak_below {
                weak += 1;
                their_energy += f64::from(residual.norm_sqr());
            }
        }
        // A burst raises the samples with weak SI as much as the others.
        weak < FEWEST_WEAK || their_energy / weak as f64 - self.usual_residual < (power - self.usual_residual) / 2.0
    }
}
