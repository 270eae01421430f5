//! Detections, written as CSV or as SigMF annotations.

use fdsense_capture::sigmf::{self, SigmfMetadata};
use fdsense_capture::{Annotation, CaptureMetadata, Writer, WriterOptions};
use fdsense_model::{Hertz, Power};
use fdsense_pipeline::sink::Detection;
use fdsense_pipeline::source::{Channel, Extent, ReceivedStream};
use fdsense_support::output::{self, Existing, Pending};
use fdsense_support::{Error, Result, bad_input};
use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

const CSV_HEADER: &str = "time_s,length_s,power_dbfs,first_sample,samples";

pub(crate) struct DetectionFile {
    destination: Destination,
    rate: Hertz,
    band: [Hertz; 2],
}

enum Destination {
    Nowhere,
    Closed,
    StandardOutput,
    Csv(Pending, BufWriter<std::fs::File>),
    /// Viewers want the samples beside the annotations. Bare samples are linked there, and others copied.
    Linked {
        notes: SigmfMetadata,
        metadata: Pending,
        link: PathBuf,
        target: PathBuf,
    },
    Copied(Rc<RefCell<Writer>>),
}

impl DetectionFile {
    pub fn create(
        path: Option<&Path>,
        existing: Existing,
        capture: &CaptureMetadata,
        stream: &mut ReceivedStream<'_>,
    ) -> Result<Self> {
        let rate = stream.clock_rate();
        let band = stream.channel().map_or([Hertz(-rate.0 / 2.0), Hertz(rate.0 / 2.0)], Channel::edges);
        let mut log = Self { destination: Destination::Nowhere, rate, band };
        let Some(path) = path else { return Ok(log) };
        output::refuse_input(path, &capture.files)?;
        log.destination = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            _ if path == Path::new("-") => Destination::StandardOutput,
            "sigmf-meta" => sigmf_destination(path, existing, capture, stream)?,
            "csv" => {
                let pending = Pending::create(path, existing)?;
                let file = pending.file().try_clone().map_err(|e| Error::writing(path, &e))?;
                Destination::Csv(pending, BufWriter::new(file))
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
        match &mut self.destination {
            Destination::Nowhere => Ok(()),
            Destination::Linked { notes, .. } => notes.annotate(annotation()),
            Destination::Copied(writer) => {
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
        match &mut self.destination {
            Destination::Csv(pending, file) => writeln!(file, "{line}").map_err(|e| Error::writing(pending.path(), &e)),
            Destination::StandardOutput => match writeln!(io::stdout(), "{line}") {
                Err(e) if e.kind() == io::ErrorKind::BrokenPipe => {
                    self.destination = Destination::Closed;
                    Ok(())
                }
                written => written.map_err(|e| Error::writing(Path::new("standard output"), &e)),
            },
            _ => Ok(()),
        }
    }

    /// The reader of standard output has gone.
    pub fn is_closed(&self) -> bool {
        matches!(self.destination, Destination::Closed)
    }

    pub fn finish(self) -> Result<()> {
        match self.destination {
            Destination::Nowhere | Destination::Closed | Destination::StandardOutput => Ok(()),
            Destination::Csv(pending, mut file) => {
                file.flush().map_err(|e| Error::writing(pending.path(), &e))?;
                pending.commit()
            }
            Destination::Copied(writer) => {
                Rc::into_inner(writer).map_or(Ok(()), |writer| writer.into_inner().finish().map(drop))
            }
            Destination::Linked { notes, mut metadata, link, target } => {
                metadata.write(notes.text().as_bytes())?;
                if link.canonicalize().ok().as_ref() != Some(&target) {
                    output::link(&target, &link)?;
                }
                metadata.commit()
            }
        }
    }
}

fn sigmf_destination(
    path: &Path,
    existing: Existing,
    capture: &CaptureMetadata,
    stream: &mut ReceivedStream<'_>,
) -> Result<Destination> {
    let [metadata, link] = sigmf::pair_paths(path);
    let encoding = capture.encoding.value;
    let center_frequency = capture.center_frequency.map(|known| known.value);
    let bare = capture.bare_samples.as_ref().filter(|_| SigmfMetadata::can_describe(encoding) && !capture.has_gaps);
    if let Some(target) = bare.and_then(|samples| samples.canonicalize().ok()) {
        if link.canonicalize().ok().as_ref() != Some(&target) {
            output::refuse_input(&link, &capture.files)?;
            output::refuse_existing(&link, existing)?;
        }
        let notes = SigmfMetadata::new(encoding, stream.clock_rate(), center_frequency)?;
        return Ok(Destination::Linked { notes, metadata: Pending::create(&metadata, existing)?, link, target });
    }
    output::refuse_input(&link, &capture.files)?;
    let format = Some(encoding).filter(|&encoding| SigmfMetadata::can_describe(encoding));
    let options = WriterOptions { format, sample_rate: stream.clock_rate(), center_frequency, existing, length: 0 };
    let writer = Rc::new(RefCell::new(Writer::create(path, &options)?));
    let copy = Rc::clone(&writer);
    let mut before = Extent::default();
    stream.observe(Some(Box::new(move |samples, at| {
        let writer = &mut *copy.borrow_mut();
        if let Some(notes) = writer.notes.as_mut().filter(|_| at.gaps != before.gaps) {
            // SigMF marks a gap by a jump, so one of unknown length is written as one sample.
            notes.gap(at.index, (at.lost - before.lost).max(1))?;
        }
        before = at;
        writer.write(samples)
    })));
    Ok(Destination::Copied(writer))
}
