//! A sink for a sequential detector: the powers of a window's blocks, as soon as conditioning gives them out.

use crate::medium::Medium;
use crate::receiver::SuReceiver;
use fdsense_dsp::Complex32;
use fdsense_dsp::detect::BlockPowers;
use fdsense_model::timeline::block_length;
use fdsense_pipeline::sink::{DetectedWindow, ProcessedBlock, Sink};
use fdsense_support::Result;
use std::ops::Range;

/// Takes the powers of a window's next blocks.
pub(super) trait SequentialDetector: Clone {
    fn take(&mut self, powers: &[f32]);
}

impl SequentialDetector for Vec<f32> {
    fn take(&mut self, powers: &[f32]) {
        self.extend_from_slice(powers);
    }
}

struct PowerSink<'a, D> {
    /// For a window that starts again after a gap.
    fresh: &'a D,
    detector: D,
    blocks: BlockPowers,
    powers: Vec<f32>,
    is_finished: bool,
}

impl<D: SequentialDetector> PowerSink<'_, D> {
    fn take(&mut self, conditioned: &[Complex32]) {
        self.powers.clear();
        self.blocks.push(conditioned, &mut self.powers);
        self.detector.take(&self.powers);
    }
}

impl<D: SequentialDetector> Sink for PowerSink<'_, D> {
    fn block(&mut self, block: ProcessedBlock<'_>) -> Result<()> {
        if block.is_first {
            self.blocks.take_open();
            self.detector.clone_from(self.fresh);
        }
        self.take(block.conditioned);
        block.conditioned.clear();
        Ok(())
    }

    fn window(&mut self, window: &DetectedWindow<'_>) -> Result<()> {
        self.take(window.samples);
        self.is_finished = true;
        Ok(())
    }

    fn windows_wanted(&self) -> u64 {
        u64::from(!self.is_finished)
    }
}

impl SuReceiver {
    /// `detector`, after a data phase that begins at `start`, with the PU on during `active`. `None` if it was cut
    /// short. `after_part` sees the detector whenever the medium has to wait for more samples.
    pub(super) fn feed<D: SequentialDetector>(
        &mut self,
        detector: &D,
        start: f64,
        active: &[Range<f64>],
        noise: &mut dyn Medium,
        mut after_part: impl FnMut(&D, &mut dyn Medium),
    ) -> Result<Option<D>> {
        let blocks = BlockPowers::new(block_length(self.resolved.sampled.sample_rate) as usize);
        let mut sink =
            PowerSink { fresh: detector, detector: detector.clone(), blocks, powers: Vec::new(), is_finished: false };
        self.receive(Some(start), &self.in_samples(start, active), noise, &mut sink, |sink, medium| {
            after_part(&sink.detector, medium)
        })?;
        Ok(sink.is_finished.then_some(sink.detector))
    }
}
