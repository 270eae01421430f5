//! The captures that a scenario or the settings name: the waveform of an injected PU, and the noise alone.

use crate::capture::Capture;
use crate::noise_capture::{Likeness, noise_alone};
use crate::primary_waveform::primary_waveform;
use fdsense_capture::Supplied;
use fdsense_dsp::Complex32;
use fdsense_model::Hertz;
use fdsense_pipeline::setup::{CaptureReader, NoiseAlone};
use fdsense_support::{Result, Stop};
use std::fmt::Debug;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Debug)]
struct CachedWaveform {
    /// The path, the format and the rate.
    asked: (String, Option<String>, Hertz),
    samples: Arc<[Complex32]>,
}

#[derive(Debug)]
pub struct CaptureFiles {
    stop: Stop,
    supplied: Supplied,
    /// A sweep asks for the same one at every point.
    last: Mutex<Option<CachedWaveform>>,
}

impl CaptureFiles {
    pub fn new(stop: &Stop, supplied: Supplied) -> Self {
        Self { stop: stop.clone(), supplied, last: Mutex::default() }
    }
}

impl CaptureReader for CaptureFiles {
    fn waveform(&self, path: &str, format: Option<&str>, rate: Hertz) -> Result<Arc<[Complex32]>> {
        let asked = (path.to_owned(), format.map(str::to_owned), rate);
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = last.as_ref().filter(|known| known.asked == asked) {
            return Ok(Arc::clone(&known.samples));
        }
        let samples =
            primary_waveform(path, format, rate, &self.supplied, &self.stop).map_err(|e| e.within("pu-capture"))?;
        *last = Some(CachedWaveform { asked, samples: Arc::clone(&samples) });
        Ok(samples)
    }

    fn noise_alone(&self, path: &Path, rate: Hertz) -> Result<NoiseAlone> {
        noise_alone(
            path,
            &Capture { supplied: self.supplied.clone(), ..Capture::default() },
            Likeness { rate: Some(rate), full_scale: None },
            &mut Vec::new(),
            &self.stop,
        )
    }

    fn for_run(&self, stop: &Stop) -> Arc<dyn CaptureReader> {
        Arc::new(Self::new(stop, self.supplied.clone()))
    }
}
