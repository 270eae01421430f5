//! Holds finished windows back until a detector that takes batches has scored them.

use super::framer::{Window, Windows};
use super::schedule::WindowSchedule;
use fdsense_support::Result;

const MOST_WINDOWS: usize = 256;
/// 32 MB.
const MOST_SAMPLES: usize = 1 << 22;

/// Windows come out in the order in which they went in, each with its `Note`. Any other detector's come out at once.
pub struct Batcher<Note = ()> {
    waiting: Vec<(Window, Note)>,
}

impl<Note> Batcher<Note> {
    /// From now on, each of its windows must go through this.
    pub fn of<D: WindowSchedule + ?Sized>(windows: &mut Windows<D>) -> Self {
        windows.keep_samples();
        Self { waiting: Vec::new() }
    }

    #[inline]
    pub fn push<D: WindowSchedule + ?Sized>(
        &mut self,
        window: Window,
        note: Note,
        windows: &mut Windows<D>,
        mut take: impl FnMut(Window, Note) -> Result<()>,
    ) -> Result<()> {
        if windows.scorer.is_none() {
            return take(window, note);
        }
        self.waiting.push((window, note));
        if self.waiting.len() < MOST_WINDOWS && windows.kept_samples.len() < MOST_SAMPLES {
            return Ok(());
        }
        self.flush(windows, take)
    }

    pub fn waiting(&self) -> u64 {
        self.waiting.len() as u64
    }

    pub fn flush<D: WindowSchedule + ?Sized>(
        &mut self,
        windows: &mut Windows<D>,
        mut take: impl FnMut(Window, Note) -> Result<()>,
    ) -> Result<()> {
        let Some(scorer) = windows.scorer.clone().filter(|_| !self.waiting.is_empty()) else { return Ok(()) };
        let statistics = scorer.statistics(windows.take_samples(), self.waiting.len())?;
        for ((mut window, note), statistic) in self.waiting.drain(..).zip(statistics) {
            window.observation.statistic = statistic;
            take(window, note)?;
        }
        Ok(())
    }
}
