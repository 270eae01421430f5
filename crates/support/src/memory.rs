//! Large buffers, whose size the user chooses. Running out of memory is then an error, and not the end of the process.

use crate::error::{Error, Result};

/// Bytes that must be left for everything else. A smaller buffer is not worth asking the system about.
const HEADROOM: u64 = 64 << 20;

/// Makes room for `more` items, or fails with `what` they are and the `cure`.
pub fn reserve<T>(buffer: &mut Vec<T>, more: u64, what: &str, cure: &str) -> Result<()> {
    let spare = (buffer.capacity() - buffer.len()) as u64;
    if more <= spare {
        return Ok(());
    }
    let bytes = more.saturating_mul(size_of::<T>() as u64);
    let is_large = bytes >= HEADROOM;
    // The system may promise more than it has, and then end the process when the pages are used.
    let is_there = !is_large || available().is_none_or(|available| bytes.saturating_add(HEADROOM) <= available);
    let fits = is_there
        && usize::try_from(more).is_ok_and(|more| buffer.try_reserve(more).is_ok())
        && (!is_large || std::hint::black_box(Vec::<u8>::new().try_reserve_exact(HEADROOM as usize)).is_ok());
    let gigabytes = (bytes as f64 + (buffer.len() * size_of::<T>()) as f64) / 1e9;
    if fits {
        Ok(())
    } else {
        Err(Error::bad_input(format!("memory has no room for {what} ({gigabytes:.2} GB)"), cure))
    }
}

/// The bytes that the machine has free, and that any container allows. Only Linux tells.
fn available() -> Option<u64> {
    let number_after = |path: &str, label: &str| -> Option<u64> {
        std::fs::read_to_string(path).ok()?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let of_machine = 1024 * number_after("/proc/meminfo", "MemAvailable:")?;
    let of_container = number_after("/sys/fs/cgroup/memory.max", "")
        .map(|limit| limit.saturating_sub(number_after("/sys/fs/cgroup/memory.stat", "anon ").unwrap_or(0)));
    Some(of_container.map_or(of_machine, |left| left.min(of_machine)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_than_any_machine_has_is_an_error() {
        let mut buffer = vec![0u64; 3];
        assert!(reserve(&mut buffer, 1000, "these", "ask for fewer").is_ok() && buffer.capacity() >= 1003);
        for more in [1 << 50, u64::MAX] {
            assert_eq!(reserve(&mut buffer, more, "these", "ask for fewer").unwrap_err().cure(), "ask for fewer");
        }
    }
}
