//! The SU's and the PU's test signals, as functions of the sample index.

use fdsense_dsp::{BLOCK, Complex32, shift_frequency};
use fdsense_pipeline::cancel::{fill_in_blocks, sent_block};
use fdsense_pipeline::frame::TrialPlan;
use fdsense_pipeline::random::RandomStream;
use std::ops::Range;

/// A tone's frequency, as a fraction of the sample rate: clear of both DC and the filters' edges.
pub(crate) const TONE: f64 = 0.125;
/// The PU stays on for this many samples after its window, for the filters' delay.
const HANGOVER: u64 = 8;

/// Digital powers, in units of full scale.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TxPowers {
    pub secondary: f64,
    pub primary: f64,
}

#[derive(Clone)]
pub(crate) enum Pattern {
    /// Each step for `length` samples in turn, over and over. `length` is a multiple of [`BLOCK`].
    Steps { length: u64, steps: Vec<TxPowers> },
    /// The SU is always on, and the PU comes on in each H1 trial. A trial starts every `slot` samples.
    Trials { powers: TxPowers, plan: Box<TrialPlan>, slot: u64 },
    /// A tone in place of noise.
    Tone(TxPowers),
}

impl Pattern {
    pub fn steady(powers: TxPowers) -> Self {
        Self::Steps { length: BLOCK as u64, steps: vec![powers] }
    }

    pub fn silence() -> Self {
        Self::steady(TxPowers::default())
    }
}

/// Which of the two signals are wanted.
#[derive(Clone, Copy)]
pub(crate) struct SignalSelection {
    pub secondary: bool,
    pub primary: bool,
}

#[derive(Clone)]
pub(crate) struct TestSignal {
    pub(crate) seed: u64,
    /// Makes this signal's random streams differ from those of every other.
    pub(crate) number: u64,
    pub(crate) pattern: Pattern,
}

impl TestSignal {
    pub fn fill_secondary(&self, first: i64, out: &mut [Complex32]) {
        self.fill(SignalSelection { secondary: true, primary: false }, first, out);
    }

    /// Writes the samples from `first` on. Before 0 they are zero.
    pub(crate) fn fill(&self, carries: SignalSelection, first: i64, out: &mut [Complex32]) {
        fill_in_blocks(first, out, |index, block| self.fill_block(carries, index, block));
    }

    fn fill_block(&self, carries: SignalSelection, index: u64, out: &mut [Complex32]) {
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

        let source = |signal: RandomStream| sent_block(signal, self.seed, self.number, index);
        if secondary > 0.0 {
            source(RandomStream::SentSecondary).fill(out, secondary);
        } else {
            out.fill(Complex32::ZERO);
        }
        if primary == 0.0 {
            return;
        }
        let mut primary_source = source(RandomStream::SentPrimary);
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
pub(crate) fn primary_on(plan: &TrialPlan, slot: u64, number: u64) -> Option<Range<u64>> {
    plan.trial_in(number).onset.map(|onset| number * slot + onset..number * slot + plan.window + HANGOVER)
}
