//! A capture as the waveform of an injected PU.

use super::replay::CaptureFeed;
use crate::samples::{LEAD, Labels, Source, State, Stream, require_usable};
use crate::{Complex32, Hertz, Result};
use fdsense_capture::Options;
use fdsense_dsp::{Moments, shift_and_scale};
use fdsense_support::bad_input;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

const FEWEST_SAMPLES: usize = 2048;

/// The last waveform, since a sweep asks for the same one at every point.
static LAST: Mutex<Option<(String, Arc<[Complex32]>)>> = Mutex::new(None);

/// The clear bursts among the capture's first samples, or all of those if it has none, at a mean power of 1.
pub(crate) fn read_waveform(path: &str) -> Result<Arc<[Complex32]>> {
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, samples)) = last.as_ref().filter(|last| last.0 == path) {
        return Ok(Arc::clone(samples));
    }
    let samples = read(path).map_err(|e| e.within("pu-capture"))?;
    Ok(Arc::clone(&last.insert((path.to_owned(), samples)).1))
}

fn read(path: &str) -> Result<Arc<[Complex32]>> {
    let feed = CaptureFeed::open(path.as_ref(), &Options::default())?;
    let mut stream = Stream::new(Source::new(Box::new(feed)), Hertz(1.0), Labels::default());
    let gate = stream.survey(LEAD, 0).ok().and_then(|survey| survey.gate);
    require_usable(&stream.source.health)?;
    stream.source.rewind(true)?;
    let (mut all, mut bursts) = (Vec::new(), Vec::new());
    stream.pass(gate, |stretch| {
        let moments = Moments::of(stretch.samples, f32::INFINITY);
        if moments.not_finite == 0 {
            all.extend_from_slice(stretch.samples);
            // Not the margins around a burst, which are noise.
            if stretch.state == State::Unused
                && moments.ac_power() > 0.0
                && gate.is_some_and(|gate| !gate.passes(&moments))
            {
                bursts.extend_from_slice(stretch.samples);
            }
        }
        if (all.len() as u64) < LEAD { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    let mut samples = if bursts.len() >= FEWEST_SAMPLES { bursts } else { all };
    let moments = Moments::of(&samples, f32::INFINITY);
    if samples.len() < FEWEST_SAMPLES || moments.ac_power() == 0.0 {
        return Err(bad_input!(
            "{path} has too little signal to be a PU",
            "use a capture with {FEWEST_SAMPLES} samples of it or more"
        ));
    }
    shift_and_scale(
        &mut samples,
        Complex32::new(moments.mean.re as f32, moments.mean.im as f32),
        moments.ac_power().sqrt().recip() as f32,
    );
    Ok(samples.into())
}
