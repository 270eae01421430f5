//! Cuts a stream into windows, and takes each through the sensor and the detector. No sample goes into two.

use super::schedule::{Deal, Part, PartKind, Use, WindowSchedule};
use super::splicer::{Joined, Splicer};
use super::trial::Observation;
use crate::cancel::InjectAndCancel;
use crate::detect::{AnyDetector, Scorer, no_number};
use crate::source::{Extent, Position, SampleStream};
use fdsense_dsp::{Complex32, energy};
use fdsense_support::Result;
use std::ops::Range;

/// How a window that holds a NaN is found, so that it can be discarded.
#[derive(Clone, Copy, PartialEq)]
pub enum FaultCheck {
    /// The stream has none.
    NotNeeded,
    /// By its energy before the sensor, since a detector may hide a NaN.
    Samples,
    /// By a detector that is known to pass a NaN on.
    Statistic,
}

/// A window that is finished.
#[derive(Clone)]
pub struct Window {
    pub observation: Observation,
    /// The statistics of the detectors that it is compared with.
    pub rivals: Vec<f64>,
    /// The sample at which the PU comes on.
    pub onset: Option<u64>,
    /// Its indices among the front end's samples. Of a joined window, those of the part that came last.
    pub indices: Range<u64>,
    /// Samples lost before it.
    pub lost: u64,
    /// Gaps before it.
    pub gaps: u64,
    /// Σ|y|² before the sensor, under [`FaultCheck::Samples`].
    pub raw_energy: f64,
}

/// One block's way through the pipeline.
pub struct Step<'a> {
    pub place: Position,
    /// As the detector saw them, or as they came if they went into no window.
    pub samples: &'a mut [Complex32],
    /// The window that they finish.
    pub window: Option<Window>,
}

/// A part that is being filled.
#[derive(Clone, Copy)]
struct Open {
    part: Part,
    filled: u64,
    first_index: u64,
    lost: u64,
    gaps: u64,
    raw_energy: f64,
}

impl Open {
    #[inline]
    fn new(part: Part, place: &Position) -> Self {
        let Extent { lost, gaps, .. } = place.stretch;
        Self { part, filled: 0, first_index: place.index(0), lost, gaps, raw_energy: 0.0 }
    }

    #[inline]
    fn is_broken_at(&self, place: &Position) -> bool {
        self.gaps != place.stretch.gaps || !(place.continues || self.part.spans_states)
    }
}

/// What tails need. They fill beside the other parts, as the PU comes and goes.
struct Tails {
    sensor: InjectAndCancel,
    open: Option<Open>,
    joiner: Splicer,
}

pub struct Windows<D: WindowSchedule + ?Sized> {
    pub(super) dealer: Box<D>,
    pub(super) detector: AnyDetector,
    /// Whether the windows teach the detector, and get no statistic.
    pub(super) is_lesson: bool,
    /// Set for a detector that takes batches.
    pub(super) scorer: Option<Scorer>,
    /// Whether its windows come out unscored, with their samples in `kept_samples`.
    keeps_samples: bool,
    pub(super) kept_samples: Vec<Complex32>,
    sensor: InjectAndCancel,
    open: Option<Open>,
    tails: Option<Box<Tails>>,
    fault_check: FaultCheck,
}

impl<D: WindowSchedule + ?Sized> Windows<D> {
    /// `sensor` must be warmed up.
    pub fn new(dealer: Box<D>, sensor: InjectAndCancel, detector: AnyDetector, fault_check: FaultCheck) -> Self {
        Self {
            dealer,
            scorer: detector.scorer(),
            detector,
            is_lesson: false,
            keeps_samples: false,
            kept_samples: Vec::new(),
            sensor,
            open: None,
            tails: None,
            fault_check,
        }
    }

    /// From now on, the windows of a detector that takes batches come out unscored.
    pub fn keep_samples(&mut self) {
        self.keeps_samples = true;
    }

    pub fn reserve_samples(&mut self, count: usize) {
        self.kept_samples.reserve_exact(count);
    }

    /// Of those windows, since the last call.
    pub fn take_samples(&mut self) -> Vec<Complex32> {
        std::mem::take(&mut self.kept_samples)
    }

    /// For a dealer that deals heads and tails. The tails get a `sensor` of their own.
    pub fn join_with(&mut self, sensor: InjectAndCancel) {
        self.tails = Some(Box::new(Tails { sensor, open: None, joiner: Splicer::default() }));
    }

    pub fn sensor(&self) -> &InjectAndCancel {
        &self.sensor
    }

    pub fn discarded(&self) -> u64 {
        self.dealer.discarded()
    }

    /// The next window. `None` when the stream has ended, or the dealer wants no more.
    #[inline]
    pub fn next<S: SampleStream + ?Sized>(&mut self, stream: &mut S) -> Result<Option<Window>> {
        while let Some(step) = self.step(stream)? {
            if step.window.is_some() {
                return Ok(step.window);
            }
        }
        Ok(None)
    }

