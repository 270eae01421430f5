//! The nine result figures of Tan and Le's paper, and the numbers that it quotes.

mod claims;
mod figures;
mod run;
mod settings;

pub use claims::Claim;
pub use figures::{Curve, PaperFigure};
pub use run::{Paper, paper};
