//! Detections, written as CSV or as SigMF annotations.

use fdsense_capture::sigmf::{self, SigmfMetadata};
use fdsense_capture::{Annotation, CaptureMetadata, Writer, WriterOptions};
use fdsense_model::{Decibels, Hertz, Power};
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_pipeline::sink::{Detection, DetectionLog};
use fdsense_pipeline::source::{Channel, Extent, ReceivedStream};
use fdsense_support::output::{self, LineWriter, Overwrite, Pending};
use fdsense_support::{Result, bad_input};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const COLUMNS: &str = "time_s,length_s,power_dbfs,first_sample,samples";
const CHANNEL_COLUMNS: &str = ",channel,lower_edge_hz,upper_edge_hz";

pub(crate) struct DetectionFile<'a> {
    /// Set to keep the lines of CSV in memory too.
    pub rows: Option<String>,
    path: Option<&'a Path>,
    settings: &'a Settings,
    capture: &'a CaptureMetadata,
    destination: Destination,
    rate: Hertz,
    band: [Hertz; 2],
    /// Empty for a single band.
    channels: &'a [Channel],
}

enum Destination {
    Nowhere,
    Csv(LineWriter),
    /// Viewers want the samples beside the annotations. Bare samples are linked there, and others copied.
    Linked {
        notes: SigmfMetadata,
        metadata: Pending,
        link: PathBuf,
        target: PathBuf,
    },
    Copied(Rc<RefCell<Writer>>),
}

impl DetectionLog for DetectionFile<'_> {
    fn start(&mut self, stream: &mut ReceivedStream<'_>) -> Result<()> {
        let Some(path) = self.path else { return Ok(()) };
        let overwrite = settings::overwrite(self.settings);
        overwrite.refuse_own_file(path)?;
        self.destination = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "sigmf-meta" => sigmf_destination(path, overwrite, self.capture, stream)?,
            kind if kind == "csv" || path == Path::new("-") => {
                let create = if stream.front_end().is_repeatable() { LineWriter::create } else { LineWriter::in_place };
                Destination::Csv(create(path, &overwrite)?)
            }
            _ => {
                return Err(bad_input!(
                    "[key:detections] needs a .csv or .sigmf-meta name",
                    "use one of those, or - for CSV on standard output"
                ));
            }
        };
        self.write_line(&self.header()).map(drop)
    }

    fn write(&mut self, detection: &Detection) -> Result<bool> {
        self.add(detection).or_else(|error| self.settings.stop.record().end_early(error).map(|()| false))
    }
}

impl<'a> DetectionFile<'a> {
    fn add(&mut self, detection: &Detection) -> Result<bool> {
        let &Detection { start, end, channel, .. } = detection;
        let band = channel.map_or(self.band, |index| self.channels[index].edges());
        let annotation = || Annotation { start, end, label: "detection".to_owned(), band: Some(band) };
        match &mut self.destination {
            Destination::Linked { notes, .. } => notes.annotate(annotation())?,
            Destination::Copied(writer) => {
                writer.borrow_mut().notes.as_mut().map_or(Ok(()), |notes| notes.annotate(annotation()))?
            }
            Destination::Nowhere | Destination::Csv(_) => {}
        }
        if self.rows.is_none() && !matches!(self.destination, Destination::Csv(_)) {
            return Ok(true);
        }
        let line = self.line(detection, band);
        self.rows.iter_mut().for_each(|rows| rows.extend([&line, "\n"]));
        self.write_line(&line)
    }

    fn line(&self, &Detection { start, end, lost, power, channel, .. }: &Detection, band: [Hertz; 2]) -> String {
        let (samples, Decibels(power)) = (end - start, Power(power).to_decibels());
        let [time, length] = [start.saturating_add(lost), samples].map(|count| count as f64 / self.rate.0);
        let [Hertz(low), Hertz(high)] = band;
        let place = channel.map(|index| format!(",{index},{low:.3},{high:.3}")).unwrap_or_default();
        format!("{time:.9},{length:.9},{power:.3},{start},{samples}{place}")
    }

    pub fn new(
        path: Option<&'a Path>,
        settings: &'a Settings,
        capture: &'a CaptureMetadata,
        stream: &ReceivedStream<'_>,
        channels: &'a [Channel],
    ) -> Self {
        let rate = stream.clock_rate();
        let band = stream.channel().map_or([Hertz(-rate.0 / 2.0), Hertz(rate.0 / 2.0)], Channel::edges);
        Self { rows: None, path, settings, capture, destination: Destination::Nowhere, rate, band, channels }
    }

    pub fn header(&self) -> String {
        [COLUMNS, if self.channels.is_empty() { "" } else { CHANNEL_COLUMNS }].concat()
    }

    /// Returns false if the reader of standard output has gone.
    fn write_line(&mut self, line: &str) -> Result<bool> {
        match &mut self.destination {
            Destination::Csv(file) => file.write_line(format_args!("{line}")),
            _ => Ok(true),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self.destination {
            Destination::Nowhere => Ok(()),
            Destination::Csv(file) => file.commit(),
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
    overwrite: Overwrite,
    capture: &CaptureMetadata,
    stream: &mut ReceivedStream<'_>,
) -> Result<Destination> {
    let [metadata, link] = sigmf::pair_paths(path);
    let encoding = capture.encoding.value;
    let center_frequency = capture.center_frequency.map(|known| known.value);
    let can_link = SigmfMetadata::can_describe(encoding) && !capture.has_gaps;
    if can_link && let Some(target) = capture.bare_samples.as_ref().and_then(|samples| samples.canonicalize().ok()) {
        if link.canonicalize().ok().as_ref() != Some(&target) {
            overwrite.check(&link)?;
        }
        let notes = SigmfMetadata::new(encoding, stream.clock_rate(), center_frequency)?;
        return Ok(Destination::Linked { notes, metadata: Pending::create(&metadata, &overwrite)?, link, target });
    }
    let format = Some(encoding).filter(|&encoding| SigmfMetadata::can_describe(encoding));
    let options = WriterOptions { format, sample_rate: stream.clock_rate(), center_frequency, overwrite, length: 0 };
    let writer = Rc::new(RefCell::new(Writer::create(path, &options)?));
    let copy = Rc::clone(&writer);
    let mut before = Extent::default();
    stream.observe(Some(Box::new(move |samples, at| {
        let writer = &mut *copy.borrow_mut();
        if let (Some(notes), true) = (&mut writer.notes, at.gaps != before.gaps) {
            // SigMF marks a gap by a jump, so one of unknown length is written as one sample.
            notes.gap(at.index, (at.lost - before.lost).max(1))?;
        }
        before = at;
        writer.write(samples)
    })));
    Ok(Destination::Copied(writer))
}
