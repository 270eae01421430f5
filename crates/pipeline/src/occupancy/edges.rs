//! The guard bands between channels, where a narrow signal sets off neither of them.

use fdsense_dsp::FilterBank;
use fdsense_model::Hertz;
use fdsense_support::{Doubt, Warning};

/// A guard band holds a signal if its density is this many times the noise floor's (10 dB).
const LOUD: f64 = 10.0;
/// That is said from this share of the windows on.
const LEAST_SHARE: f64 = 0.005;

pub(super) struct Edge {
    /// As a share of the sample rate.
    place: f64,
    /// Those that end here.
    pub channels: Vec<usize>,
    /// The band that gives a filter bank the guard bins on both sides.
    pub band: [f64; 2],
    unheard_windows: u64,
}

impl Edge {
    /// Those of channels with these `edges`, but for any at the ends of the whole band.
    pub fn all_of(edges: &[[f64; 2]], frame: usize) -> Vec<Self> {
        let reach = 2.0 * FilterBank::guard(frame);
        let mut ends = Vec::from_iter(edges.iter().enumerate().flat_map(|(index, ends)| ends.map(|end| (end, index))));
        ends.retain(|(place, _)| place.abs() + reach / 2.0 < 0.5);
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let edge = |ends: &[(f64, usize)]| Self {
            place: ends[0].0,
            channels: ends.iter().map(|&(_, index)| index).collect(),
            band: [ends[0].0 - reach, ends[0].0 + reach],
            unheard_windows: 0,
        };
        ends.chunk_by(|a, b| b.0 - a.0 < 1e-9).map(edge).collect()
    }

    /// `beside` gives each of its channels' noise floor, and whether that channel is busy.
    pub fn add(&mut self, density: f64, beside: impl Fn(usize) -> (f64, bool)) {
        let is_unheard = |(floor, is_busy): (f64, bool)| density > LOUD * floor && !is_busy;
        self.unheard_windows += u64::from(self.channels.iter().map(|&index| beside(index)).all(is_unheard));
    }

    /// Of the edge that hid the most.
    pub fn warning(all: &[Self], windows: u64, rate: Hertz) -> Option<Warning> {
        let share = |edge: &Self| edge.unheard_windows as f64 / windows as f64;
        let worst = all.iter().max_by_key(|edge| edge.unheard_windows).filter(|edge| share(edge) >= LEAST_SHARE)?;
        let others = all.iter().filter(|edge| share(edge) >= LEAST_SHARE).count() - 1;
        let likewise = if others > 0 { format!(" ({others} more edges hide one)") } else { String::new() };
        let message = format!(
            "in {:.1}% of the windows a signal lies at the edge of channel {}, at {:.5}, where no channel counts it{likewise}; \
             move the channels' edges away from it, or raise --sensing-time",
            100.0 * share(worst),
            Vec::from_iter(worst.channels.iter().map(usize::to_string)).join(" and "),
            Hertz(worst.place * rate.0)
        );
        Some(Warning::new(Doubt::SignalAtEdge, message))
    }
}
