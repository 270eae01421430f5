//! Straight lines through points.

#[derive(Clone, Copy)]
pub struct WeightedPoint {
    pub x: f64,
    pub y: f64,
    pub weight: f64,
}

pub struct FittedLine {
    pub intercept: f64,
    pub slope: f64,
}

/// By least squares.
pub fn fit_line(points: impl Iterator<Item = WeightedPoint> + Clone) -> FittedLine {
    let sum = |term: &dyn Fn(f64, f64) -> f64| points.clone().map(|at| at.weight * term(at.x, at.y)).sum::<f64>();
    let total = sum(&|_, _| 1.0);
    let mean_x = sum(&|x, _| x) / total;
    let mean_y = sum(&|_, y| y) / total;
    let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / sum(&|x, _| (x - mean_x).powi(2));
    FittedLine { intercept: mean_y - slope * mean_x, slope }
}
