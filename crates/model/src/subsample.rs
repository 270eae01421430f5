//! An even sample of a sequence of any length.

use std::fmt::Debug;

/// Keeps every 2^n-th item, with n as small as its capacity allows.
#[derive(Clone, Debug)]
pub struct Subsample<T> {
    pub items: Vec<T>,
    capacity: usize,
    offered: u64,
    stride: u64,
}

impl<T> Subsample<T> {
    /// `capacity` must be even.
    pub fn new(capacity: usize) -> Self {
        Self { items: Vec::new(), capacity, offered: 0, stride: 1 }
    }

    pub fn offered(&self) -> u64 {
        self.offered
    }

    pub fn offer(&mut self, make: impl FnOnce() -> T) {
        if self.offered & (self.stride - 1) == 0 {
            if self.items.len() == self.capacity {
                self.items = std::mem::take(&mut self.items).into_iter().step_by(2).collect();
                self.stride *= 2;
            }
            self.items.push(make());
        }
        self.offered += 1;
    }
}
