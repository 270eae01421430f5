//! Groups of options that mean the same in every command.

pub mod capture;
pub mod measuring;
pub mod noise;
pub mod protocol;
pub mod radio;
pub mod results;
pub mod scenario;
pub mod testbed;
