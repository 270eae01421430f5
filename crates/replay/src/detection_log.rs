//! Detections, written as CSV or as SigMF annotations.

use fdsense_capture::sigmf::{self, Notes};
use fdsense_capture::{Annotation, Description, Writer, WriterOptions};
use fdsense_model::{Hertz, Power};
use fdsense_pipeline::source::{Channel, Extent, ReceivedStream};
use fdsense_support::output::{self, Existing, Pending};
use fdsense_support::{Error, Result, bad_input};
use std::cell::RefCell;
use std::fmt::Debug;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

const CSV_HEADER: &str = "time_s,length_s,power_dbfs,first_sample,samples";

/// A run of windows. Its ends count the samples of the file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detection {
    pub start: u64,
    pub end: u64,
    /// Samples lost before it, which count towards its time.
    pub lost: u64,
    pub windows: u64,
    pub power: f64,
}

impl Detection {
    pub fn extend(&mut self, next: &Self) {
        self.windows += next.windows;
        self.power += (next.power - self.power) * next.windows as f64 / self.windows as f64;
        self.end = next.end;
    }
}

pub(crate) struct Log {
    sink: Sink,
    rate: Hertz,
    band: [Hertz; 2],
}

enum Sink {
    Nowhere,
    Closed,
    StandardOutput,
    Csv(Pending, BufWriter<std::fs::File>),
    /// Viewers want the samples beside the annotations. Bare samples are linked there, and others copied.
    Linked {
        notes: Notes,
        metadata: Pending,
        link: PathBuf,
        target: PathBuf,
    },
    Copied(Rc<RefCell<Writer>>),
}

impl Log {
    pub fn create(
        path: Option<&Path>,
        existing: Existing,
        capture: &Description,
        stream: &mut ReceivedStream<'_>,
    ) -> Result<Self> {
        let rate = stream.clock_rate();
        let band = stream.channel().map_or([Hertz(-rate.0 / 2.0), Hertz(rate.0 / 2.0)], Channel::edges);
        let mut log = Self { sink: Sink::Nowhere, rate, band };
        let Some(path) = path else { return Ok(log) };
        output::refuse_input(path, &capture.files)?;
        log.sink = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            _ if path == Path::new("-") => Sink::StandardOutput,
            "sigmf-meta" => sigmf_sink(path, existing, capture, stream)?,
            "csv" => {
                let pending = Pending::create(path, existing)?;
                let file = pending.file().try_clone().map_err(|e| Error::writing(path, &e))?;
                Sink::Csv(pending, BufWriter::new(file))
            }
            _ => {
                return Err(bad_input!(
                    "[key:detections] needs a .csv or .sigmf-meta name",
                    "use one of those, or - for CSV on standard output"
                ));
            }
        };
        log.write_line(format_args!("{CSV_HEADER}"))?;
        Ok(log)
    }

    pub fn write(&mut self, detection: &Detection) -> Result<()> {
        let Detection { start, end, lost, power, .. } = *detection;
        let annotation = || Annotation { start, end, label: "detection".to_owned(), band: Some(self.band) };
        match &mut self.sink {
            Sink::Nowhere => Ok(()),
            Sink::Linked { notes, .. } => notes.annotate(annotation()),
            Sink::Copied(writer) => {
                writer.borrow_mut().notes.as_mut().map_or(Ok(()), |notes| notes.annotate(annotation()))
            }
            _ => {
                let [time, length] =
                    [start.saturating_add(lost), end - start].map(|samples| samples as f64 / self.rate.0);
                self.write_line(format_args!(
                    "{time:.9},{length:.9},{:.3},{start},{}",
                    Power(power).to_decibels().0,
                    end - start
                ))
            }
        }
    }

    fn write_line(&mut self, line: std::fmt::Arguments<'_>) -> Result<()> {
        match &mut self.sink {
            Sink::Csv(pending, file) => writeln!(file, "{line}").map_err(|e| Error::writing(pending.path(), &e)),
            Sink::StandardOutput => match writeln!(io::stdout(), "{line}") {
                Err(e) if e.kind() == io::ErrorKind::BrokenPipe => {
                    self.sink = Sink::Closed;
                    Ok(())
                }
                written => written.map_err(|e| Error::writing(Path::new("standard output"), &e)),
            },
            _ => Ok(()),
        }
    }

    /// The reader of standard output has gone.
    pub fn is_closed(&self) -> bool {
        matches!(self.sink, Sink::Closed)
    }

    pub fn finish(self) -> Result<()> {
        match self.sink {
            Sink::Nowhere | Sink::Closed | Sink::StandardOutput => Ok(()),
            Sink::Csv(pending, mut file) => {
                file.flush().map_err(|e| Error::writing(pending.path(), &e))?;
                pending.commit()
            }
            Sink::Copied(writer) => {
                Rc::into_inner(writer).map_or(Ok(()), |writer| writer.into_inner().finish().map(drop))
            }
            Sink::Linked { notes, mut metadata, link, target } => {
                metadata.write(notes.text().as_bytes())?;
                if link.canonicalize().ok().as_ref() != Some(&target) {
                    output::link(&target, &link)?;
                }
                metadata.commit()
            }
        }
    }
}

fn sigmf_sink(path: &Path, existing: Existing, capture: &Description, stream: &mut ReceivedStream<'_>) -> Result<Sink> {
    let [metadata, link] = sigmf::pair_paths(path);
    let encoding = capture.encoding.value;
    let center_frequency = capture.center_frequency.map(|known| known.value);
    let bare = capture.bare_samples.as_ref().filter(|_| Notes::can_describe(encoding) && !capture.has_gaps);
    if let Some(target) = bare.and_then(|samples| samples.canonicalize().ok()) {
        if link.canonicalize().ok().as_ref() != Some(&target) {
            output::refuse_input(&link, &capture.files)?;
            output::refuse_existing(&link, existing)?;
        }
        let notes = Notes::new(encoding, stream.clock_rate(), center_frequency)?;
        return Ok(Sink::Linked { notes, metadata: Pending::create(&metadata, existing)?, link, target });
    }
    output::refuse_input(&link, &capture.files)?;
    let format = Some(encoding).filter(|&encoding| Notes::can_describe(encoding));
    let options = WriterOptions { format, sample_rate: stream.clock_rate(), center_frequency, existing, length: 0 };
    let writer = Rc::new(RefCell::new(Writer::create(path, &options)?));
    let copy = Rc::clone(&writer);
    let mut before = Extent::default();
    stream.intake.tap = Some(Box::new(move |samples, at| {
        let writer = &mut *copy.borrow_mut();
        if let Some(notes) = writer.notes.as_mut().filter(|_| at.gaps != before.gaps) {
            // SigMF marks a gap by a jump, so one of unknown length is written as one sample.
            notes.gap(at.index, (at.lost - before.lost).max(1))?;
        }
        before = at;
        writer.write(samples)
    }));
    Ok(Sink::Copied(writer))
}
