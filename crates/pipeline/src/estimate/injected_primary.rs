//! What lies between the antenna and the samples that a PU is injected into: the filter, the converter and a canceller.
//!
//! The injected PU passes a copy of the filter. It cannot pass the other two, so a warning says when they matter.

use crate::cancel::canceller_for;
use crate::inject::{Injector, Origin, Origins, ReceiveFilter, primary_share_passed};
use crate::random::{NumbersFrom, RandomStream};
use crate::setup::{Levels, Resolved, Settings, settings};
use crate::source::ReceivedStream;
use fdsense_dsp::{BLOCK, Complex32, Gaussian, add_scaled, energy, resampled_loop, shift_frequency};
use fdsense_model::{Decibels, Power, Scenario};
use fdsense_support::{Doubt, Result, Warning};

/// The noise in a stopband may have arisen behind the filter, so a greater loss than this is only a lower bound.
const MOST_KNOWN_LOSS: Decibels = Decibels(20.0);
/// Noise of 0.5 LSB dithers a converter enough to make it linear. With the rounding error it has this standard deviation.
const LEAST_DITHER: f64 = 0.555;
/// A canceller matters if it leaves less than this share of the PU's power.
const LEAST_SHARE_LEFT: f64 = 0.9;
const SHORTEST_PROBE: usize = 1 << 13;
/// The least `pu-snr`.
const WEAKEST: Decibels = Decibels(-80.0);

/// Finds how much of an injected PU `filter` takes. A level that was given at the connector becomes that behind it.
///
/// The filter of a selected channel shows only its shape. `channel_gain` is its mean gain, relative to the whole band's top.
pub fn refer_primary_to_detector(
    levels: &mut Levels,
    scenario: &Scenario,
    filter: &ReceiveFilter,
    channel_gain: Option<f64>,
    settings: &Settings,
) -> Result<Option<Warning>> {
    let passed = primary_share_passed(scenario, filter, settings::recorded_primary(settings, scenario)?);
    let top_of_channel = channel_gain.map_or(1.0, |mean| (mean / filter.mean_gain()).min(1.0));
    levels.passband_loss = Power((passed.0 * top_of_channel).recip()).to_decibels();
    if std::mem::take(&mut levels.is_primary_at_connector) {
        levels.primary.value = Decibels((levels.primary.value.0 - levels.passband_loss.0).max(WEAKEST.0));
    }
    let message = format!(
        "the PU lies in the receiver's stopband, whose loss the noise shows only to be {:.0} dB or more; check its frequency",
        levels.passband_loss.0
    );
    Ok((levels.passband_loss > MOST_KNOWN_LOSS).then(|| Warning::new(Doubt::PassbandAssumed, message)))
}

/// The least change of I from one sample to the next, which is the converter's step if the noise is weak.
pub fn least_step(samples: &[Complex32]) -> Option<f32> {
    samples.windows(2).map(|pair| (pair[1].re - pair[0].re).abs()).filter(|&step| step > 0.0).reduce(f32::min)
}

/// For noise of this `power` and [`least_step`], as the converter gave it: before any channel is selected.
pub fn converter_warning(power: f64, least_step: Option<f32>) -> Option<Warning> {
    let in_steps = (power / 2.0).sqrt() / f64::from(least_step?);
    let message = format!(
        "the noise spans only {in_steps:.2} of the converter's steps (standard deviation), which would distort a real PU, \
         and an injected PU does not pass the converter; use more receive gain"
    );
    (in_steps < LEAST_DITHER).then(|| Warning::new(Doubt::BypassesConverter, message))
}

/// Runs a canceller on some of what the SU sent, with and without the PU. It follows a PU that resembles that signal.
pub(super) fn canceller_warning(resolved: &Resolved, stream: &ReceivedStream<'_>) -> Result<Option<Warning>> {
    let sent = stream.sic().map_or(&[][..], |sic| &sic.excerpt);
    let Some(canceller) = canceller_for(&resolved.scenario, 0, 0).filter(|_| sent.len() >= SHORTEST_PROBE) else {
        return Ok(None);
    };
    let number = NumbersFrom::CancellerProbe.number(0);
    let si = resolved.scenario.raw_leakage(resolved.scenario.sensing_level()).0;
    let mut without = vec![Complex32::ZERO; sent.len()];
    Gaussian::new(RandomStream::Noise.key(resolved.settings.seed, number))
        .add(&mut without, stream.decimation().sqrt() as f32);
    add_scaled(&mut without, sent, (si * sent.len() as f64 / energy(sent)).sqrt() as f32);
    let primary = primary_in_whole_band(resolved, stream, number, sent.len())?;
    let mut with = without.clone();
    add_scaled(&mut with, &primary, 1.0);
    for received in [&mut with, &mut without] {
        canceller.clone().process(sent, received);
    }
    add_scaled(&mut with, &without, -1.0);
    let settled = sent.len() / 2..;
    let left = energy(&with[settled.clone()]) / energy(&primary[settled]);
    let message = format!(
        "this PU resembles the SU's own signal, so the canceller would remove {:.1} dB of a real one, and an injected PU \
         does not pass the canceller; record the PU with the self-interference",
        -Power(left).to_decibels().0
    );
    Ok((left < LEAST_SHARE_LEFT).then(|| Warning::new(Doubt::BypassesCanceller, message)))
}

/// `count` samples of the PU alone, as the canceller would get it: before any channel is selected.
fn primary_in_whole_band(
    resolved: &Resolved,
    stream: &ReceivedStream<'_>,
    number: u64,
    count: usize,
) -> Result<Vec<Complex32>> {
    let scenario = resolved.sampled.with(|alone| alone.impairments = alone.impairments.of_the_primary());
    let origins = Origins { leakage: Origin::Real, primary: Origin::Injected };
    let recorded = settings::recorded_primary(&resolved.settings, &scenario)?;
    let mut injector =
        Injector::new(&scenario, origins, &resolved.estimation.filter, recorded, resolved.settings.seed, 0);
    injector.begin(number, None, |on| on.push(0..u64::MAX));
    let mut primary = vec![Complex32::ZERO; (count as f64 / stream.decimation()).ceil() as usize];
    primary.chunks_mut(BLOCK).for_each(|block| _ = injector.add(block));
    if let Some(channel) = stream.channel() {
        primary = resampled_loop(primary, count);
        shift_frequency(&mut primary, 0, channel.offset.0 / stream.clock_rate().0);
    }
    Ok(primary)
}
