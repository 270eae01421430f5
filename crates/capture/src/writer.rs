//! Captures, written: a SigMF pair or archive, a WAV, or bare samples.

use crate::sigmf::{self, SigmfMetadata};
use crate::{format, names};
use fdsense_dsp::{Complex32, Encoding, Scalar};
use fdsense_model::Hertz;
use fdsense_support::output::{self, Overwrite, Pending};
use fdsense_support::{Error, Result, bad_input};
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

const FLUSH_AT: usize = 1 << 18;
const LARGEST_WAV: u64 = (1 << 32) - 1024;

#[derive(Clone, Debug, Default)]
pub struct WriterOptions {
    /// `None` takes the extension's format, or else cf32 (cs16 for WAV).
    pub format: Option<Encoding>,
    pub sample_rate: Hertz,
    pub center_frequency: Option<Hertz>,
    pub overwrite: Overwrite,
    /// How many samples will come, where that is known.
    pub length: u64,
}

enum OutputContainer {
    Bare(Pending),
    StandardOutput,
    Wav(Pending, hound::WavWriter<BufWriter<File>>),
    Pair { data: Pending, metadata: Pending },
    Archive { data: File, archive: Pending },
}

/// Nothing appears under its final name until [`Writer::finish`].
pub struct Writer {
    pub encoding: Encoding,
    /// Set for SigMF.
    pub notes: Option<SigmfMetadata>,
    /// The reader of standard output has gone, so more samples are of no use.
    pub closed: bool,
    path: PathBuf,
    sink: OutputContainer,
    bytes: Vec<u8>,
}

impl Writer {
    pub fn stores_the_rate(&self) -> bool {
        !matches!(self.sink, OutputContainer::Bare(_) | OutputContainer::StandardOutput)
    }

    /// The extension picks the container. No extension means a SigMF pair, and `-` bare samples on standard output.
    pub fn create(path: &Path, options: &WriterOptions) -> Result<Self> {
        options.overwrite.refuse_own_file(path)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let by_extension = format::lookup(&extension)?;
        let usual = Encoding::little_endian(if extension == "wav" { Scalar::I16 } else { Scalar::F32 });
        let mut encoding = options.format.or(by_extension).unwrap_or(usual);
        let pending = |path: &Path| Pending::create(path, &options.overwrite);
        let is_device = path.exists() && !path.is_file() && !path.is_dir();
        let sink = match extension.as_str() {
            _ if path == Path::new("-") => OutputContainer::StandardOutput,
            "" if is_device => OutputContainer::Bare(pending(path)?),
            "" | "sigmf-meta" | "sigmf-data" => {
                let [metadata, data] = sigmf::pair_paths(path);
                OutputContainer::Pair { metadata: pending(&metadata)?, data: pending(&data)? }
            }
            "sigmf" => {
                let archive = pending(path)?;
                let folder = path.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new("."));
                OutputContainer::Archive {
                    archive,
                    data: tempfile::tempfile_in(folder).map_err(|e| Error::writing(path, &e))?,
                }
            }
            "wav" => {
                encoding = if encoding.scalar == Scalar::I8 { Encoding::little_endian(Scalar::U8) } else { encoding };
                start_wav(pending(path)?, encoding, options)?
            }
            "gz" | "xz" | "zip" | "bz2" | "coco" | "sdriq" => {
                return Err(bad_input!(
                    "fdsense does not write .{extension} files",
                    "use .sigmf-meta, .sigmf, .wav or .cs16"
                ));
            }
            _ => {
                refuse_misleading_name(path, &extension, options)?;
                OutputContainer::Bare(pending(path)?)
            }
        };
        let is_sigmf = matches!(sink, OutputContainer::Pair { .. } | OutputContainer::Archive { .. });
        let notes = is_sigmf
            .then(|| SigmfMetadata::new(encoding, options.sample_rate, options.center_frequency))
            .transpose()?;
        Ok(Self { encoding, notes, closed: false, path: path.to_owned(), sink, bytes: Vec::new() })
    }

    pub fn write(&mut self, samples: &[Complex32]) -> Result<()> {
        if let OutputContainer::Wav(_, wav) = &mut self.sink {
            let mut values = samples.iter().flat_map(|sample| [sample.re, sample.im]);
            let written = if self.encoding.is_float() {
                values.try_for_each(|value| wav.write_sample(value))
            } else {
                values.try_for_each(|value| wav.write_sample(self.encoding.quantise(value) as i32))
            };
            return written.map_err(|e| wav_error(&self.path, e));
        }
        self.encoding.encode(samples, &mut self.bytes);
        if self.bytes.len() >= FLUSH_AT { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let written = match &mut self.sink {
            OutputContainer::Bare(data) | OutputContainer::Pair { data, .. } => data.file().write_all(&self.bytes),
            OutputContainer::Archive { data, .. } => data.write_all(&self.bytes),
            OutputContainer::StandardOutput => io::stdout().write_all(&self.bytes).and_then(|()| io::stdout().flush()),
            OutputContainer::Wav(..) => Ok(()),
        };
        self.bytes.clear();
        self.closed |= written.as_ref().is_err_and(|e| e.kind() == io::ErrorKind::BrokenPipe);
        if self.closed { Ok(()) } else { written.map_err(|e| Error::writing(&self.path, &e)) }
    }

    /// Returns the files that now exist.
    pub fn finish(mut self) -> Result<Vec<PathBuf>> {
        self.flush()?;
        let text = self.notes.as_ref().map(SigmfMetadata::text).unwrap_or_default();
        let finished = match self.sink {
            OutputContainer::StandardOutput => vec![],
            OutputContainer::Bare(data) => vec![data],
            OutputContainer::Wav(file, wav) => {
                wav.finalize().map_err(|e| wav_error(&self.path, e))?;
                vec![file]
            }
            OutputContainer::Pair { data, mut metadata } => {
                metadata.write(text.as_bytes())?;
                vec![data, metadata]
            }
            OutputContainer::Archive { data, archive } => {
                pack(&archive, &text, data).map_err(|e| Error::writing(&self.path, &e))?;
                vec![archive]
            }
        };
        let paths = finished.iter().map(|file| file.path().to_owned()).collect();
        output::commit_all(finished)?;
        Ok(paths)
    }
}

