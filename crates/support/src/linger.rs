//! A short spin-wait, for threads that hand work to each other many times a millisecond.

use std::time::{Duration, Instant};

const LONGEST: Duration = Duration::from_micros(500);

/// Call it before a blocking wait. Waking from sleep takes longer than a batch's work, above all in a virtual machine.
pub fn linger_while(must_wait: impl Fn() -> bool) {
    let start = Instant::now();
    while must_wait() && start.elapsed() < LONGEST {
        std::thread::yield_now();
    }
}
