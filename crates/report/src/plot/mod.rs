//! Figures: plain data, and how it is drawn.

mod draw;
mod export;
mod figure;
mod lettering;
mod raster;
mod scale;

pub use figure::Figure;
pub(crate) use figure::{Heat, Mark, Pen, PlotAxis, PlotPoint, Series, evenly, tone};
