//! A quiet start, such as the buffers that some radios hand over before their first real samples.

use crate::source::NOISE_BLOCK;

/// A start that is longer than this is taken for the noise floor.
pub(super) const LONGEST_IN_BLOCKS: usize = (1 << 16) / NOISE_BLOCK;
/// It may be at most this part of the samples.
const LONGEST_PART: usize = 8;
/// Stale blocks lie below this share of the quietest later ones.
const QUIET_SHARE: f64 = 0.75;

/// How many of the `first` blocks are stale. `all` is an even sample of the `total` blocks. Each is given by its power.
pub(super) fn stale_blocks(first: &[f64], all: &[f64], total: u64) -> usize {
    if total == 0 {
        return 0;
    }
    let longest = LONGEST_IN_BLOCKS.min(total as usize / LONGEST_PART);
    let passed_over = (longest * all.len()).div_ceil(total as usize);
    let mut later: Vec<f64> = all.iter().skip(passed_over).copied().filter(|&power| power > 0.0).collect();
    if later.is_empty() {
        return 0;
    }
    // Not the very lowest, which may be a dropout.
    let rank = later.len() / 500;
    let quietest = *later.select_nth_unstable_by(rank, f64::total_cmp).1;
    match first.iter().position(|&power| power >= QUIET_SHARE * quietest) {
        // The block in which it ends is partly stale.
        Some(count) if (1..=longest).contains(&count) => count + 1,
        _ => 0,
    }
}
