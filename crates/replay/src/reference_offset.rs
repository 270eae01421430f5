//! Aligns a reference that starts too long before or after its capture for the canceller's own delay search.

use crate::sample_feed::SampleFeed;
use fdsense_dsp::{Complex32, Moments, SlidingMatch};
use fdsense_pipeline::cancel::LONGEST_OFFSET;
use fdsense_support::{Result, Stop};

/// Longer excerpts would show weaker SI, but bear less of a carrier frequency offset.
const EXCERPT: usize = 4096;
/// An excerpt is chosen among so many first samples: few for the usual case, and many for a long search.
const NEAR_OPENING: usize = 1 << 15;
const FAR_OPENING: usize = 1 << 20;
/// If a near delay explains this share of the power, no other can do much better.
const SURE_SHARE: f64 = 0.4;
/// A far delay must explain this share, which is 80 times what noise does, and so many times more than any near one.
const LEAST_SHARE: f64 = 0.02;
const CLEARLY_BETTER: f64 = 2.0;

/// Opens one of the two signals at its first sample.
pub(crate) type OpenFeed<'a> = &'a dyn Fn() -> Result<SampleFeed>;

/// How many samples after the reference its SI comes in the capture, up to `reach` either way. 0 if that is only a few.
pub(crate) fn find_offset(capture: OpenFeed<'_>, reference: OpenFeed<'_>, reach: u64, stop: &Stop) -> Result<i64> {
    let near = LONGEST_OFFSET as u64;
    if best_fit(capture, reference, NEAR_OPENING, near, stop)?.1 > SURE_SHARE {
        return Ok(0);
    }
    let (_, of_near) = best_fit(capture, reference, FAR_OPENING, near, stop)?;
    if of_near > SURE_SHARE {
        return Ok(0);
    }
    // An excerpt of whichever starts later lies in the other.
    let (ahead, of_ahead) = best_fit(capture, reference, FAR_OPENING, reach, stop)?;
    let (behind, of_behind) = best_fit(reference, capture, FAR_OPENING, reach, stop)?;
    let (offset, share) = if of_behind > CLEARLY_BETTER * of_ahead { (behind, of_behind) } else { (-ahead, of_ahead) };
    let is_clear = share > LEAST_SHARE.max(CLEARLY_BETTER * of_near) && offset.unsigned_abs() > near;
    Ok(if is_clear { offset } else { 0 })
}

/// How much later an excerpt of `source` lies in `target`, within `reach`, and the share of its power that is explained.
fn best_fit(source: OpenFeed<'_>, target: OpenFeed<'_>, opening: usize, reach: u64, stop: &Stop) -> Result<(i64, f64)> {
    let Some((start, excerpt)) = strong_excerpt(&mut source()?, opening)? else { return Ok((0, 0.0)) };
    let (mut target, mut search) = (target()?, SlidingMatch::new(&excerpt));
    let first = start.saturating_sub(reach);
    target.skip(first)?;
    let mut block = vec![Complex32::ZERO; EXCERPT];
    for _ in 0..=(start + reach - first).div_ceil(EXCERPT as u64) {
        stop.check()?;
        match target.fill(&mut block)? {
            0 => break,
            count => search.take(&block[..count]),
        }
    }
    let (position, share) = search.finish();
    Ok(((first + position) as i64 - start as i64, share))
}

/// With its index. It is the first that is about as strong as any, so that it lies in a packet if the SU sends packets.
fn strong_excerpt(source: &mut SampleFeed, opening: usize) -> Result<Option<(u64, Vec<Complex32>)>> {
    let mut best: Option<(u64, Vec<Complex32>)> = None;
    let (mut block, mut to_beat) = (vec![Complex32::ZERO; EXCERPT], 0.0);
    for start in (0..opening as u64).step_by(EXCERPT) {
        if source.fill(&mut block)? < EXCERPT {
            break;
        }
        // The SI of the very first samples may be from before the reference.
        let power = Moments::of(&block, f32::INFINITY).ac_power() * if start == 0 { 0.25 } else { 1.0 };
        if power > to_beat {
            (best, to_beat) = (Some((start, block.clone())), CLEARLY_BETTER * power);
        }
    }
    Ok(best)
}
