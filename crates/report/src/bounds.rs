//! The least and the greatest of some values.

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    /// NaN is left out. With no other value, `low` is above `high`.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        Self { low: f64::MAX, high: f64::MIN }.widened_to(values)
    }

    pub fn widened_to(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        for value in values {
            self.low = self.low.min(value);
            self.high = self.high.max(value);
        }
        self
    }

    /// `fallback`, if there were no values.
    pub fn or(self, fallback: Self) -> Self {
        if self.low <= self.high { self } else { fallback }
    }
}
