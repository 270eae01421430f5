//! How good a radio's second receiver is as the canceller's reference.

use fdsense_model::{Decibels, Estimate, Power};
use fdsense_support::{Doubt, Warning};
use serde::{Deserialize, Serialize};

/// The tap is too weak if its noise alone puts the residual this far above the noise floor.
const MOST_RISE: Decibels = Decibels(1.0);
/// Gaussian samples at this level, in dBFS, clip less than once in a billion.
const BEST_LEVEL: f64 = -13.0;
/// The canceller's own tracking changes a PU's level by less than this many dB.
const MOST_PRIMARY_CHANGE: f64 = 0.1;

/// The receiver that taps the transmitter's output, as it was measured while the SU sent.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReferenceTap {
    /// The power that it receives.
    pub level_dbfs: Decibels,
    /// The transmitted signal over its own noise.
    pub snr_db: Decibels,
    /// How far that noise alone must raise the residual above the noise floor.
    pub least_residual_db: Decibels,
    /// Its samples at full scale.
    pub clipped_samples: u64,
    /// The level of a real PU behind the canceller, over that before it. `None` where it was not measured.
    pub primary_change_db: Option<Estimate>,
}

impl ReferenceTap {
    /// From the tap's `power` and `noise`, in units of full scale, and the `si` that is to be cancelled, in units of N₀.
    #[doc(hidden)]
    pub fn new(power: f64, noise: f64, si: f64, clipped_samples: u64) -> Self {
        // A dead channel must still have a level in dB.
        let [power, noise] = [power, noise].map(|power| power.max(1e-20));
        let snr = (power / noise - 1.0).max(1e-3);
        Self {
            level_dbfs: Power(power).to_decibels(),
            snr_db: Power(snr).to_decibels(),
            least_residual_db: Power(1.0 + si.max(0.0) / (1.0 + snr)).to_decibels(),
            clipped_samples,
            primary_change_db: None,
        }
    }

    #[doc(hidden)]
    pub fn warnings(&self) -> Vec<Warning> {
        Vec::from_iter(self.level_warning().into_iter().chain(self.primary_warning()))
    }

    fn level_warning(&self) -> Option<Warning> {
        let (level, snr) = (self.level_dbfs.0, self.snr_db.0);
        if self.clipped_samples > 0 {
            let message = format!(
                "{} samples of the reference channel clipped, at a level of {level:.1} dBFS, and the canceller passes that \
                 distortion on; lower --reference-gain, or add attenuation to the tap, for {BEST_LEVEL} dBFS or less",
                self.clipped_samples
            );
            return Some(Warning::new(Doubt::ReferenceClipping, message));
        }
        let cure = if snr < 0.0 {
            "check the tap's cable, and the number given to --reference-channel".to_owned()
        } else if level < BEST_LEVEL - 3.0 {
            format!("use less attenuation in the tap, which may be up to {:.0} dB stronger", BEST_LEVEL - level)
        } else {
            "lower --reference-gain and use less attenuation in the tap, or cancel more before the receiver".to_owned()
        };
        let message = format!(
            "the reference channel is too weak: at its SNR of {snr:.1} dB, the residual stays {:.1} dB or more above the \
             noise floor; {cure}",
            self.least_residual_db.0
        );
        (self.least_residual_db > MOST_RISE).then(|| Warning::new(Doubt::ReferenceWeak, message))
    }

    fn primary_warning(&self) -> Option<Warning> {
        let change = self.primary_change_db?;
        let effect = if change.value < 0.0 { "partly cancelled, and loses" } else { "passed on with it, and gains" };
        let message = format!(
            "the PU leaks into the reference channel, so it is {effect} {:.2} dB. P_f and P_d are those of this bench, and \
             not of the PU's stated SNR; isolate the tap from the PU, as with a directional coupler",
            change.value.abs()
        );
        let is_changed = change.high < -MOST_PRIMARY_CHANGE || change.low > MOST_PRIMARY_CHANGE;
        is_changed.then(|| Warning::new(Doubt::PrimaryInReference, message))
    }
}
