//! A capture as a front end.

use fdsense_capture::{Options, Reader};
use fdsense_dsp::{Complex32, Reading};
use fdsense_model::Hertz;
use fdsense_pipeline::source::{FrontEnd, MultiChannel};
use fdsense_support::{Result, Warning};
use std::path::{Path, PathBuf};

pub(crate) struct CaptureFrontEnd {
    pub reader: Reader,
    /// 1 Hz where it is unknown and does not matter.
    pub rate: Hertz,
    path: PathBuf,
    /// For opening it again.
    options: Options,
}

impl CaptureFrontEnd {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let reader = fdsense_capture::open(path, options)?;
        Ok(Self {
            rate: reader.description.sample_rate.map_or(Hertz(1.0), |known| known.value),
            options: Options { verify_sha512: false, known_length: reader.length_hint(), ..options.clone() },
            reader,
            path: path.to_owned(),
        })
    }
}

impl FrontEnd for CaptureFrontEnd {
    fn sample_rate(&self) -> Hertz {
        self.rate
    }

    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        self.reader.read(buffer)
    }

    fn is_repeatable(&self) -> bool {
        !self.reader.single_pass
    }

    fn read_from_the_start(&mut self) -> Result<()> {
        let warnings = std::mem::take(&mut self.reader.description.warnings);
        self.reader = fdsense_capture::open(&self.path, &self.options)?;
        self.reader.description.warnings = warnings;
        Ok(())
    }

    fn clipping_level(&self) -> f32 {
        let description = &self.reader.description;
        // A radio can clip below the full scale of the file that it was recorded in.
        let of_radio = description.global.get("fdsense:radio").and_then(|radio| radio["rx_full_scale"].as_f64());
        description.encoding.value.clipping_level().min(of_radio.map_or(f32::INFINITY, |level| level as f32))
    }

    fn length_hint(&self) -> Option<u64> {
        self.reader.length_hint()
    }

    fn warnings_so_far(&self) -> Vec<Warning> {
        self.reader.description.warnings.clone()
    }
}

impl MultiChannel for CaptureFrontEnd {}
