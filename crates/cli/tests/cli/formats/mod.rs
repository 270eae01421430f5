//! The files that researchers have, and levels in real units.

mod containers;
mod doubts;
mod typed;
mod units;
