//! A column of times: the rate that it gives, and its jumps.

use crate::facts::{self, LEAST_SURE_HERTZ};
use fdsense_model::Hertz;

/// Rounded times must still give the rate to this relative error.
const WORST_RATE_ERROR: f64 = 2e-3;
/// Times with more significant digits than this are taken as exact.
const MOST_DIGITS: i32 = 10;

pub(super) struct TimeColumn {
    pub column: usize,
    /// `None` for an index, or where the unit is not known.
    pub rate: Option<Hertz>,
    step: f64,
    /// How far a time may be off by its rounding.
    slack: f64,
    /// The most significant digits that a time has had. A spreadsheet may keep only three.
    digits: i32,
    last: Option<f64>,
}

impl TimeColumn {
    /// `times` are the first of the column, and never fall. `None` if they are too coarse to say anything.
    pub fn new(column: usize, name: &str, times: &[f64]) -> Option<Self> {
        let mut steps = Vec::from_iter(times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0));
        steps.sort_by(f64::total_cmp);
        let usual = *steps.get(steps.len() / 2)?;
        let unbroken = 1 + times.windows(2).take_while(|pair| pair[1] - pair[0] <= 2.5 * usual).count();
        let digits = times.iter().fold(1, |digits, &time| digits_for(time, digits));
        let times = &times[..unbroken];
        let span = times[unbroken - 1] - times[0];
        let step = Some(span / (unbroken - 1) as f64).filter(|step| step.is_normal())?;
        let errors = times.iter().enumerate().map(|(index, time)| (times[0] + step * index as f64 - time).abs());
        let slack = 2.0 * errors.fold(0.0, f64::max);
        let rate = seconds_in_unit(name, step).and_then(|unit| rounded(1.0 / (step * unit), slack / span));
        Some(Self { column, rate, step, slack, digits, last: None })
    }

    /// The samples that were lost before the one at `time`. `None` if there is no gap.
    pub fn gap_before(&mut self, time: f64) -> Option<u64> {
        let surplus = time - self.last.replace(time)? - self.step;
        self.digits = digits_for(time, self.digits);
        let rounding = if self.digits > MOST_DIGITS { 0.0 } else { last_place(time, self.digits) };
        // Where times have a digit for each step, none was rounded by more than `slack`.
        let tolerance = 0.5 * self.step + 2.0 * self.slack + if rounding > 1.01 * self.step { rounding } else { 0.0 };
        (surplus.abs() > tolerance).then(|| (surplus / self.step).round() as u64)
    }
}

/// The value of the last of `digits` significant digits.
fn last_place(time: f64, digits: i32) -> f64 {
    10f64.powf((time.abs().log10() + 1e-12).floor() + f64::from(1 - digits))
}

/// How many significant digits `time` has, or `least` if that is more.
fn digits_for(time: f64, least: i32) -> i32 {
    let is_enough = |&digits: &i32| {
        let places = time / last_place(time, digits);
        time == 0.0 || (places - places.round()).abs() < 1e-4
    };
    (least..=MOST_DIGITS).find(is_enough).unwrap_or(MOST_DIGITS + 1)
}

fn seconds_in_unit(name: &str, step: f64) -> Option<f64> {
    let unit = facts::words(&name.replace(['µ', 'μ'], "u")).iter().find_map(|word| match word.as_str() {
        "s" | "sec" | "seconds" => Some(1.0),
        "ms" | "msec" | "milliseconds" => Some(1e-3),
        "us" | "usec" | "microseconds" => Some(1e-6),
        "ns" | "nsec" | "nanoseconds" => Some(1e-9),
        _ => None,
    });
    unit.or((step.recip() >= LEAST_SURE_HERTZ).then_some(1.0))
}

/// `rate`, with as few digits as its relative `error` allows.
fn rounded(rate: f64, error: f64) -> Option<Hertz> {
    let candidates = (0..12).filter_map(|digits| format!("{rate:.digits$e}").parse::<f64>().ok());
    let mut near_enough = candidates.filter(|candidate| (candidate / rate - 1.0).abs() <= error.max(1e-9));
    if error <= WORST_RATE_ERROR { near_enough.next().map(Hertz) } else { None }
}
