//! End-to-end tests of the binary.

mod harness;
mod loopback;
mod replay;
