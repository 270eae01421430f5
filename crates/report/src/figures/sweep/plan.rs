//! Which of a sweep's keys runs along the x axis, which tells the curves apart, and which the panels.

use super::key::SweptKey;
use std::cmp::Reverse;

/// As many as there are colours and markers.
const MOST_CURVES: usize = 8;
const MOST_PANELS: usize = 12;

/// Each key is given by its index.
pub(super) struct Plan {
    pub along: usize,
    pub second: Second,
    /// There is a panel for each combination of their values.
    pub panels: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Second {
    None,
    Curves(usize),
    /// The y axis of a heat map. Where keys are left over, a cell shows its point with the most throughput.
    Rows(usize),
}

impl Plan {
    /// The keys take their parts in the order given, unless that cannot be read. `None` if there is no key.
    pub fn new(keys: &[SweptKey<'_>]) -> Option<Self> {
        let mut given = Vec::from_iter(0..keys.len());
        given.sort_by_key(|&key| keys[key].count() == 1);
        let is_curve_like = |key: usize| !keys[key].is_named() && keys[key].count() > 1;
        if matches!(given[..], [first, second, ..] if keys[first].is_named() && is_curve_like(second)) {
            given.swap(0, 1);
        }
        let panels_fit = |rest: &[usize]| rest.iter().map(|&key| keys[key].count()).product::<usize>() <= MOST_PANELS;
        let with_curves =
            |order: &[usize]| match *order {
                [] => None,
                [along] => Some(Self { along, second: Second::None, panels: Vec::new() }),
                [along, second, ref rest @ ..] => (keys[second].count() <= MOST_CURVES && panels_fit(rest))
                    .then(|| Self { along, second: Second::Curves(second), panels: rest.to_vec() }),
            };
        let longest = by_length(keys);
        with_curves(&given).or_else(|| with_curves(&longest)).or_else(|| {
            let [a, b, ref rest @ ..] = longest[..] else { return None };
            let panels = if panels_fit(rest) { rest.to_vec() } else { Vec::new() };
            Some(Self { along: a.min(b), second: Second::Rows(a.max(b)), panels })
        })
    }
}

/// The indices of the keys, from the one with the most values down.
pub(super) fn by_length(keys: &[SweptKey<'_>]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..keys.len());
    order.sort_by_key(|&key| Reverse(keys[key].count()));
    order
}
