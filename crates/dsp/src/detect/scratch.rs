//! Scratch buffers.

/// A copy starts empty, so that copying a detector is cheap.
#[derive(Debug)]
pub(super) struct Scratch<T>(pub Vec<T>);

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Clone for Scratch<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}
