//! The CSV of a sweep's figure. Its first columns and its series are those of release 0.2.0, however it is drawn.

use super::key::SweptKey;
use super::plan::by_length;
use super::quantity::Quantity;
use fdsense_engine::study::{Point, Swept};
use std::collections::BTreeMap;

/// With more combinations of the shorter keys than this, the table is a grid over the two longest.
const MOST_SERIES: usize = 7;

pub(super) struct SweepTable<'a> {
    swept: &'a Swept,
    keys: &'a [SweptKey<'a>],
    /// The keys whose columns come first: one for series, and two for a grid.
    leading: Vec<usize>,
    others: Vec<usize>,
}

impl<'a> SweepTable<'a> {
    pub fn new(swept: &'a Swept, keys: &'a [SweptKey<'a>]) -> Self {
        let mut leading = by_length(keys);
        let series: usize = leading.iter().skip(1).map(|&key| keys[key].count()).product();
        leading.truncate(if series > MOST_SERIES { 2 } else { 1 });
        leading.sort_unstable();
        let others = (0..keys.len()).filter(|key| !leading.contains(key)).collect();
        Self { swept, keys, leading, others }
    }

    fn is_grid(&self) -> bool {
        self.leading.len() > 1
    }

    /// With a header. `best` is the point with the most throughput, if it is marked.
    pub fn rows<'p>(
        &self,
        quantity: Quantity,
        points: impl Iterator<Item = &'p Point>,
        best: Option<&Point>,
    ) -> Vec<Vec<String>> {
        let values = [quantity.axis().column, "low".to_owned(), "high".to_owned()];
        let mut rows = vec![self.row("series", &|key| self.keys[key].axis.column.clone(), values, "source")];
        rows.extend(best.map(|point| self.row_of(point, "most throughput", Default::default(), "")));
        let mut groups: BTreeMap<Vec<usize>, Vec<&Point>> = BTreeMap::new();
        for point in points {
            let positions = self.swept.positions(point);
            groups.entry(self.others.iter().map(|&key| positions[key]).collect()).or_default().push(point);
        }
        for (positions, mut points) in groups {
            let places = |point: &Point| {
                let positions = self.swept.positions(point);
                Vec::from_iter(self.leading.iter().map(|&key| self.keys[key].places[positions[key]]))
            };
            points.sort_by(|a, b| places(a).partial_cmp(&places(b)).unwrap_or(std::cmp::Ordering::Equal));
            let [of_theory, of_measured] = self.series_names(&positions, &points, quantity);
            rows.extend(points.iter().filter_map(|point| {
                let values = [quantity.predicted(point)?.to_string(), String::new(), String::new()];
                Some(self.row_of(point, &of_theory, values, "theory"))
            }));
            rows.extend(points.iter().filter_map(|point| {
                let estimate = quantity.measured(point)?;
                let values = [estimate.value, estimate.low, estimate.high].map(|value| value.to_string());
                Some(self.row_of(point, &of_measured, values, "measured"))
            }));
        }
        rows
    }

    /// Of theory and of the measurements, for the `points` at which the other keys have `positions`.
    fn series_names(&self, positions: &[usize], points: &[&Point], quantity: Quantity) -> [String; 2] {
        let settings = self.others.iter().map(|&key| self.keys[key].swept).zip(positions);
        let name = Vec::from_iter(settings.map(|(axis, &at)| format!("{} {}", axis.key, axis.values[at]))).join(", ");
        let is_measured = points.iter().any(|point| point.measured.is_some());
        let has_theory = points.iter().any(|point| quantity.predicted(point).is_some());
        if self.is_grid() {
            [if is_measured { "predicted" } else { "grid" }, "grid"].map(str::to_owned)
        } else if name.is_empty() {
            ["predicted", "measured"].map(str::to_owned)
        } else if has_theory {
            [name.clone(), format!("{name} (measured)")]
        } else {
            [String::new(), name]
        }
    }

    fn row_of(&self, point: &Point, series: &str, values: [String; 3], source: &str) -> Vec<String> {
        let positions = self.swept.positions(point);
        self.row(series, &|key| self.keys[key].cell(positions[key]), values, source)
    }

    fn row(
        &self,
        series: &str,
        of_key: &dyn Fn(usize) -> String,
        mut values: [String; 3],
        source: &str,
    ) -> Vec<String> {
        if self.is_grid() {
            // The value follows its interval.
            values.rotate_left(1);
        }
        let [leading, others] = [&self.leading, &self.others].map(|keys| keys.iter().map(|&key| of_key(key)));
        [series.to_owned()].into_iter().chain(leading).chain(values).chain(others).chain([source.to_owned()]).collect()
    }
}
