//! Sparse tap selection by backward elimination: a long filter is fitted, and the taps that explain least are removed.

use super::delay_search::DelaySearch;
use super::normal_equations::{NormalEquations, Regressors};
use super::tap_layout::TapLayout;
use crate::{Complex32, Complex64};
use std::collections::BTreeSet;
use std::ops::Range;

/// The most echoes to look for outside the long filter.
const MOST_ECHOES: usize = 3;
/// The energy that a tap must explain, in units of the noise power, to displace one near the peak or to split a run.
const WORTH_MOVING: f64 = 8.0;
const WORTH_SPLITTING: f64 = 20.0;

/// `count` lags, of which `before` are shorter than `peak` if there is room.
fn around(peak: usize, before: usize, count: usize, history: usize) -> Range<usize> {
    let start = peak.saturating_sub(before).min(history.saturating_sub(count));
    start..(start + count).min(history)
}

/// The linear layout for a block whose strongest path is at `peak`.
pub(super) fn select_taps(
    block: &Regressors<'_>,
    received: &[Complex32],
    peak: usize,
    taps: usize,
    search: &DelaySearch,
) -> Option<TapLayout> {
    let basis = block.basis;
    let mut pool = BTreeSet::from_iter(around(peak, taps, 2 * taps + 1, basis.history));
    let mut echoes = 0;
    loop {
        let wide = TapLayout::linear(&Vec::from_iter(pool.iter().copied()));
        let mut error = received.to_vec();
        let equations = NormalEquations::new(block, &wide, &vec![Complex64::ZERO; wide.size()], &mut error)?;
        let echo = search.peak(basis, &error, |lag| !wide.has_lag(lag)).filter(|echo| echo.is_isolated);
        match echo {
            Some(echo) if echoes < MOST_ECHOES => pool.extend(around(echo.lag, taps / 4, taps / 2 + 1, basis.history)),
            _ => return Some(pruned(&wide, &equations, around(peak, 3 * taps / 8, taps, basis.history))),
        }
        echoes += 1;
    }
}

/// Keeps as many taps as the default range `usual` has, and prefers those unless others are clearly better.
fn pruned(wide: &TapLayout, equations: &NormalEquations, usual: Range<usize>) -> TapLayout {
    let unit = |index: usize| Vec::from_iter((0..wide.size()).map(|other| Complex64::from(f64::from(other == index))));
    // The inverse of the Gram matrix, by column.
    let mut inverse: Vec<Vec<Complex64>> = (0..wide.size()).map(|index| equations.factor.solve(&unit(index))).collect();
    let mut weights = equations.solution.clone();
    let mut kept: Vec<(usize, usize)> = wide.linear_lags().collect();
    kept.sort_by_key(|&(_, lag)| lag);
    while kept.len() > usual.len() {
        let cost = |place: usize| {
            let (index, lag) = kept[place];
            let is_inside =
                place > 0 && kept[place - 1].1 + 1 == lag && kept.get(place + 1).is_some_and(|next| next.1 == lag + 1);
            let explained = weights[index].norm_sqr() / inverse[index][index].re.abs() / equations.noise;
            explained + WORTH_MOVING * f64::from(usual.contains(&lag)) + WORTH_SPLITTING * f64::from(is_inside)
        };
        let cheapest = (0..kept.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
        drop_weight(kept.remove(cheapest).0, &mut weights, &mut inverse);
    }
    TapLayout::linear(&Vec::from_iter(kept.iter().map(|&(_, lag)| lag)))
}

/// Downdates `weights` and `inverse` to those of a fit without the weight `index`.
fn drop_weight(index: usize, weights: &mut [Complex64], inverse: &mut [Vec<Complex64>]) {
    let column = inverse[index].clone();
    let take_out = |vector: &mut [Complex64]| {
        let share = vector[index] / column[index].re;
        for (entry, of_column) in vector.iter_mut().zip(&column) {
            *entry -= of_column * share;
        }
    };
    take_out(weights);
    for other in inverse {
        take_out(other);
    }
}