/// Bare samples have only their name to say how they are stored.
fn refuse_misleading_name(path: &Path, extension: &str, options: &WriterOptions) -> Result<()> {
    match (format::lookup(extension)?, options.format) {
        (None, None) => {
            return Err(bad_input!(
                "`.{extension}` names no sample format",
                "pass [key:format], or use .sigmf-meta, .wav or .cs16"
            ));
        }
        (Some(named), Some(given)) if named != given => {
            return Err(bad_input!(
                "[key:format] contradicts `.{extension}`, so the file would be misread",
                "make the two agree"
            ));
        }
        _ => {}
    }
    let hints = names::parse(&path.file_name().unwrap_or_default().to_string_lossy());
    if let Some(named_rate) = hints.sample_rate.filter(|&rate| rate != options.sample_rate) {
        return Err(bad_input!(
            "the name says {named_rate}, so the file would be misread",
            "pass that [key:sample-rate], or rename it"
        ));
    }
    Ok(())
}

fn start_wav(file: Pending, encoding: Encoding, options: &WriterOptions) -> Result<OutputContainer> {
    let rate = options.sample_rate;
    if encoding != Encoding::little_endian(encoding.scalar)
        || matches!(encoding.scalar, Scalar::U16 | Scalar::U32 | Scalar::F64)
    {
        return Err(bad_input!(
            "fdsense cannot write that format as WAV",
            "use cu8, cs16, cs24, cs32 or cf32, or write SigMF"
        ));
    }
    // The header also holds the bytes per second in 32 bits.
    if rate.0.fract() != 0.0 || rate.0 * encoding.sample_bytes() as f64 > f64::from(u32::MAX) {
        return Err(bad_input!("a WAV cannot hold the rate {rate}", "write SigMF instead"));
    }
    if options.length.saturating_mul(encoding.sample_bytes() as u64) > LARGEST_WAV {
        return Err(bad_input!("a WAV cannot hold more than 4 GiB", "shorten [key:duration], or write SigMF"));
    }
    let sample_format = if encoding.is_float() { hound::SampleFormat::Float } else { hound::SampleFormat::Int };
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: rate.0 as u32,
        bits_per_sample: encoding.bits as u16,
        sample_format,
    };
    let handle = file.file().try_clone().map_err(|e| Error::writing(file.path(), &e))?;
    let wav = hound::WavWriter::new(BufWriter::with_capacity(FLUSH_AT, handle), spec)
        .map_err(|e| wav_error(file.path(), e))?;
    Ok(OutputContainer::Wav(file, wav))
}

fn wav_error(path: &Path, error: hound::Error) -> Error {
    Error::writing(path, &if let hound::Error::IoError(e) = error { e } else { io::Error::other(error) })
}

fn pack(archive: &Pending, metadata: &str, mut data: File) -> io::Result<()> {
    let name = archive.path().file_stem().unwrap_or_default().to_string_lossy();
    let mut tar = tar::Builder::new(archive.file());
    let mut append = |suffix: &str, size: u64, bytes: &mut dyn io::Read| {
        let mut header = tar::Header::new_ustar();
        header.set_size(size);
        header.set_mode(0o644);
        tar.append_data(&mut header, format!("{name}/{name}.sigmf-{suffix}"), bytes)
    };
    append("meta", metadata.len() as u64, &mut metadata.as_bytes())?;
    let size = data.stream_position()?;
    data.rewind()?;
    append("data", size, &mut data)?;
    tar.finish()
}
