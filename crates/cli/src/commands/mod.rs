//! The commands. Each turns its flags into one call of the library.

mod all;
mod cancel;
mod captures;
mod compare;
mod mac;
mod measure;
mod monitor;
mod radio;
mod sensitivity;
mod study;

pub use all::Command;
