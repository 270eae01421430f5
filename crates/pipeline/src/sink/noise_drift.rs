//! Whether the noise power stays where the threshold of an occupancy run assumes it to be.

use fdsense_model::{Power, PowerHistory, PowerSlice};
use fdsense_support::{Doubt, Warning};

const SLICES: usize = 64;
/// A window this many standard deviations above the noise says nothing of it.
const LOUD: f64 = 4.0;
/// A move of this many deviations about doubles or halves a low P_f.
const LEAST_MOVE: f64 = 0.25;
const CLEARLY: f64 = 4.5;
/// A level counts as lasting from this share of the run on, and this many windows.
const LASTING_SHARE: f64 = 0.1;
const LASTING_WINDOWS: u64 = 50;

pub struct NoiseDrift {
    /// Of each window's energy over the noise power that its threshold assumed.
    history: PowerHistory,
    /// The standard deviation of that ratio, in noise.
    deviation: f64,
    loud: f64,
}

impl NoiseDrift {
    pub fn new(deviation: f64) -> Self {
        // The energy of a few samples has a long upper tail.
        let loud = (1.0 + LOUD * deviation / 3.0).powi(3);
        Self { history: PowerHistory::new(SLICES), deviation, loud }
    }

    #[inline]
    pub fn add(&mut self, over_assumed: f64) {
        self.history.push((over_assumed < self.loud).then_some(over_assumed));
    }

    pub fn warning(&self, cure: &str) -> Option<Warning> {
        let message = self.rise_that_stays().or_else(|| self.shift(cure))?;
        Some(Warning::new(Doubt::FloorMoved, message))
    }

    /// The noise power in each eighth of the run, or so, where it is clearly another.
    pub fn other_levels(&self) -> Vec<f64> {
        let is_clear =
            |slice: &PowerSlice| (slice.mean() - 1.0).abs() > CLEARLY * self.deviation / (slice.quiet as f64).sqrt();
        let parts = self.history.slices.chunks(SLICES / 8).map(PowerSlice::joining);
        parts.filter(|slice| is_mostly_quiet(slice) && is_clear(slice)).map(|slice| slice.mean()).collect()
    }

    fn rise_that_stays(&self) -> Option<String> {
        let slices = &self.history.slices;
        let last_quiet = slices.iter().rposition(is_mostly_quiet)?;
        let all = PowerSlice::joining(slices).windows as f64;
        let risen = PowerSlice::joining(&slices[last_quiet + 1..]);
        let share = risen.windows as f64 / all;
        // A signal that comes and goes leaves quiet windows at the noise floor itself.
        let after_the_rise = PowerSlice::joining(slices.get(last_quiet + 2..)?);
        let returns = after_the_rise.quiet > 0 && after_the_rise.mean() < 1.0 + self.deviation;
        let crept_up = self.has_moved(&slices[last_quiet.saturating_sub(1)]) && last_quiet > 0;
        (share >= LASTING_SHARE && risen.windows >= LASTING_WINDOWS && !returns && !crept_up).then(|| {
            format!(
                "the level rises for the last {:.0}% of the run, and counts as busy; energy cannot tell a noise floor that has \
                 stepped up from a signal that stays. If it is the noise, --idle with a range in that part takes it from \
                 there",
                100.0 * share
            )
        })
    }

    fn has_moved(&self, slice: &PowerSlice) -> bool {
        let least = self.deviation * LEAST_MOVE.max(CLEARLY / (slice.quiet as f64).sqrt());
        is_mostly_quiet(slice) && (slice.mean() - 1.0).abs() > least
    }

    fn shift(&self, cure: &str) -> Option<String> {
        // Longer slices show a smaller move.
        let lengths = [2, 8, SLICES / 2];
        let joined = lengths.iter().flat_map(|&length| self.history.slices.chunks(length).map(PowerSlice::joining));
        let moves = joined.filter(|slice| self.has_moved(slice)).map(|slice| Power(slice.mean()).to_decibels().0);
        let furthest = moves.max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        Some(format!(
            "for part of the run the quiet windows lie {furthest:+.2} dB from the noise floor, so the expected P_f does not \
             hold there; {cure}"
        ))
    }
}

fn is_mostly_quiet(slice: &PowerSlice) -> bool {
    2 * slice.quiet > slice.windows
}
