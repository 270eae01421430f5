//! What the winner did with a data phase.

use crate::decisions::Decision;
use fdsense_pipeline::sink::IntervalEnds;

/// When an SU sends, in seconds on the timeline.
#[derive(Clone, Copy)]
pub(crate) struct Sending {
    /// The end of the time in which it sends at the sensing power.
    pub sensing_end: f64,
    /// Whether the transmission stage follows, or silence.
    pub goes_on: bool,
}

pub(crate) struct Conduct {
    pub sending: Sending,
    /// What it would have done at each end of the threshold's interval.
    pub at_ends: IntervalEnds<Sending>,
    /// Set where the phase counts towards P_f or P_d.
    pub trial: Option<Trial>,
}

#[derive(Clone, Copy)]
pub(crate) enum Trial {
    Idle(Decision),
    Arrival(Decision),
}
