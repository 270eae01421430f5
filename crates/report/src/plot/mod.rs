//! Figures: plain data, its layout as a scene of shapes, and that scene as SVG, PNG and PDF.

mod figure;
mod font;
mod geometry;
mod heat;
mod label;
mod layout;
mod legend;
mod lossless;
mod marks;
mod pdf;
mod pdf_font;
mod png;
mod scale;
mod scene;
mod svg;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub use figure::Figure;
pub(crate) use figure::{Heat, Mark, Panel, Pen, PlotAxis, PlotPoint, evenly, tone};
pub(crate) use label::{Label, Level};
pub(crate) use table::NO_MISSES;
