//! A live stream, written as SigMF in such a way that it opens whenever the program is killed.

use super::program::primary_on;
use crate::captures::PRIMARY;
use crate::pipeline::Plan;
use crate::samples::Schedule;
use crate::{Complex32, Error, Result};
use fdsense_capture::Annotation;
use fdsense_capture::sigmf::{self, CHECKED_SAMPLES, Notes};
use fdsense_dsp::{Encoding, Moments};
use fdsense_support::output::{self, Existing};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const CHECKPOINT_EVERY: Duration = Duration::from_millis(250);

pub(super) struct Recorder {
    pub notes: Notes,
    /// The metadata, then the data.
    paths: [PathBuf; 2],
    data: BufWriter<File>,
    encoding: Encoding,
    clipping_level: f32,
    bytes: Vec<u8>,
    written: u64,
    lost: u64,
    /// Set where a real PU follows this plan.
    primary: Option<(Plan, Schedule)>,
    /// Runs that may yet grow: the PU's, and the overloads'.
    open: [Option<Range<u64>>; 2],
    next_checkpoint: Instant,
}

impl Recorder {
    pub fn create(
        path: &Path,
        encoding: Encoding,
        clipping_level: f32,
        notes: Notes,
        primary: Option<(Plan, Schedule)>,
        existing: Existing,
    ) -> Result<Self> {
        let paths = sigmf::pair_paths(path);
        paths.iter().try_for_each(|path| output::refuse_existing(path, existing))?;
        // An old name may be a link to another capture, which must not be written through.
        if paths[1].is_file() {
            std::fs::remove_file(&paths[1]).map_err(|e| Error::writing(&paths[1], &e))?;
        }
        let data =
            BufWriter::with_capacity(1 << 20, File::create(&paths[1]).map_err(|e| Error::writing(&paths[1], &e))?);
        let (bytes, next_checkpoint) = (Vec::new(), Instant::now());
        let mut recorder = Self {
            notes,
            paths,
            data,
            encoding,
            clipping_level,
            bytes,
            written: 0,
            lost: 0,
            primary,
            open: [None, None],
            next_checkpoint,
        };
        recorder.checkpoint().map(|()| recorder)
    }

    pub fn gap(&mut self, lost: u64) -> Result<()> {
        self.lost += lost;
        self.notes.gap(self.written, lost)
    }

    /// Stores `samples`, and rounds them as stored, so that a replay sees exactly what the live run does.
    pub fn write(&mut self, samples: &mut [Complex32]) -> Result<()> {
        self.bytes.clear();
        self.encoding.encode(samples, &mut self.bytes);
        self.encoding.decode(&self.bytes, samples);
        self.data.write_all(&self.bytes).map_err(|e| Error::writing(&self.paths[1], &e))?;
        let span = self.written..self.written + samples.len() as u64;
        for on in self.primary_within(&span) {
            self.mark(0, on)?;
        }
        if Moments::of(samples, self.clipping_level).clipped > 0 {
            self.mark(1, span.clone())?;
        }
        self.written = span.end;
        if Instant::now() >= self.next_checkpoint { self.checkpoint() } else { Ok(()) }
    }

    /// The parts of `span`, in samples of the file, in which the PU is on.
    fn primary_within(&self, span: &Range<u64>) -> Vec<Range<u64>> {
        let Some((plan, schedule)) = &self.primary else { return Vec::new() };
        let shift = self.lost as i64 - schedule.origin;
        let [first, end] = [span.start, span.end].map(|index| (index as i64 + shift).max(0) as u64);
        let all =
            (first / schedule.slot..=end / schedule.slot).filter_map(|number| primary_on(plan, schedule.slot, number));
        let inside = all.map(|on| on.start.max(first)..on.end.min(end)).filter(|on| !on.is_empty());
        inside.map(|on| (on.start as i64 - shift) as u64..(on.end as i64 - shift) as u64).collect()
    }

    fn mark(&mut self, kind: usize, span: Range<u64>) -> Result<()> {
        match &mut self.open[kind] {
            Some(open) if open.end == span.start => open.end = span.end,
            open => {
                open.replace(span).into_iter().try_for_each(|ended| self.notes.annotate(annotation(kind, ended)))?
            }
        }
        Ok(())
    }

    fn save(&mut self, finished: bool) -> Result<()> {
        let flushed = self.data.flush().map_err(|e| Error::writing(&self.paths[1], &e));
        for kind in 0..2 {
            self.open[kind].take().into_iter().try_for_each(|open| self.notes.annotate(annotation(kind, open))).ok();
        }
        flushed?;
        if finished {
            self.notes.global.shift_remove(CHECKED_SAMPLES);
            return output::write(&self.paths[0], self.notes.text().as_bytes(), Existing::Replace);
        }
        self.notes.set(CHECKED_SAMPLES, self.written.into());
        output::replace_unsynced(&self.paths[0], self.notes.text().as_bytes())
    }

    /// Says how far the metadata is complete. A reader goes no further, since a gap after that may be unmarked.
    fn checkpoint(&mut self) -> Result<()> {
        let began = Instant::now();
        self.save(false)?;
        self.next_checkpoint = Instant::now() + CHECKPOINT_EVERY.max(20 * began.elapsed());
        Ok(())
    }

    /// Returns the files and the number of samples.
    pub fn finish(mut self) -> Result<(Vec<PathBuf>, u64)> {
        self.save(true).map(|()| (self.paths.to_vec(), self.written))
    }
}

fn annotation(kind: usize, Range { start, end }: Range<u64>) -> Annotation {
    Annotation { start, end, label: [PRIMARY, "overload"][kind].to_owned(), band: None }
}
