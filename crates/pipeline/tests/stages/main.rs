//! Each stage of the signal path by itself, with no files and no binary.

mod cancel;
mod chain;
mod condition;
mod detect;
mod estimate;
mod fixtures;
mod frame;
mod fuse;
mod inject;
mod ramp;
mod random;
mod roc;
mod sink;
mod source;
mod threshold;
