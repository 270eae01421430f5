//! Whether a scenario makes sense as a whole.

use crate::impairments::Impairments;
use crate::scenario::{MAX_WINDOW, Scenario};
use crate::{contention, keys};
use fdsense_support::{Result, bad_input};

impl Scenario {
    /// Checks every value, and the values against each other.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        keys::KEYS.iter().try_for_each(|key| key.check(self))?;
        let Self { sensing_time, data_time, evacuation_time, max_power, users, .. } = *self;
        if sensing_time > data_time {
            return Err(bad_input!(
                "the sensing time ({sensing_time}) is longer than the data time ({data_time}), which includes it",
                "lower [key:sensing-time] or raise [key:data-time]"
            ));
        }
        if data_time > evacuation_time {
            return Err(bad_input!(
                "the data time ({data_time}) is longer than the evacuation time ({evacuation_time})",
                "lower [key:data-time] or raise [key:evacuation-time]"
            ));
        }
        if let Some(power) = self.sensing_power.filter(|&power| power > max_power) {
            return Err(bad_input!(
                "the sensing power ({power}) is above the maximum power ({max_power})",
                "lower [key:sensing-power] or raise [key:max-power]"
            ));
        }
        let window = self.sample_rate.0 * sensing_time.0;
        if window > MAX_WINDOW {
            return Err(bad_input!(
                "a window of {window:.3e} samples is past the limit of {MAX_WINDOW:e}",
                "lower [key:sensing-time] or [key:sample-rate]"
            ));
        }
        if self.raw_leakage(self.sensing_level()).0 > 1e15 {
            return Err(bad_input!(
                "the self-interference is over 150 dB above the noise",
                "lower [key:zeta], [key:xi] or [key:sensing-power]"
            ));
        }
        let Impairments { pu_bandwidth, pu_offset, .. } = self.impairments;
        let filled = if self.impairments.pu_capture.is_some() && pu_bandwidth >= 1.0 { 0.0 } else { pu_bandwidth };
        let room = (1.0 - filled) / 2.0;
        if pu_offset.abs() > room + 1e-9 {
            return Err(bad_input!(
                "at an offset of {pu_offset}, a PU that fills {pu_bandwidth} of the band passes its edge",
                "lower [key:pu-bandwidth], or keep [key:pu-offset] within ±{room:.3}"
            ));
        }
        let overhead = contention::overhead(self).0;
        if !overhead.is_finite() || overhead > 1e6 {
            let p = self.access_probability.0;
            let usual = 0.25 / users as f64;
            return Err(bad_input!(
                "with {users} users and an access probability of {p}, contention practically never ends",
                "set [key:access-probability] near {usual:.1e}"
            ));
        }
        Ok(())
    }
}
