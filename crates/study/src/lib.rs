//! Many scenarios at once, on any testbed. Internal: the supported API is in `fdsense-engine`.

mod axis;
mod compare;
mod contest;
mod folder;
mod frontier;
mod json;
mod labelled;
mod monitor;
mod optimize;
mod paper;
mod point;
mod results;
mod revision;
mod search;
mod sensitivity;
mod setting;
mod sweep;
mod watch;

pub use axis::Axis;
pub use compare::{Compared, Simulations, Terms, compare, simulate_alone};
pub use contest::{Comparison, Contender, compare_detectors};
pub use folder::{Swept, merge};
pub use frontier::Frontier;
pub use labelled::{Labelled, labelled_windows};
pub use monitor::{Monitor, View, monitor};
pub use optimize::{Algorithm, OPTIMISED_KEYS, Optimize, Optimized, optimize};
pub use paper::{Claim, Curve, Paper, PaperFigure, paper};
pub use point::{Point, Predicted, Shard};
pub use search::Sought;
pub use sensitivity::{Limit, LimitAt, Sensed, Sensitivity, sensitivity};
pub use setting::Alternative;
pub use sweep::{Sweep, sweep};
