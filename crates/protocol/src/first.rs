//! The paper's protocol: listen first, decide once, and then send at full power or not at all.

use crate::conduct::{Conduct, Sending, Trial};
use crate::decisions::Decision;
use crate::listener::Listener;
use crate::rules::{Accounting, Rules};
use fdsense_model::Onset;
use fdsense_pipeline::estimate::RecordedNoise;
use fdsense_pipeline::sink::IntervalEnds;
use fdsense_support::Result;
use std::ops::Range;

/// The share of recorded noise that is kept for a simulation that is behind its pace at the end.
const SLACK: f64 = 0.01;

/// A data phase from `start`, with the PU on during `active`. `None` when the noise has run out.
pub(crate) fn conduct(
    listener: &mut Listener,
    rules: &Rules<'_>,
    start: f64,
    active: &[Range<f64>],
    mut noise: Option<&mut RecordedNoise>,
) -> Result<Option<Conduct>> {
    if let Some(noise) = &mut noise {
        keep_pace(noise, listener.receiver.length, start / rules.duration.0)?;
    }
    let scenario = &listener.expectation.modelled;
    let sensing_end = start + scenario.sensing_time.0;
    let mut heard: Vec<Range<f64>> = active.iter().filter(|on| on.start < sensing_end).cloned().collect();
    let arrives_and_stays = matches!(&heard[..], [on] if on.start > start && on.end >= sensing_end);
    if arrives_and_stays && scenario.onset == Onset::Start && rules.accounting == Accounting::Paper {
        heard[0].start = start;
    }
    let Some(statistic) = listener.receiver.listen(start, &heard, noise)? else { return Ok(None) };

    let threshold = listener.threshold;
    let at = |threshold: f64| Sending { sensing_end, goes_on: statistic <= threshold };
    let decision = Decision::new(statistic, threshold);
    let trial = if heard.is_empty() { Some(Trial::Idle(decision)) } else { None };
    Ok(Some(Conduct {
        sending: at(threshold.value),
        at_ends: IntervalEnds { low: at(threshold.low), high: at(threshold.high) },
        trial: trial.or(arrives_and_stays.then_some(Trial::Arrival(decision))),
    }))
}

/// Spreads the simulation over all of the recorded noise, as the threshold's windows are.
fn keep_pace(noise: &mut RecordedNoise, window: u64, share_done: f64) -> Result<()> {
    let slots = ((1.0 - SLACK) * (noise.length / window) as f64 - 8.0).max(0.0);
    noise.skip_to((slots * share_done.min(1.0)) as u64 * window)
}
