//! The drivers in a process of their own, so that one which aborts does not take the result with it.
//!
//! The parent calls the traits of `driver` over Unix sockets: one for finding and opening, and one for each stream.

mod client;
mod process;
mod server;
mod wire;

pub(crate) use client::Client;
pub(crate) use server::serve_if_asked;
