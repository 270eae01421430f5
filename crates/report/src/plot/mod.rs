//! Figures: plain data, and how it is drawn.

mod draw;
mod export;
mod figure;
mod lettering;
mod raster;
mod scale;

pub use figure::Figure;
pub(crate) use figure::{Axis, Heat, Mark, Pen, Point, Series, evenly, tone};
