//! The period of a train of pulses.

use crate::Complex32;
use rustfft::FftPlanner;

const SHORTEST: usize = 12;
const NEAR_LAGS: usize = 512;
/// A train must show this many pulses.
const FEWEST_PULSES: usize = 8;

/// The period in samples, from the envelope's autocorrelation.
pub fn period_of(envelope: &[f32]) -> Option<f64> {
    let mut correlation = autocorrelation(envelope);
    let longest = envelope.len() / FEWEST_PULSES;
    // A slowly varying level raises all short lags equally, so their median is subtracted.
    let mut near = correlation.get(SHORTEST..longest.min(NEAR_LAGS)).filter(|near| !near.is_empty())?.to_vec();
    let middle = near.len() / 2;
    let lift = *near.select_nth_unstable_by(middle, f32::total_cmp).1;
    for value in correlation.iter_mut() {
        *value -= lift;
    }
    // A period need not be whole, so its peak may lie across lags.
    let around = |lag: usize| correlation[lag - 1..=lag + 1].iter().sum::<f32>();
    let highest_near = |lag: usize, reach: usize| {
        (lag - reach..=lag + reach).max_by(|&one, &other| around(one).total_cmp(&around(other))).unwrap_or(lag)
    };
    let first = (SHORTEST..longest).find(|&lag| around(lag) <= 0.0)?;
    let highest = (first..longest).map(around).fold(0.0, f32::max);
    if highest <= correlation[0] * 20.0 / (envelope.len() as f32).sqrt() {
        return None;
    }
    let is_peak = |&lag: &usize| around(lag) >= 0.5 * highest && highest_near(lag, 4) == lag;
    let mut period = (first..longest).find(is_peak)? as f64;
    // Random pulses also give a peak, but none at its multiples. The multiples also refine the period.
    for multiple in [2.0, 4.0] {
        let lag = highest_near((multiple * period).round() as usize, 3);
        if around(lag) < 0.25 * highest {
            return None;
        }
        period = lag as f64 / multiple;
    }
    Some(period)
}

/// Up to a factor, for each lag from 0.
fn autocorrelation(values: &[f32]) -> Vec<f32> {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    let mut bins = Vec::from_iter(values.iter().map(|value| Complex32::from(value - mean)));
    bins.resize((2 * values.len()).next_power_of_two(), Complex32::ZERO);
    let transform = FftPlanner::new().plan_fft_forward(bins.len());
    transform.process(&mut bins);
    for bin in &mut bins {
        *bin = bin.norm_sqr().into();
    }
    transform.process(&mut bins);
    bins.iter().map(|bin| bin.re).collect()
}
