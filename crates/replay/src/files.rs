//! The captures that a scenario or the settings name: the waveform of an injected PU, and the noise alone.

use crate::capture::Capture;
use crate::front_end::CaptureFrontEnd;
use crate::noise_capture::{Likeness, noise_alone};
use fdsense_capture::Options;
use fdsense_dsp::{Complex32, Moments, shift_and_scale};
use fdsense_model::Hertz;
use fdsense_pipeline::estimate::{NoiseEstimate, SampleBudget};
use fdsense_pipeline::setup::{CaptureReader, NoiseAlone};
use fdsense_pipeline::source::{LEAD, Pass, ReceivedStream, State};
use fdsense_support::{Result, Stop, bad_input};
use std::fmt::Debug;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

const FEWEST_SAMPLES: usize = 2048;

#[derive(Debug)]
struct CachedWaveform {
    path: String,
    samples: Arc<[Complex32]>,
}

#[derive(Debug)]
pub struct CaptureFiles {
    stop: Stop,
    /// A sweep asks for the same one at every point.
    last: Mutex<Option<CachedWaveform>>,
}

impl CaptureFiles {
    pub fn new(stop: &Stop) -> Self {
        Self { stop: stop.clone(), last: Mutex::default() }
    }
}

impl CaptureReader for CaptureFiles {
    fn waveform(&self, path: &str) -> Result<Arc<[Complex32]>> {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = last.as_ref().filter(|known| known.path == path) {
            return Ok(Arc::clone(&known.samples));
        }
        let samples = at_unit_power(path, &self.stop).map_err(|e| e.within("pu-capture"))?;
        *last = Some(CachedWaveform { path: path.to_owned(), samples: Arc::clone(&samples) });
        Ok(samples)
    }

    fn noise_alone(&self, path: &Path, rate: Hertz) -> Result<NoiseAlone> {
        noise_alone(
            path,
            &Capture::default(),
            Likeness { rate: Some(rate), full_scale: None },
            &mut Vec::new(),
            &self.stop,
        )
    }
}

fn at_unit_power(path: &str, stop: &Stop) -> Result<Arc<[Complex32]>> {
    let mut samples = signal_in(path, stop)?;
    stop.check()?;
    let moments = Moments::of(&samples, f32::INFINITY);
    if samples.len() < FEWEST_SAMPLES || moments.ac_power() == 0.0 {
        return Err(bad_input!(
            "{path} has too little signal to be a PU",
            "use a capture with {FEWEST_SAMPLES} samples of it or more"
        ));
    }
    let dc = Complex32::new(moments.mean.re as f32, moments.mean.im as f32);
    shift_and_scale(&mut samples, dc, moments.ac_power().sqrt().recip() as f32);
    Ok(samples.into())
}

/// The clear bursts among the capture's first samples, or all of those if it has none.
fn signal_in(path: &str, stop: &Stop) -> Result<Vec<Complex32>> {
    let options = Options { stop: stop.clone(), ..Options::default() };
    let mut stream = ReceivedStream::new(CaptureFrontEnd::open(path.as_ref(), &options)?, None, stop);
    // Its bursts may well have a carrier at the centre.
    stream.follows_dc = false;
    let gate = NoiseEstimate::of(&mut stream, SampleBudget::idle(LEAD)).ok().and_then(|noise| noise.gate);
    stream.require_usable()?;
    stream.begin_pass(Pass { gate, normalisation: None, is_last: true })?;
    let mut all = Vec::new();
    let mut bursts = Vec::new();
    while (all.len() as u64) < LEAD
        && let Some((position, samples)) = stream.next_stretch()?
    {
        let moments = Moments::of(samples, f32::INFINITY);
        all.extend_from_slice(samples);
        // Not the margins around a burst, which are noise.
        let is_loud = moments.ac_power() > 0.0 && gate.is_some_and(|gate| !gate.passes(&moments));
        if position.state == State::Burst && is_loud {
            bursts.extend_from_slice(samples);
        }
    }
    Ok(if bursts.len() >= FEWEST_SAMPLES { bursts } else { all })
}
