//! How the winner hears the PU in its data phase: by listening first, or by listen-and-talk.

use crate::access::WonPhase;
use crate::listen_and_talk::CusumListener;
use crate::listen_first::WindowListener;
use crate::medium::Medium;
use crate::rules::{Accounting, Rules};
use fdsense_model::Onset;
use fdsense_pipeline::frame::Role;
use fdsense_pipeline::setup::Resolved;
use fdsense_pipeline::sink::AtThresholds;
use fdsense_support::Result;

/// The share of recorded noise that is kept for a simulation that is behind its pace at the end.
const SLACK: f64 = 0.01;

pub(crate) enum Listener {
    First(Box<WindowListener>),
    WhileSending(Box<CusumListener>),
}

/// What the detector made of one data phase.
pub(crate) struct SensingResult {
    /// When it decided, if it did, and whether for "busy".
    pub decision: AtThresholds<Option<(f64, bool)>>,
    /// Set where the phase counts towards P_f or P_d.
    pub role: Option<Role>,
    /// False if a fault cut the listening short.
    pub is_whole: bool,
}

impl Listener {
    pub fn resolved(&self) -> &Resolved {
        match self {
            Self::First(listener) => &listener.receiver.resolved,
            Self::WhileSending(listener) => &listener.receiver.resolved,
        }
    }

    /// The earliest time at which it can decide in `phase`.
    pub fn first_decision(&self, phase: &WonPhase) -> f64 {
        match self {
            Self::First(_) => phase.sensing_end,
            Self::WhileSending(listener) => phase.span.start + listener.timing().seconds_until(0),
        }
    }

    /// `None` when the samples have run out.
    pub fn sense(
        &mut self,
        phase: &WonPhase,
        rules: &Rules<'_>,
        medium: &mut dyn Medium,
    ) -> Result<Option<SensingResult>> {
        let (span, active) = (phase.span.start..phase.sensing_end, &phase.active);
        let whole = match self {
            Self::First(listener) => {
                keep_pace(medium, listener.receiver.length, span.start / rules.duration.0)?;
                let mut heard = Vec::from_iter(active.iter().filter(|on| on.start < span.end).cloned());
                let arrives_and_stays = matches!(&heard[..], [on] if on.start > span.start && on.end >= span.end);
                let fills_the_window = listener.receiver.resolved.scenario.onset == Onset::Start;
                if arrives_and_stays && fills_the_window && rules.accounting == Accounting::Paper {
                    heard[0].start = span.start;
                }
                let role = if heard.is_empty() { Some(Role::Idle) } else { arrives_and_stays.then_some(Role::Arrival) };
                let is_busy = listener.listen(span.start, &heard, medium)?;
                is_busy.map(|is_busy| (is_busy.map(|is_busy| Some((span.end, is_busy))), role))
            }
            Self::WhileSending(listener) => listener.listen(phase, medium)?.map(|alarm| {
                // After a false alarm, the SU is no longer listening when the PU comes.
                let role = match active.first() {
                    None => Some(Role::Idle),
                    Some(on) => {
                        alarm.value().is_none_or(|alarm| alarm > on.start - span.start).then_some(Role::Arrival)
                    }
                };
                (alarm.map(|alarm| Some((span.start + alarm?, true))), role)
            }),
        };
        Ok(match whole {
            Some((decision, role)) => Some(SensingResult { decision, role, is_whole: true }),
            None if medium.has_ended() => None,
            // The medium has stopped sending already, and will say when.
            None => {
                Some(SensingResult { decision: AtThresholds([Some((span.end, true)); 3]), role: None, is_whole: false })
            }
        })
    }
}

/// Spreads the simulation over all of the recorded noise, as the calibration windows are.
fn keep_pace(noise: &mut dyn Medium, window: u64, share_done: f64) -> Result<()> {
    let slots = ((1.0 - SLACK) * (noise.length().unwrap_or(0) / window) as f64 - 8.0).max(0.0);
    noise.skip_to((slots * share_done.min(1.0)) as u64 * window)
}
