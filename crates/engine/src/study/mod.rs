//! Design studies: many scenarios at once.

mod axis;
mod folder;
mod paper;
mod results;
mod sensitivity;
mod sweep;

pub use axis::Axis;
pub use folder::{Point, Shard, Swept, merge};
pub use paper::{Claim, Curve, Paper, PaperFigure, paper};
pub use sensitivity::{Limit, Sensed, Sensitivity, Sought};
pub use sweep::Sweep;

/// A seed for each of a study's points, so that their errors are independent.
pub(crate) fn point_seed(seed: u64, index: u64) -> u64 {
    seed.wrapping_mul(1_000_003).wrapping_add(index)
}
