//! What is sent, as a function of time.

use crate::pipeline::{Plan, Signal};
use fdsense_dsp::{BLOCK, Complex32, Gaussian};
use fdsense_radio::Waveform;
use std::ops::Range;

/// The PU stays on for this many samples after its window, for the filters' delay.
const HANGOVER: u64 = 8;

/// Digital powers, in units of full scale.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Levels {
    pub secondary: f64,
    pub primary: f64,
}

#[derive(Clone)]
pub(crate) enum Pattern {
    /// Each level for `length` samples in turn, over and over. `length` is a multiple of [`BLOCK`].
    Steps { length: u64, levels: Vec<Levels> },
    /// The SU is always on, and the PU comes on in each arrival trial. A trial starts every `slot` samples.
    Trials { levels: Levels, plan: Box<Plan>, slot: u64 },
}

impl Pattern {
    pub fn steady(levels: Levels) -> Self {
        Self::Steps { length: BLOCK as u64, levels: vec![levels] }
    }
}

/// Which signals one TX channel carries.
#[derive(Clone, Copy)]
pub(crate) struct Carries {
    pub secondary: bool,
    pub primary: bool,
}

#[derive(Clone)]
pub(crate) struct Program {
    pub seed: u64,
    /// Tells this program's random streams from those of every other.
    pub number: u64,
    pub pattern: Pattern,
    pub channels: Vec<Carries>,
}

impl Program {
    /// The SU's part of program `number`, on channel 0.
    pub fn of_secondary(seed: u64, number: u64, power: f64) -> Self {
        let channels = vec![Carries { secondary: true, primary: false }];
        Self { seed, number, pattern: Pattern::steady(Levels { secondary: power, primary: 0.0 }), channels }
    }

    fn fill_block(&self, carries: Carries, index: u64, out: &mut [Complex32]) {
        let first = index * BLOCK as u64;
        let levels = match &self.pattern {
            Pattern::Steps { length, levels } => levels[(first / length) as usize % levels.len()],
            Pattern::Trials { levels, .. } => *levels,
        };
        let source = |signal: Signal| Gaussian::new(signal.key(self.seed, self.number << 48 | index));
        if carries.secondary && levels.secondary > 0.0 {
            source(Signal::SentSecondary).fill(out, levels.secondary.sqrt() as f32);
        } else {
            out.fill(Complex32::ZERO);
        }
        if !carries.primary || levels.primary == 0.0 {
            return;
        }
        let (mut primary, amplitude) = (source(Signal::SentPrimary), levels.primary.sqrt() as f32);
        let Pattern::Trials { plan, slot, .. } = &self.pattern else { return primary.add(out, amplitude) };
        for on in
            (first / slot..=(first + BLOCK as u64 - 1) / slot).filter_map(|number| primary_on(plan, *slot, number))
        {
            let [start, end] = [on.start, on.end].map(|at| (at.saturating_sub(first) as usize).min(BLOCK));
            primary.add(&mut out[start..end], amplitude);
        }
    }
}

/// When the PU is on in slot `number`.
pub(crate) fn primary_on(plan: &Plan, slot: u64, number: u64) -> Option<Range<u64>> {
    let (round, role) = plan.slot(number);
    plan.trial(round, role).onset.map(|onset| number * slot + onset..number * slot + plan.window + HANGOVER)
}

impl Waveform for Program {
    fn fill(&self, channel: usize, first: i64, out: &mut [Complex32]) {
        let Some(&carries) = self.channels.get(channel) else { return out.fill(Complex32::ZERO) };
        let (before, mut out) = out.split_at_mut(((-first).max(0) as usize).min(out.len()));
        before.fill(Complex32::ZERO);
        let mut at = first.max(0) as u64;
        while !out.is_empty() {
            let (index, offset) = (at / BLOCK as u64, at as usize % BLOCK);
            let (part, rest) = out.split_at_mut((BLOCK - offset).min(out.len()));
            if part.len() == BLOCK {
                self.fill_block(carries, index, part);
            } else {
                let mut block = [Complex32::ZERO; BLOCK];
                self.fill_block(carries, index, &mut block);
                part.copy_from_slice(&block[offset..][..part.len()]);
            }
            (at, out) = (at + part.len() as u64, rest);
        }
    }
}
