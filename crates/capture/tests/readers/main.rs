//! Files built byte by byte as real programs write them.

mod channels;
mod gnuradio;
mod properties;
mod raw;
mod sigmf;
mod wav;

use fdsense_capture::{CaptureMetadata, Options, Reading, format, open};
use fdsense_dsp::Complex32;
use fdsense_support::Result;
use std::path::Path;

/// Samples that every format stores exactly.
fn ramp(length: usize) -> Vec<Complex32> {
    (0..length).map(|i| Complex32::new((i % 251) as f32 / 128.0 - 1.0, (i * 7 % 199) as f32 / 128.0 - 0.75)).collect()
}

fn bytes(samples: &[Complex32], name: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    format::parse(name).unwrap().encode(samples, &mut bytes);
    bytes
}

fn npy(kind: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape})}}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[derive(Debug)]
struct ReadCapture {
    samples: Vec<Complex32>,
    second_channel: Vec<Complex32>,
    /// The number of samples before each gap, and the number lost in it.
    gaps: Vec<(usize, u64)>,
    description: CaptureMetadata,
}

impl ReadCapture {
    fn warnings(&self) -> Vec<&str> {
        self.description.warnings.iter().map(|warning| warning.code.as_str()).collect()
    }

    fn rate_and_frequency(&self) -> [f64; 2] {
        [self.description.sample_rate, self.description.center_frequency].map(|known| known.map_or(0.0, |k| k.value.0))
    }
}

fn read(path: &Path, options: &Options) -> Result<ReadCapture> {
    let mut reader = open(path, options)?;
    let mut samples = Vec::new();
    let mut second_channel = Vec::new();
    let mut gaps = Vec::new();
    let mut buffer = [Complex32::ZERO; 37];
    loop {
        match reader.read(&mut buffer)? {
            Reading::Samples(count) => {
                samples.extend(&buffer[..count]);
                second_channel.extend(reader.second_channel());
            }
            Reading::Gap(lost) => gaps.push((samples.len(), lost)),
            _ => return Ok(ReadCapture { samples, second_channel, gaps, description: reader.description }),
        }
    }
}

/// Writes the files to a new folder, and reads the first.
fn read_files(files: &[(&str, &[u8])], options: &Options) -> Result<ReadCapture> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files.iter() {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    read(&folder.path().join(files[0].0), options)
}

fn read_file(name: &str, bytes: &[u8]) -> Result<ReadCapture> {
    read_files(&[(name, bytes)], &Options::default())
}

fn assert_refused(result: Result<ReadCapture>, expected: &str) {
    let error = result.map(|read| read.description).unwrap_err();
    assert!(error.to_string().contains(expected) && error.kind() == fdsense_support::ErrorKind::BadInput, "{error}");
}
