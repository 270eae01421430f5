//! Watches the received power, for a PU that was on during set-up and for SI that is not as calibrated.

use fdsense_model::{Power, Scenario};
use fdsense_support::{Doubt, Warning};

/// The power is taken over this many samples at a time.
const SPAN: usize = 1 << 15;
/// A steady power stays within this share of its mean: 8 standard deviations of white noise, and some drift.
const TOLERANCE: f64 = 0.06;
/// Fewer spans than this that stand out may be a click.
const FEWEST_OUTLIERS: usize = 3;

/// The powers of consecutive spans, in units of N₀.
#[derive(Default)]
struct Spans {
    powers: Vec<f64>,
    energy: f64,
    count: usize,
}

impl Spans {
    fn add(&mut self, energy: f64, count: usize) {
        self.energy += energy;
        self.count += count;
        if self.count >= SPAN {
            let power = std::mem::take(&mut self.energy) / std::mem::take(&mut self.count) as f64;
            self.powers.insert(self.powers.partition_point(|&known| known < power), power);
        }
    }

    fn lowest(&self) -> Option<f64> {
        self.powers.get(FEWEST_OUTLIERS - 1).copied()
    }

    /// The highest over the lowest.
    fn range(&self) -> Option<f64> {
        Some(self.powers.iter().nth_back(FEWEST_OUTLIERS - 1)? / self.lowest()?)
    }
}

#[derive(Default)]
pub(super) struct PowerWatch {
    silent_set_up: Spans,
    sending_set_up: Spans,
    /// Only its lowest powers are kept.
    silent_run: Spans,
}

impl PowerWatch {
    pub fn add(&mut self, energy: f64, count: usize, is_set_up: bool, is_sending: bool) {
        match (is_set_up, is_sending) {
            (true, true) => self.sending_set_up.add(energy, count),
            (true, false) => self.silent_set_up.add(energy, count),
            (false, true) => {}
            (false, false) => {
                self.silent_run.add(energy, count);
                self.silent_run.powers.truncate(FEWEST_OUTLIERS);
            }
        }
    }

    /// `share` of the samples are independent.
    pub fn primary_warning(&self, share: f64) -> Option<Warning> {
        let limit = 1.0 + TOLERANCE / share.sqrt();
        let decibels = |ratio: f64| Power(ratio).to_decibels().0;
        let ranges = [&self.silent_set_up, &self.sending_set_up].into_iter().filter_map(Spans::range);
        let lowest = [&self.silent_set_up, &self.silent_run].into_iter().filter_map(Spans::lowest).fold(1.0, f64::min);
        let sign = match ranges.fold(1.0, f64::max) {
            range if range > limit => format!("the received power rose and fell by {:.1} dB", decibels(range)),
            _ if lowest * limit < 1.0 => format!("the channel was later {:.1} dB quieter", -decibels(lowest)),
            _ => return None,
        };
        let message = format!(
            "the PU seems to have been on during set-up, since {sign}. The noise floor and the thresholds are then too \
             high, and the SU may send over the PU; keep the PU off until the run starts"
        );
        Some(Warning::new(Doubt::PrimaryInSetUp, message))
    }

    pub fn si_warning(&self, scenario: &Scenario) -> Option<Warning> {
        let powers = &self.sending_set_up.powers;
        let (found, expected) = (powers.get(powers.len() / 2)?, scenario.floor().0);
        let message = format!(
            "while the SU sensed, noise plus self-interference was {found:.3} N₀, where {expected:.3} N₀ was expected. The \
             thresholds allow for that, and the SINR does not; calibrate again"
        );
        ((found / expected - 1.0).abs() > TOLERANCE / 2.0).then(|| Warning::new(Doubt::LeakageMismatch, message))
    }
}