    /// The same, one block at a time.
    #[inline(always)]
    pub fn step<'s, S: SampleStream + ?Sized>(&mut self, stream: &'s mut S) -> Result<Option<Step<'s>>> {
        let Some(place) = stream.peek()? else { return Ok(None) };
        self.discard_broken(&place);
        let (sensor, slot, mut joiner) = match (self.dealer.use_of(place.state), self.tails.as_deref_mut()) {
            (Use::Windows, _) => (&mut self.sensor, &mut self.open, None),
            (Use::Tails, Some(tails)) => (&mut tails.sensor, &mut tails.open, Some(&mut tails.joiner)),
            _ => return Ok(Some(skip(stream, place, u64::MAX))),
        };
        let open = match slot {
            Some(open) => open,
            None => {
                let part = match self.dealer.deal(&place) {
                    Deal::Part(part) => part,
                    Deal::Skip(count) => return Ok(Some(skip(stream, place, count))),
                    Deal::End => return Ok(None),
                };
                stream.begin_window(part.trial.number);
                self.dealer.cue(&part, sensor);
                if part.kind != PartKind::Tail {
                    self.detector.begin(part.window_length);
                }
                slot.insert(Open::new(part, &place))
            }
        };

        let count = (open.part.length - open.filled).min(place.left() as u64);
        let samples = stream.take(count as usize);
        if self.fault_check == FaultCheck::Samples {
            open.raw_energy += energy(samples);
        }
        sensor.process(samples);
        match &mut joiner {
            Some(joiner) => joiner.keep(&open.part, samples)?,
            None => self.detector.take(samples),
        }
        open.filled += count;

        let window = match slot.take_if(|open| open.filled == open.part.length) {
            Some(full) => self.close(&full, place.index(samples.len()))?,
            None => None,
        };
        Ok(Some(Step { place, samples, window }))
    }

    #[inline]
    fn discard_broken(&mut self, place: &Position) {
        if let Some(broken) = self.open.take_if(|open| open.is_broken_at(place)) {
            self.discard(&broken);
        }
        if let Some(broken) = self.tails.as_mut().and_then(|tails| tails.open.take_if(|open| open.is_broken_at(place)))
        {
            self.discard(&broken);
        }
    }

    fn discard(&mut self, Open { part, .. }: &Open) {
        self.dealer.discard(part);
        if let Some(tails) = self.tails.as_mut().filter(|_| part.kind == PartKind::Tail) {
            tails.joiner.forget_tail(part);
        }
    }

    /// `None` for a part that is discarded, or that waits for its other part.
    #[inline(always)]
    fn close(&mut self, full: &Open, end_index: u64) -> Result<Option<Window>> {
        let Open { part, first_index, lost, gaps, raw_energy, .. } = full;
        if !raw_energy.is_finite() {
            self.discard(full);
            return Ok(None);
        }
        let position = first_index.saturating_add(*lost);
        let mut judge = |detector: &mut AnyDetector, position: u64| {
            let observation = part.trial.observed(detector.statistic(), position);
            if self.scorer.is_some() {
                detector.move_window_to(&mut self.kept_samples);
            }
            (observation, detector.statistics_of_rivals())
        };
        let judge_joined = |mut joined: Joined| judge(&mut joined.detector, joined.position);
        let mut judged = match (part.kind, &mut self.tails) {
            (PartKind::Head, Some(tails)) => tails.joiner.add_head(part, self.detector.clone())?.map(judge_joined),
            (PartKind::Tail, Some(tails)) => tails.joiner.add_tail(part, position)?.map(judge_joined),
            _ if self.is_lesson => {
                self.detector.learn();
                Some((part.trial.observed(0.0, position), Vec::new()))
            }
            _ => Some(judge(&mut self.detector, position)),
        };
        if let Some(scorer) = self.scorer.as_ref().filter(|_| !self.keeps_samples && !self.is_lesson)
            && let Some((observation, _)) = &mut judged
        {
            observation.statistic = scorer.statistics(std::mem::take(&mut self.kept_samples), 1)?[0];
        }
        if judged.as_ref().is_some_and(|(observation, _)| !observation.statistic.is_finite()) {
            if self.fault_check != FaultCheck::Statistic {
                return Err(no_number(self.detector.name()));
            }
            self.discard(full);
            return Ok(None);
        }
        self.dealer.complete(part);
        Ok(judged.map(|(observation, rivals)| Window {
            observation,
            rivals,
            onset: part.trial.onset,
            indices: *first_index..end_index,
            lost: *lost,
            gaps: *gaps,
            raw_energy: *raw_energy,
        }))
    }
}

#[inline]
fn skip<S: SampleStream + ?Sized>(stream: &mut S, place: Position, most: u64) -> Step<'_> {
    Step { place, samples: stream.take(most.min(place.left() as u64) as usize), window: None }
}
