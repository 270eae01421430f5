//! A live stream, written as SigMF in such a way that it opens whenever the program is killed.

use crate::test_signal::primary_on;
use fdsense_capture::Annotation;
use fdsense_capture::sigmf::{self, CHECKED_SAMPLES, PRIMARY_LABEL, SigmfMetadata};
use fdsense_dsp::{Complex32, Encoding, Moments};
use fdsense_pipeline::frame::{SlotTiming, TrialPlan};
use fdsense_support::output::{self, Overwrite};
use fdsense_support::{Error, Result};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const CHECKPOINT_EVERY: Duration = Duration::from_millis(250);

const OVERLOAD_LABEL: &str = "overload";

/// When a real PU is on.
pub(crate) struct SentPrimary {
    pub plan: TrialPlan,
    pub schedule: SlotTiming,
}

#[derive(Default)]
pub(crate) struct RecordedFiles {
    pub files: Vec<PathBuf>,
    pub samples: u64,
}

/// Annotations of one label, of which the last may yet grow.
struct Marks {
    label: &'static str,
    open: Option<Range<u64>>,
}

impl Marks {
    fn add(&mut self, samples: Range<u64>, notes: &mut SigmfMetadata) -> Result<()> {
        match &mut self.open {
            Some(open) if open.end == samples.start => open.end = samples.end,
            _ => {
                self.close(notes)?;
                self.open = Some(samples);
            }
        }
        Ok(())
    }

    fn close(&mut self, notes: &mut SigmfMetadata) -> Result<()> {
        let Some(Range { start, end }) = self.open.take() else { return Ok(()) };
        notes.annotate(Annotation { start, end, label: self.label.to_owned(), band: None })
    }
}

pub(crate) struct Recorder {
    pub notes: SigmfMetadata,
    metadata_path: PathBuf,
    data_path: PathBuf,
    data: BufWriter<File>,
    encoding: Encoding,
    clipping_level: f32,
    bytes: Vec<u8>,
    written: u64,
    lost: u64,
    primary: Option<SentPrimary>,
    primary_marks: Marks,
    overload_marks: Marks,
    next_checkpoint: Instant,
}

impl Recorder {
    pub fn create(
        path: &Path,
        encoding: Encoding,
        clipping_level: f32,
        notes: SigmfMetadata,
        primary: Option<SentPrimary>,
        overwrite: &Overwrite,
    ) -> Result<Self> {
        let [metadata_path, data_path] = sigmf::pair_paths(path);
        overwrite.check(&metadata_path)?;
        overwrite.check(&data_path)?;
        // An old name may be a link to another capture, which must not be written through.
        if data_path.is_file() {
            std::fs::remove_file(&data_path).map_err(|e| Error::writing(&data_path, &e))?;
        }
        let data =
            BufWriter::with_capacity(1 << 20, File::create(&data_path).map_err(|e| Error::writing(&data_path, &e))?);
        let mut recorder = Self {
            notes,
            metadata_path,
            data_path,
            data,
            encoding,
            clipping_level,
            bytes: Vec::new(),
            written: 0,
            lost: 0,
            primary,
            primary_marks: Marks { label: PRIMARY_LABEL, open: None },
            overload_marks: Marks { label: OVERLOAD_LABEL, open: None },
            next_checkpoint: Instant::now(),
        };
        recorder.checkpoint()?;
        [&recorder.metadata_path, &recorder.data_path].into_iter().for_each(|path| overwrite.note_written(path));
        Ok(recorder)
    }

    pub fn gap(&mut self, lost: u64) -> Result<()> {
        self.lost += lost;
        self.notes.gap(self.written, lost)
    }

    /// Rounds `samples` as they are stored, so that a replay sees exactly what the live run does.
    fn store(&mut self, samples: &mut [Complex32]) -> Result<()> {
        self.bytes.clear();
        self.encoding.encode(samples, &mut self.bytes);
        self.encoding.decode(&self.bytes, samples);
        self.data.write_all(&self.bytes).map_err(|e| Error::writing(&self.data_path, &e))
    }

    /// Stores and rounds the sensed `samples`, interleaved with those of the `reference` channel if there is one.
    pub fn write(&mut self, samples: &mut [Complex32], reference: &mut [Complex32]) -> Result<()> {
        if reference.is_empty() {
            self.store(samples)?;
        } else {
            let mut pairs = Vec::from_iter(samples.iter().zip(&*reference).map(|(sensed, tapped)| [*sensed, *tapped]));
            self.store(pairs.as_flattened_mut())?;
            for ((sensed, tapped), rounded) in samples.iter_mut().zip(reference).zip(pairs) {
                [*sensed, *tapped] = rounded;
            }
        }
        let span = self.written..self.written + samples.len() as u64;
        for on in self.primary_within(&span) {
            self.primary_marks.add(on, &mut self.notes)?;
        }
        if Moments::of(samples, self.clipping_level).clipped() > 0 {
            self.overload_marks.add(span.clone(), &mut self.notes)?;
        }
        self.written = span.end;
        if Instant::now() >= self.next_checkpoint { self.checkpoint() } else { Ok(()) }
    }

    /// The parts of `span`, in samples of the file, in which the PU is on.
    fn primary_within(&self, span: &Range<u64>) -> Vec<Range<u64>> {
        let Some(SentPrimary { plan, schedule }) = &self.primary else { return Vec::new() };
        let shift = self.lost as i64 - schedule.origin;
        let [first, end] = [span.start, span.end].map(|index| (index as i64 + shift).max(0) as u64);
        let all =
            (first / schedule.slot..=end / schedule.slot).filter_map(|number| primary_on(plan, schedule.slot, number));
        let inside = all.map(|on| on.start.max(first)..on.end.min(end)).filter(|on| !on.is_empty());
        inside.map(|on| (on.start as i64 - shift) as u64..(on.end as i64 - shift) as u64).collect()
    }

    fn save(&mut self, finished: bool) -> Result<()> {
        let flushed = self.data.flush().map_err(|e| Error::writing(&self.data_path, &e));
        // Full metadata is no reason to lose what it holds.
        self.primary_marks.close(&mut self.notes).ok();
        self.overload_marks.close(&mut self.notes).ok();
        flushed?;
        if finished {
            self.notes.global.shift_remove(CHECKED_SAMPLES);
        } else {
            self.notes.set(CHECKED_SAMPLES, self.written.into());
        }
        output::rewrite(&self.metadata_path, self.notes.text().as_bytes(), finished)
    }

    /// Records how far the metadata is complete. A reader goes no further, since a gap after that may be unmarked.
    fn checkpoint(&mut self) -> Result<()> {
        let began = Instant::now();
        self.save(false)?;
        self.next_checkpoint = Instant::now() + CHECKPOINT_EVERY.max(20 * began.elapsed());
        Ok(())
    }

    pub fn finish(mut self) -> Result<RecordedFiles> {
        self.save(true)?;
        Ok(RecordedFiles { files: vec![self.metadata_path, self.data_path], samples: self.written })
    }
}
