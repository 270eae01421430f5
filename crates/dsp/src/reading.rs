//! The result of a read from any source of samples.

/// What one read gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// This many samples are at the start of the buffer. Fewer than asked for is normal.
    Samples(usize),
    /// What follows does not continue what came before. Holds the number of lost samples, or 0 if that is unknown.
    Gap(u64),
    /// There are no more samples.
    End,
}
