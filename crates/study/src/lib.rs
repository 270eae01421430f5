//! Many scenarios at once, on any testbed. Internal: the supported API is in `fdsense-engine`.

mod axis;
mod best_setting;
mod compare_detectors;
mod compare_protocols;
mod folder;
mod frontier;
mod given_primary;
mod json;
mod monitor;
mod monitor_worker;
mod optimize;
mod optimize_for_periods;
mod paper;
mod point;
mod results;
mod revision;
mod search;
mod sensitivity;
mod sweep;
mod training_set;

pub use axis::Axis;
pub use best_setting::Alternative;
pub use compare_detectors::{Comparison, Contender, compare_detectors};
pub use compare_protocols::{Compared, ComparisonLimits, Simulations, compare, simulate_alone};
pub use folder::{Swept, merge};
pub use frontier::Frontier;
pub use monitor::{Monitor, monitor};
pub use monitor_worker::View;
pub use optimize::{Algorithm, Confirmed, OPTIMISED_KEYS, Optimize, Optimized, optimize};
pub use optimize_for_periods::optimize_for_periods;
pub use paper::{Claim, Curve, Paper, PaperFigure, paper};
pub use point::{Point, Predicted, Shard};
pub use search::Sought;
pub use sensitivity::{Limit, LimitAt, Sensed, Sensitivity, sensitivity};
pub use sweep::{Sweep, sweep};
pub use training_set::{Labelled, labelled_windows};
