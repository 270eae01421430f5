//! End-to-end tests of the binary.

mod captures;
mod detect;
mod harness;
mod loopback;
mod replay;
