//! Measurements on real samples, from survey to result.
//!
//! One thread reads and sorts while others count. It reads ahead only as far as a count is sure to need, so what is read
//! does not depend on the threads.

use crate::chain::{Pipeline, wanted};
use crate::setup::{Experiment, Settings, settings};
use crate::sink::{Count, Outcome};
use crate::source::{Batch, ReceivedStream, give, relay};
use fdsense_dsp::Block;
use fdsense_support::{Progress, Result};

/// Progress is shown once in this many steps.
const STEPS_BETWEEN_REPORTS: u64 = 256;
/// Fewer samples are not worth a thread.
const FEWEST_RELAYED: u64 = 1 << 17;

pub fn measure(experiment: &Experiment, stream: &mut ReceivedStream<'_>, settings: &Settings) -> Result<Outcome> {
    experiment.require_true_band(settings)?;
    let mut count = Count::new(experiment, Pipeline::new(experiment, stream, settings)?, settings);
    if experiment.schedule.is_none() {
        count_on_threads(
            std::slice::from_mut(&mut count),
            stream,
            settings::thread_count(settings),
            &settings.progress,
        )?;
    }
    let mut steps: u64 = 0;
    while count.step(stream)? {
        steps += 1;
        if steps.is_multiple_of(STEPS_BETWEEN_REPORTS) {
            settings.progress.set(count.share_counted().max(stream.share_read()));
        }
    }
    count.conclude(stream)
}

/// What [`measure`] would give for each, from one survey and one pass. `None` if they cannot share those.
pub fn measure_together(
    asked: &[(Experiment, Settings)],
    stream: &mut ReceivedStream<'_>,
) -> Result<Option<Vec<Outcome>>> {
    let Some((_, first)) = asked.first() else { return Ok(None) };
    let Some(mut counts) = counts_on_one_survey(asked, stream)? else { return Ok(None) };
    count_on_threads(&mut counts, stream, settings::thread_count(first), &first.progress)?;

    // Each is concluded where it would have stopped alone, since its warnings are of the samples up to there.
    let mut places = Vec::from_iter(0..counts.len());
    let mut outcomes = Vec::new();
    let mut batch = Batch::default();
    let mut block = Block::boxed();
    while let Some(mut allowance) = counts.iter().map(Count::least_still_needed).min() {
        let goes_on = batch.fill(stream, &mut allowance)?;
        give(&batch, &mut counts, &mut block)?;
        while let Some(index) = counts.iter().position(|count| !goes_on || count.is_complete()) {
            outcomes.push((places.remove(index), counts.remove(index).conclude(stream)?));
        }
    }
    outcomes.sort_by_key(|(place, _)| *place);
    Ok(Some(outcomes.into_iter().map(|(_, outcome)| outcome).collect()))
}

fn counts_on_one_survey<'a>(
    asked: &'a [(Experiment, Settings)],
    stream: &mut ReceivedStream<'_>,
) -> Result<Option<Vec<Count<'a>>>> {
    let first_wanted = wanted(&asked[0].0, stream, &asked[0].1);
    let may_share = |(experiment, settings): &(Experiment, Settings)| {
        let is_plain = experiment.schedule.is_none() && !experiment.joins_windows();
        is_plain && wanted(experiment, stream, settings) == first_wanted
    };
    if !asked.iter().all(may_share) {
        return Ok(None);
    }
    let mut surveyed = None;
    let mut first_floor = None;
    let mut counts = Vec::new();
    for (experiment, settings) in asked {
        let pipeline = Pipeline::after(&mut surveyed, experiment, stream, settings)?;
        let floor = pipeline.expectation.levels.noise.map(|noise| noise.value);
        let has_taken_lessons = stream.intake.counts().samples > 0;
        if has_taken_lessons || *first_floor.get_or_insert(floor) != floor {
            return Ok(None);
        }
        counts.push(Count::new(experiment, pipeline, settings));
    }
    Ok(Some(counts))
}

/// Stops short of where the first of them may be complete.
fn count_on_threads(
    counts: &mut [Count<'_>],
    stream: &mut ReceivedStream<'_>,
    threads: usize,
    progress: &Progress,
) -> Result<()> {
    while let Some(allowance) = counts.iter().map(Count::least_still_needed).min()
        && allowance >= FEWEST_RELAYED
        && threads > 1
    {
        let counted = counts[0].share_counted();
        let show = |stream: &ReceivedStream<'_>| progress.set(counted.max(stream.share_read()));
        if !relay(stream, allowance, counts, threads, show)? {
            break;
        }
    }
    Ok(())
}
