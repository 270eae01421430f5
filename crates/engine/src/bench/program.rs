//! The SU's and the PU's signals, as functions of time.

use crate::pipeline::{Plan, Signal};
use fdsense_dsp::{BLOCK, Complex32, Gaussian, shift_frequency};
use std::ops::Range;

/// The canceller gets the sent signal this many samples before its strongest path arrives.
pub(crate) const REFERENCE_LEAD: i64 = 32;
/// Where a tone lies, as a share of the sample rate: clear of both DC and the filters' edges.
pub(super) const TONE: f64 = 0.125;
/// The PU stays on for this many samples after its window, for the filters' delay.
const HANGOVER: u64 = 8;

/// Digital powers, in units of full scale.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Powers {
    pub secondary: f64,
    pub primary: f64,
}

#[derive(Clone)]
pub(super) enum Pattern {
    /// Each step for `length` samples in turn, over and over. `length` is a multiple of [`BLOCK`].
    Steps { length: u64, steps: Vec<Powers> },
    /// The SU is always on, and the PU comes on in each arrival trial. A trial starts every `slot` samples.
    Trials { powers: Powers, plan: Box<Plan>, slot: u64 },
    /// A tone in place of noise.
    Tone(Powers),
}

impl Pattern {
    pub fn steady(powers: Powers) -> Self {
        Self::Steps { length: BLOCK as u64, steps: vec![powers] }
    }

    pub fn silence() -> Self {
        Self::steady(Powers::default())
    }
}

/// Which of the two signals are wanted.
#[derive(Clone, Copy)]
pub(super) struct Carries {
    pub secondary: bool,
    pub primary: bool,
}

#[derive(Clone)]
pub(crate) struct Program {
    pub(super) seed: u64,
    /// Tells this program's random streams from those of every other.
    pub(super) number: u64,
    pub(super) pattern: Pattern,
}

impl Program {
    /// One that has the SU's part of program `number`.
    pub fn of_secondary(seed: u64, number: u64, power: f64) -> Self {
        Self { seed, number, pattern: Pattern::steady(Powers { secondary: power, primary: 0.0 }) }
    }

    pub fn fill_secondary(&self, first: i64, out: &mut [Complex32]) {
        self.fill(Carries { secondary: true, primary: false }, first, out);
    }

    /// Writes the samples from `first` on. Before 0 they are zero.
    pub(super) fn fill(&self, carries: Carries, first: i64, out: &mut [Complex32]) {
        let (before, mut out) = out.split_at_mut(((-first).max(0) as usize).min(out.len()));
        before.fill(Complex32::ZERO);
        let mut at = first.max(0) as u64;
        while !out.is_empty() {
            let index = at / BLOCK as u64;
            let offset = at as usize % BLOCK;
            let (part, rest) = out.split_at_mut((BLOCK - offset).min(out.len()));
            if part.len() == BLOCK {
                self.fill_block(carries, index, part);
            } else {
                let mut block = [Complex32::ZERO; BLOCK];
                self.fill_block(carries, index, &mut block);
                part.copy_from_slice(&block[offset..][..part.len()]);
            }
            at += part.len() as u64;
            out = rest;
        }
    }

    fn fill_block(&self, carries: Carries, index: u64, out: &mut [Complex32]) {
        let first = index * BLOCK as u64;
        let powers = match &self.pattern {
            Pattern::Steps { length, steps } => steps[(first / length) as usize % steps.len()],
            Pattern::Trials { powers, .. } | Pattern::Tone(powers) => *powers,
        };
        let secondary = if carries.secondary { powers.secondary.sqrt() as f32 } else { 0.0 };
        let primary = if carries.primary { powers.primary.sqrt() as f32 } else { 0.0 };
        if let Pattern::Tone(_) = self.pattern {
            return fill_tone(secondary + primary, out);
        }

        let source = |signal: Signal| Gaussian::new(signal.key(self.seed, self.number << 48 | index));
        if secondary > 0.0 {
            source(Signal::SentSecondary).fill(out, secondary);
        } else {
            out.fill(Complex32::ZERO);
        }
        if primary == 0.0 {
            return;
        }
        let mut primary_source = source(Signal::SentPrimary);
        let Pattern::Trials { plan, slot, .. } = &self.pattern else { return primary_source.add(out, primary) };
        let slots = first / slot..=(first + BLOCK as u64 - 1) / slot;
        for on in slots.filter_map(|number| primary_on(plan, *slot, number)) {
            let [start, end] = [on.start, on.end].map(|at| (at.saturating_sub(first) as usize).min(BLOCK));
            primary_source.add(&mut out[start..end], primary);
        }
    }
}

/// A block holds whole periods, so each starts at the same phase.
fn fill_tone(amplitude: f32, out: &mut [Complex32]) {
    out.fill(Complex32::new(amplitude, 0.0));
    shift_frequency(out, 0, TONE);
}

/// When the PU is on in slot `number`.
pub(super) fn primary_on(plan: &Plan, slot: u64, number: u64) -> Option<Range<u64>> {
    let (round, role) = plan.slot(number);
    plan.trial(round, role).onset.map(|onset| number * slot + onset..number * slot + plan.window + HANGOVER)
}
