//! The library, through its public API.

mod calls;
mod common;
mod detector;
mod emulator;
mod front_end;
