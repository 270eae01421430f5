//! The first pass over real samples: DC, the floor, and what counts as a burst.

use super::labels::State;
use super::stretches::{self, Gate};
use super::{Labels, SURVEY_BLOCK, Samples};
use fdsense_dsp::{Complex32, Complex64, Moments};
use fdsense_support::{Result, bad_input, interrupt};
use std::ops::ControlFlow;

/// An even sample of at most this many blocks stands for a stream of any length.
const MOST_BLOCKS: usize = 8192;
const FEWEST_BLOCKS: usize = 4;
/// A burst is this many of the noise's own standard deviations above its median: 2.4 dB in white Gaussian noise.
const BURST_DEVIATIONS: f64 = 12.0;
const HIGHEST_GATE: f64 = 10.0;

pub(crate) struct Survey {
    pub dc: Complex64,
    /// The mean idle power, with DC removed.
    pub floor: f64,
    /// Set when the idle stretches are found from the samples.
    pub gate: Option<Gate>,
}

impl Survey {
    /// Reads until it has seen `wanted` idle samples.
    pub fn take(source: &mut dyn Samples, labels: &Labels, wanted: u64) -> Result<Self> {
        let mut blocks = Thinned::new(MOST_BLOCKS);
        let (mut idle, mut partial) = (Moments::default(), Vec::with_capacity(2 * SURVEY_BLOCK));
        stretches::for_each(source, labels, None, |stretch| {
            if stretch.state == State::Idle {
                idle.add(stretch.samples, f32::INFINITY);
                partial.extend_from_slice(stretch.samples);
                if partial.len() >= SURVEY_BLOCK {
                    blocks.offer(|| Moments::of(&partial[..SURVEY_BLOCK], f32::INFINITY));
                    partial.drain(..SURVEY_BLOCK);
                }
            }
            if idle.count >= wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        let blocks: Vec<Moments> = blocks.items.into_iter().filter(|block| block.count > 0).collect();
        if blocks.len() < FEWEST_BLOCKS {
            interrupt::check()?;
            let (have, need) = (idle.count, FEWEST_BLOCKS * SURVEY_BLOCK);
            return Err(bad_input!(
                "the capture is too short to measure: {have} idle samples, where the floor alone needs {need}",
                "use a longer capture, and check any --idle ranges against its length"
            ));
        }
        let silent = blocks.iter().filter(|block| block.ac_power() == 0.0).count();
        if silent * 10 >= blocks.len() {
            let percent = 100 * silent / blocks.len();
            return Err(bad_input!(
                "the noise floor is exactly zero: {percent}% of the idle samples are constant",
                "record again with more gain and no squelch or editing, or point --idle at stretches with real noise"
            ));
        }
        let gate = labels.finds_idle().then(|| find_gate(&blocks));
        if let Some(gate) = gate {
            idle = Moments::default();
            blocks.iter().filter(|block| gate.passes(block)).for_each(|block| idle.merge(block));
        }
        Ok(Self { dc: idle.mean, floor: idle.ac_power(), gate })
    }

    pub fn dc32(&self) -> Complex32 {
        Complex32::new(self.dc.re as f32, self.dc.im as f32)
    }
}

/// Grows the noise outwards from the quietest blocks, so that a channel that is mostly busy is still read rightly.
fn find_gate(blocks: &[Moments]) -> Gate {
    let sorted = |value: &dyn Fn(&Moments) -> f64| {
        let mut values: Vec<f64> = blocks.iter().filter(|block| block.ac_power() > 0.0).map(value).collect();
        values.sort_unstable_by(f64::total_cmp);
        values
    };
    let at = |sorted: &[f64], share: f64| sorted[(share * sorted.len() as f64) as usize];
    let dc = Complex64::new(at(&sorted(&|block| block.mean.re), 0.5), at(&sorted(&|block| block.mean.im), 0.5));
    let powers = sorted(&|block| block.power_about(dc));
    let mut gate = 1.5 * at(&powers, 0.05);
    for _ in 0..4 {
        let noise = &powers[..powers.partition_point(|&power| power <= gate)];
        let median = at(noise, 0.5);
        // Only the lower side gives the deviation, because no burst reaches it.
        let deviation = (1.0 - at(noise, 0.16) / median).max((SURVEY_BLOCK as f64).powf(-0.5));
        gate = median * (1.0 + BURST_DEVIATIONS * deviation).min(HIGHEST_GATE);
    }
    Gate { dc, power: gate }
}

/// Keeps every 2^n-th item of a sequence, with n as small as its capacity allows.
pub(crate) struct Thinned<T> {
    pub items: Vec<T>,
    capacity: usize,
    offered: u64,
    stride: u64,
}

impl<T> Thinned<T> {
    /// `capacity` must be even.
    pub fn new(capacity: usize) -> Self {
        Self { items: Vec::new(), capacity, offered: 0, stride: 1 }
    }

    pub fn offer(&mut self, make: impl FnOnce() -> T) {
        if self.offered & (self.stride - 1) == 0 {
            if self.items.len() == self.capacity {
                let mut keep = false;
                self.items.retain(|_| {
                    keep = !keep;
                    keep
                });
                self.stride *= 2;
            }
            self.items.push(make());
        }
        self.offered += 1;
    }
}
