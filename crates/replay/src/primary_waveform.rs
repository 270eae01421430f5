//! The waveform of an injected PU, from the capture that `--pu-capture` names.

use crate::front_end::CaptureFrontEnd;
use fdsense_capture::{Options, Supplied, format};
use fdsense_dsp::{Complex32, Complex64, Moments, energy, resampled_loop, shift_and_scale};
use fdsense_model::Hertz;
use fdsense_pipeline::estimate::{NoiseEstimate, SampleBudget};
use fdsense_pipeline::source::{LEAD, Pass, ReceivedStream, State};
use fdsense_support::{Error, ErrorKind, Result, Stop, bad_input};
use std::sync::Arc;

const FEWEST_SAMPLES: usize = 2048;
/// With less than this share of its power inside the new band, what is left of a signal is its noise.
const LEAST_IN_BAND: f64 = 0.01;

/// At `rate` and a mean power of 1. A capture whose own rate is unknown is taken to be at `rate`.
pub(crate) fn primary_waveform(
    path: &str,
    format: Option<&str>,
    rate: Hertz,
    supplied: &Supplied,
    stop: &Stop,
) -> Result<Arc<[Complex32]>> {
    let options = Options {
        format: format.map(format::parse).transpose()?,
        supplied: supplied.clone(),
        stop: stop.clone(),
        ..Options::default()
    };
    let front_end = CaptureFrontEnd::open(path.as_ref(), &options).map_err(with_own_format_flag)?;
    let own_rate = front_end.reader.description.sample_rate.map_or(rate, |known| known.value);
    let mut samples = signal_in(ReceivedStream::new(front_end, None, stop)).map_err(with_own_format_flag)?;
    stop.check()?;
    let power = |samples: &[Complex32]| energy(samples) / samples.len() as f64;
    let own_power = power(&samples);
    if samples.len() < FEWEST_SAMPLES || own_power == 0.0 {
        return Err(bad_input!(
            "{path} has too little signal to be a PU",
            "use a capture with {FEWEST_SAMPLES} samples of it or more"
        ));
    }
    if !own_rate.is_about(rate) {
        let ratio = rate.0 / own_rate.0;
        samples.truncate((LEAD as f64 / ratio).ceil() as usize);
        let length = (samples.len() as f64 * ratio).round().clamp(1.0, 2.0 * LEAD as f64) as usize;
        samples = resampled_loop(samples, length);
        if power(&samples) < LEAST_IN_BAND * own_power {
            return Err(bad_input!(
                "{path} is at {own_rate}, and nearly all of its signal lies outside a band of {rate}",
                "raise [key:sample-rate], or use a capture that is centred on the signal"
            ));
        }
    }
    let gain = power(&samples).sqrt().recip() as f32;
    shift_and_scale(&mut samples, Complex32::ZERO, gain);
    Ok(samples.into())
}

/// The readers name the flag of the capture that is measured on.
fn with_own_format_flag(error: Error) -> Error {
    if error.kind() != ErrorKind::BadInput {
        return error;
    }
    let [cause, cure] = error.with_keys().clone().map(|text| text.replace("[key:format", "[key:pu-capture-format"));
    Error::bad_input(cause, cure)
}

/// The clear bursts among the first samples, or all of those if there are none, without the receiver's DC.
fn signal_in(mut stream: ReceivedStream<'_>) -> Result<Vec<Complex32>> {
    // Its bursts may well have a carrier at the centre.
    stream.follows_dc = false;
    let gate = NoiseEstimate::of(&mut stream, SampleBudget::idle(LEAD)).ok().and_then(|noise| noise.gate);
    stream.require_usable()?;
    stream.begin_pass(Pass { gate, is_last: true, ..Pass::default() })?;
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
    let of_all = Moments::of(&all, f32::INFINITY);
    let (mut signal, dc) = match gate {
        Some(gate) if bursts.len() >= FEWEST_SAMPLES => (bursts, gate.dc),
        // No quiet samples show the DC. A mean that holds most of the power is the signal's own carrier.
        _ if of_all.mean.norm_sqr() > of_all.ac_power() => (all, Complex64::ZERO),
        _ => (all, of_all.mean),
    };
    shift_and_scale(&mut signal, Complex32::new(dc.re as f32, dc.im as f32), 1.0);
    Ok(signal)
}
