//! The first pass over real samples: DC, the floor, and what counts as a burst.

use super::labels::State;
use super::spread::Spread;
use super::stretches::Gate;
use super::thinned::Thinned;
use super::{SURVEY_BLOCK, Stream};
use fdsense_dsp::{Complex32, Complex64, Moments, Spectrum};
use fdsense_support::{Result, bad_input, interrupt};
use std::ops::ControlFlow;

/// An even sample of at most this many blocks stands for a stream of any length.
const MOST_BLOCKS: usize = 8192;
const MOST_SPECTRUM_BLOCKS: usize = 1024;
const FEWEST_BLOCKS: usize = 4;
/// A burst is this many of the noise's own standard deviations above its median: 2.4 dB in white Gaussian noise.
const BURST_DEVIATIONS: f64 = 12.0;
const HIGHEST_GATE: f64 = 10.0;

pub(crate) struct Survey {
    /// The idle samples.
    pub idle: Moments,
    /// The samples that are labelled busy.
    pub busy: Moments,
    /// Set when the idle stretches are found from the samples.
    pub gate: Option<Gate>,
    /// The share of the unlabelled blocks that are idle.
    pub idle_share: f64,
    /// Of idle blocks of [`SURVEY_BLOCK`] samples.
    pub spread: Spread,
    pub spectrum: Spectrum,
}

impl Survey {
    /// Reads until it has seen so many idle and busy samples. The inner result fails if there is no floor to find.
    pub fn take(stream: &mut Stream<'_>, idle_wanted: u64, busy_wanted: u64) -> Result<Result<Self>> {
        let (mut blocks, mut frames) = (Thinned::new(MOST_BLOCKS), Thinned::new(MOST_SPECTRUM_BLOCKS));
        let (mut idle, mut busy, mut partial) = (Moments::default(), Moments::default(), Vec::new());
        stream.pass(None, |stretch| {
            match stretch.state {
                State::Idle => {
                    idle.add(stretch.samples, f32::INFINITY);
                    partial.truncate(if stretch.continues { partial.len() } else { 0 });
                    partial.extend_from_slice(stretch.samples);
                    for block in partial.chunks_exact(SURVEY_BLOCK) {
                        blocks.offer(|| Moments::of(block, f32::INFINITY));
                        frames.offer(|| block.to_vec());
                    }
                    partial.drain(..partial.len() / SURVEY_BLOCK * SURVEY_BLOCK);
                }
                State::Busy => busy.add(stretch.samples, f32::INFINITY),
                State::Unused => {}
            }
            if idle.count >= idle_wanted && busy.count >= busy_wanted {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        let blocks: Vec<Moments> = blocks.items.into_iter().filter(|block| block.not_finite == 0).collect();
        if let Err(error) = require_a_floor(&blocks) {
            return Ok(Err(error));
        }

        let gate = stream.labels.finds_idle().then(|| find_gate(&blocks));
        let is_idle = |block: &Moments| block.not_finite == 0 && gate.is_none_or(|gate| gate.passes(block));
        let idle_blocks = || blocks.iter().filter(|block| is_idle(block));
        if gate.is_some() {
            idle = Moments::default();
            idle_blocks().for_each(|block| idle.merge(block));
        }
        let spread = Spread::of(idle_blocks().map(|block| block.power_about(idle.mean)));
        let idle_share = spread.windows as f64 / blocks.len() as f64;
        let mut survey = Self { idle, busy, gate, idle_share, spread, spectrum: Spectrum::new(SURVEY_BLOCK) };
        for frame in frames.items.iter().filter(|frame| is_idle(&Moments::of(frame, f32::INFINITY))) {
            survey.spectrum.add(frame, survey.dc32());
        }
        Ok(Ok(survey))
    }

    /// The mean idle power, with DC removed.
    pub fn floor(&self) -> f64 {
        self.idle.ac_power()
    }

    pub fn dc32(&self) -> Complex32 {
        Complex32::new(self.idle.mean.re as f32, self.idle.mean.im as f32)
    }
}

fn require_a_floor(blocks: &[Moments]) -> Result<()> {
    if blocks.len() < FEWEST_BLOCKS {
        interrupt::check()?;
        let needed = FEWEST_BLOCKS * SURVEY_BLOCK;
        return Err(bad_input!(
            "the capture is too short to measure: the floor alone needs {needed} idle samples, in runs of {SURVEY_BLOCK}",
            "use a longer capture, and check any --idle or --busy ranges against its length"
        ));
    }
    let percent = 100 * blocks.iter().filter(|block| block.ac_power() == 0.0).count() / blocks.len();
    if percent >= 10 {
        return Err(bad_input!(
            "the noise floor is exactly zero: {percent}% of the samples lie in constant stretches",
            "record again with more gain and no squelch or editing, or point --idle at stretches with real noise"
        ));
    }
    Ok(())
}

fn find_gate(blocks: &[Moments]) -> Gate {
    let values = |value: &dyn Fn(&Moments) -> f64| -> Vec<f64> {
        blocks.iter().filter(|block| block.ac_power() > 0.0).map(value).collect()
    };
    let median = |mut values: Vec<f64>| {
        let middle = values.len() / 2;
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    let dc = Complex64::new(median(values(&|block| block.mean.re)), median(values(&|block| block.mean.im)));
    Gate { dc, power: top_of_the_noise(values(&|block| block.power_about(dc)), SURVEY_BLOCK as u64, BURST_DEVIATIONS) }
}

/// The power that lies so many `deviations` above the noise, given the powers of blocks of `length` samples.
///
/// The noise is grown outwards from the quietest blocks, so a channel that is mostly busy is still read rightly.
pub(crate) fn top_of_the_noise(mut powers: Vec<f64>, length: u64, deviations: f64) -> f64 {
    powers.sort_unstable_by(f64::total_cmp);
    let at = |sorted: &[f64], share: f64| sorted[(share * sorted.len() as f64) as usize];
    let least_deviation = (length as f64).powf(-0.5);
    let mut top = at(&powers, 0.05) * (1.0 + deviations * least_deviation * 2.0 / 3.0);
    for _ in 0..8 {
        let noise = &powers[..powers.partition_point(|&power| power <= top)];
        let median = at(noise, 0.5);
        // Only the lower side gives the deviation, because no burst reaches it.
        let deviation = (1.0 - at(noise, 0.16) / median).max(least_deviation);
        top = median * (1.0 + deviations * deviation).min(HIGHEST_GATE);
    }
    top
}
