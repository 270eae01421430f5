//! A second count beside a measurement, which takes the bursts that were left out for noise.

use super::measured::Rate;
use super::tally::Tally;
use crate::estimate::Subsample;
use crate::frame::{Batcher, Role, Window, WindowSchedule, Windows};
use crate::source::{Position, SampleStream, Sorted, State};
use fdsense_dsp::{Block, Complex32};
use fdsense_model::special::two_sided_z;
use fdsense_model::{Estimate, Scenario};
use fdsense_support::{Doubt, Result, Warning};

const MOST_TOUCHED: usize = 4096;
/// Bursts matter if they would move P_f by this share of its standard error, and by this share of itself.
const SHARE_OF_ERROR: f64 = 0.6;
const SHARE_OF_VALUE: f64 = 0.05;

/// A copy of one stretch at a time.
struct Echo {
    place: Position,
    block: Box<Block>,
}

impl SampleStream for Echo {
    fn peek(&mut self) -> Result<Option<Position>> {
        Ok((self.place.left() > 0).then_some(self.place))
    }

    fn take(&mut self, count: usize) -> &mut [Complex32] {
        let first = self.place.offset;
        self.place.offset += count;
        self.place.continues = true;
        &mut self.block.0[first..first + count]
    }
}

pub(crate) struct WithBursts {
    windows: Windows<dyn WindowSchedule>,
    /// With whether each window was touched.
    batcher: Batcher<bool>,
    echo: Echo,
    /// Up to the first burst the two counts are the same, so this starts there, as a copy.
    tally: Option<Tally>,
    trials: u64,
    /// Whether the window that is being filled holds samples that were left out.
    is_touched: bool,
    /// The statistics of the idle windows that did.
    touched: Subsample<f64>,
}

impl WithBursts {
    pub fn new(mut windows: Windows<dyn WindowSchedule>, trials: u64) -> Self {
        let echo = Echo { place: Position::default(), block: Block::boxed() };
        let batcher = Batcher::of(&mut windows);
        Self { windows, batcher, echo, tally: None, trials, is_touched: false, touched: Subsample::new(MOST_TOUCHED) }
    }

    /// Call it before each step of the measurement, whose count so far is `without_bursts`.
    #[inline]
    pub fn follow(&mut self, stream: &mut impl Sorted, without_bursts: &Tally) -> Result<()> {
        let Some(place) = stream.peek()?.filter(|place| place.offset == 0) else { return Ok(()) };
        let is_left_out = stream.is_left_out();
        if self.tally.is_none() && is_left_out {
            self.tally = Some(without_bursts.clone());
        }
        let before = self.echo.place;
        let is_new = before.stretch.count == 0 || before.stretch.index != place.stretch.index;
        let Some(tally) = self.tally.as_mut().filter(|tally| is_new && tally.rounds() < self.trials) else {
            return Ok(());
        };
        let state = if is_left_out { State::Idle } else { place.state };
        let continues = state == before.state && place.stretch.gaps == before.stretch.gaps;
        self.echo.place = Position { state, continues, ..place };
        self.echo.block.0[..place.left()].copy_from_slice(stream.upcoming());
        while let Some(step) = self.windows.step(&mut self.echo)? {
            self.is_touched |= is_left_out;
            let Some(window) = step.window else { continue };
            let was_touched = std::mem::take(&mut self.is_touched);
            let count =
                |window: Window, was_touched| count(tally, &mut self.touched, self.trials, &window, was_touched);
            self.batcher.push(window, was_touched, &mut self.windows, count)?;
        }
        Ok(())
    }

    pub fn has_started(&self) -> bool {
        self.tally.is_some()
    }

    /// Call it at the end.
    pub fn flush(&mut self) -> Result<()> {
        let Some(tally) = &mut self.tally else { return Ok(()) };
        let count = |window: Window, was_touched| count(tally, &mut self.touched, self.trials, &window, was_touched);
        self.batcher.flush(&mut self.windows, count)
    }

    /// `None` if nothing was left out. The measurement found `false_alarm` at `threshold`.
    pub fn conclude(self, scenario: &Scenario, false_alarm: Rate, threshold: f64) -> Option<BurstsAsNoise> {
        let tally = self.tally.filter(Tally::has_enough)?;
        let touched = &self.touched.items;
        let busy = touched.iter().filter(|&&statistic| statistic > threshold).count() as f64;
        let touched_share = self.touched.offered() as f64 / tally.seen(Role::Idle) as f64;
        Some(BurstsAsNoise {
            false_alarm: tally.counted(scenario).measured.false_alarm,
            rise: touched_share * (busy / touched.len().max(1) as f64 - false_alarm.estimate.value),
        })
    }
}

fn count(
    tally: &mut Tally,
    touched: &mut Subsample<f64>,
    trials: u64,
    window: &Window,
    was_touched: bool,
) -> Result<()> {
    if tally.seen(window.observation.role) < trials {
        let judged = tally.push(window.observation);
        if was_touched && judged.role == Role::Idle {
            touched.offer(|| judged.statistic);
        }
    }
    Ok(())
}

pub struct BurstsAsNoise {
    pub false_alarm: Rate,
    /// What the bursts add to P_f. From the windows that hold them it is known far better than from the two counts.
    pub rise: f64,
}

impl BurstsAsNoise {
    /// Where it is not known which windows held bursts, a rise counts as far as it is more than chance.
    pub fn from_two_counts(with: Rate, without: Rate, confidence: f64) -> Self {
        Self { false_alarm: with, rise: rise_past_chance(with, without, 1.5, confidence) }
    }

    /// `without` is P_f with the bursts left out. Both have intervals at `confidence`.
    pub fn warning(&self, without: Rate, confidence: f64) -> Option<Warning> {
        let Estimate { value, low, high, .. } = without.estimate;
        let error = (high - low) / (2.0 * two_sided_z(confidence));
        let least_rise = (SHARE_OF_ERROR * error).max(SHARE_OF_VALUE * value);
        let rise = self.rise.max(rise_past_chance(self.false_alarm, without, 3.0, confidence));
        let message = format!(
            "loud stretches were left out as signals; if they are noise, P_f is {:.3}, not {value:.3}",
            self.false_alarm.estimate.value
        );
        (rise > least_rise).then(|| Warning::new(Doubt::BurstsLeftOut, message))
    }
}

/// From `without` to `with`, less so many standard `errors`.
fn rise_past_chance(with: Rate, without: Rate, errors: f64, confidence: f64) -> f64 {
    let reach = (with.estimate.value - with.estimate.low).hypot(without.estimate.high - without.estimate.value);
    with.estimate.value - without.estimate.value - errors * reach / two_sided_z(confidence)
}
