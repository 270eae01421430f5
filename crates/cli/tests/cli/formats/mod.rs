//! The files that researchers have, and levels in real units.

mod containers;
mod dbm_levels;
mod layouts;
mod text_files;
mod wrong_format;
