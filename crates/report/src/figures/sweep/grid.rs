//! The points of a sweep that are drawn, sorted into panels and lines.

use super::key::SweptKey;
use super::plan::{Plan, Second};
use fdsense_engine::study::{Point, Swept};
use std::collections::BTreeMap;

/// Long axes are thinned to these limits, so that the page stays small.
const MOST_ON_AXIS: usize = 120;
const MOST_ON_CURVES: usize = 2400;

pub(super) struct Grid<'a> {
    /// The indices of the drawn values of the key along the x axis, from left to right.
    pub columns: Vec<usize>,
    /// Those of the second key: one for each curve, or for each row of a heat map.
    pub lines: Vec<usize>,
    /// By the values of the panels' keys, then by line, then by column.
    pub panels: BTreeMap<Vec<usize>, Vec<Vec<Option<&'a Point>>>>,
    pub is_thinned: bool,
}

impl<'a> Grid<'a> {
    pub fn new(swept: &'a Swept, keys: &[SweptKey<'_>], plan: &Plan) -> Self {
        let panel_count = plan.panels.iter().map(|&key| keys[key].count()).product::<usize>().max(1);
        let in_heat_map = (MOST_ON_AXIS * MOST_ON_AXIS / panel_count).isqrt();
        let (second, lines) = match plan.second {
            Second::None => (None, vec![0]),
            Second::Curves(key) => (Some(key), (0..keys[key].count()).collect()),
            Second::Rows(key) => (Some(key), keys[key].thinned(in_heat_map)),
        };
        let columns = keys[plan.along].thinned(match plan.second {
            Second::Rows(_) => in_heat_map,
            _ => MOST_ON_AXIS.min(MOST_ON_CURVES / (panel_count * lines.len()).max(1)),
        });
        let mut panels = BTreeMap::new();
        for point in &swept.points {
            let positions = swept.positions(point);
            let column = columns.iter().position(|&value| value == positions[plan.along]);
            let line = lines.iter().position(|&value| value == second.map_or(0, |key| positions[key]));
            let Some((line, column)) = line.zip(column) else { continue };
            let panel = panels
                .entry(plan.panels.iter().map(|&key| positions[key]).collect())
                .or_insert_with(|| vec![vec![None; columns.len()]; lines.len()]);
            let cell: &mut Option<&Point> = &mut panel[line][column];
            if cell.is_none_or(|other| point.throughput() > other.throughput()) {
                *cell = Some(point);
            }
        }
        let is_thinned =
            columns.len() < keys[plan.along].count() || second.is_some_and(|key| lines.len() < keys[key].count());
        Self { columns, lines, panels, is_thinned }
    }

    pub fn points(&self) -> impl Iterator<Item = &'a Point> {
        self.panels.values().flatten().flatten().flatten().copied()
    }
}
