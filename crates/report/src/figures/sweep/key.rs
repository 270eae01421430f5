//! A swept key as an axis, as entries of a legend, and as a column of CSV.

use super::key_names::{implied_unit, names, word};
use crate::bounds::Bounds;
use crate::plot::{Label, PlotAxis};
use crate::units::{frequency_unit, time_unit};
use fdsense_engine::study::Axis;
use fdsense_model::{Scenario, keys};

pub(super) struct SweptKey<'a> {
    pub swept: &'a Axis,
    pub axis: PlotAxis,
    /// Where each value lies on the axis.
    pub places: Vec<f64>,
    /// In `unit`. `None` for a word, such as `off`; one of those makes the axis a list of names.
    numbers: Vec<Option<f64>>,
    unit: &'static str,
}

impl<'a> SweptKey<'a> {
    pub fn new(swept: &'a Axis) -> Self {
        let key = keys::find(&swept.key).ok();
        let mut scenario = Scenario::default();
        let number = |value: &String| key?.set(&mut scenario, value).ok().and_then(|()| key?.number(&scenario));
        let numbers = Vec::from_iter(swept.values.iter().map(number));
        let largest = numbers.iter().flatten().map(|number| number.abs()).fold(0.0, f64::max);
        let (stated_unit, size) = match key.map_or("", |key| key.unit()) {
            "s" => time_unit(largest),
            "Hz" => frequency_unit(largest),
            other => (other, 1.0),
        };
        let numbers = Vec::from_iter(numbers.into_iter().map(|number| Some(number? / size)));
        let unit = if stated_unit.is_empty() { implied_unit(&swept.key) } else { stated_unit };
        let name = names(&swept.key).0;
        let mut own = Self { swept, axis: PlotAxis::new(name, &swept.key), places: Vec::new(), numbers, unit };
        if let Some(places) = own.numbers.iter().copied().collect::<Option<Vec<f64>>>() {
            if !unit.is_empty() {
                own.axis.label = Label::new(&format!("{name} ({unit})"));
            }
            if !stated_unit.is_empty() {
                own.axis.column += &format!(", {unit}");
            }
            own.axis.log = swept.log || (unit != "dB" && is_spaced_by_ratio(&places));
            own.places = places;
        } else {
            own.places = (0..own.count()).map(|index| index as f64).collect();
            own.axis.categories = (0..own.count()).map(|index| Label::new(&own.value(index))).collect();
            own.axis.range = Some([-0.5, own.count() as f64 - 0.5]);
        }
        own
    }

    pub fn count(&self) -> usize {
        self.swept.values.len()
    }

    pub fn is_named(&self) -> bool {
        !self.axis.categories.is_empty()
    }

    /// The indices of no more than `most` values, evenly chosen and in the order of the axis. Both ends are among them.
    pub fn thinned(&self, most: usize) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.count());
        order.sort_by(|&a, &b| self.places[a].total_cmp(&self.places[b]));
        let kept = most.min(order.len());
        (0..kept).map(|step| order[step * (order.len() - 1) / (kept - 1).max(1)]).collect()
    }

    /// Such as `ζ = 0.1` or `fading: Rayleigh`.
    pub fn setting(&self, index: usize) -> String {
        let (name, value) = (names(&self.swept.key).1, self.value(index));
        match self.numbers[index] {
            Some(_) => format!("{name} = {value}"),
            None if self.swept.key == "detector" => value,
            None => format!("{name}: {value}"),
        }
    }

    pub fn cell(&self, index: usize) -> String {
        if self.is_named() { self.swept.values[index].clone() } else { self.places[index].to_string() }
    }

    /// With four digits, or as many more as tell it from its neighbours.
    fn value(&self, index: usize) -> String {
        let Some(number) = self.numbers[index] else { return word(&self.swept.values[index]).to_owned() };
        let rounded = |number: f64, decimals: usize| format!("{number:.decimals$e}").parse().unwrap_or(number);
        let neighbours = [index.wrapping_sub(1), index + 1].map(|index| self.numbers.get(index).copied().flatten());
        let is_distinct = |&decimals: &usize| {
            neighbours.iter().flatten().all(|&other| rounded(other, decimals) != rounded(number, decimals))
        };
        let shown: f64 = rounded(number, (3..16).find(is_distinct).unwrap_or(16));
        let is_plain = shown == 0.0 || (1e-4..1e6).contains(&shown.abs());
        let digits = if is_plain { shown.to_string() } else { format!("{shown:e}") };
        let space = if ["", "°"].contains(&self.unit) { "" } else { " " };
        format!("{}{space}{}", digits.replace('-', "−"), self.unit)
    }
}

/// Whether a linear axis would crowd most of a list, such as 0.01, 0.1, 1, at its low end.
fn is_spaced_by_ratio(values: &[f64]) -> bool {
    let Bounds { low, high } = Bounds::of(values.iter().copied());
    let crowded = values.iter().filter(|&&value| value < 0.2 * high).count();
    low > 0.0 && high / low > 30.0 && 2 * crowded > values.len()
}
