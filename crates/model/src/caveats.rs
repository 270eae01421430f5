//! Warnings for scenarios in which the model's assumptions do not hold.

use crate::detector::EnergyDistribution;
use crate::impairments::{Cancel, Fading, Modulation};
use crate::throughput::Sensing;
use crate::{Decibels, FusionRule, Law, Mode, Residual, Scenario, Seconds, energy_correlation};
use fdsense_support::{Doubt, Warning};

/// The link rate is called ideal if the impairments would take more than this share of it.
const MOST_RATE_LOST: f64 = 0.02;
/// Sensors count as independent while a common signal adds less than this share to the variance of their mean energy.
/// P_f then moves by about 0.001 at most, and P_d by about 0.005.
const MOST_VARIANCE_FROM_SI: f64 = 0.01;
const MOST_VARIANCE_FROM_PRIMARY: f64 = 0.04;

pub fn other_detector(name: &str) -> Warning {
    let message = format!(
        "the prediction is the energy detector's; the model has no distribution for `{name}`, which must be measured"
    );
    Warning::new(Doubt::OtherDetector, message)
}

pub fn caveats(scenario: &Scenario) -> Vec<Warning> {
    let samples = scenario.samples_per_window();
    let mut warnings = Vec::new();
    let window = Seconds(samples as f64 / scenario.sample_rate.0);
    if (window.0 / scenario.sensing_time.0 - 1.0).abs() > 0.1 {
        let message = format!(
            "the detector listens for whole samples, which take {window:.3}, but throughput is for a sensing time of {}",
            scenario.sensing_time
        );
        warnings.push(Warning::new(Doubt::WindowRounded, message));
    }
    if scenario.law == Law::Gaussian && samples < 1000 {
        let message = format!(
            "the Gaussian approximation is poor for a window of {samples} samples; --law exact is right at any length"
        );
        warnings.push(Warning::new(Doubt::ShortForGaussian, message));
    }
    if scenario.impairments.left_by(scenario.cancel).break_the_laws() {
        let message =
            "the model's distributions do not hold with these impairments; its prediction is for ideal signals";
        warnings.push(Warning::new(Doubt::LawsDoNotHold, message));
    }
    let of_fusion = fusion_caveat(scenario).filter(|caveat| warnings.iter().all(|known| known.doubt != caveat.doubt));
    warnings.extend(of_fusion);
    warnings.extend(ideal_link(scenario));
    let recorded = scenario.leakage_colour.and_then(|colour| colour.recorded);
    warnings
        .extend(recorded.and_then(|recorded| recorded.caveat(samples, || Sensing::at_target(scenario).false_alarm.0)));
    if !scenario.detector.is_plain_energy() {
        warnings.push(other_detector(&scenario.detector.to_string()));
    }
    if scenario.cancels_perfectly() {
        let message = "the residual self-interference was not measured here, so the model assumes perfect cancellation";
        warnings.push(Warning::new(Doubt::PerfectCanceller, message));
    }
    if let Residual::Found(law) = scenario.residual {
        let power = scenario.max_power.to_power();
        let raw_si = scenario.raw_leakage(power).0;
        if scenario.cancel != Cancel::Off && raw_si > 1.0 && law.at(power).0 > 0.5 * raw_si {
            let message = "the canceller takes out less than 3 dB; it cannot follow a carrier offset over 0.1% of the \
                           rate, fast phase noise, clipping, or more paths than --cancel-taps";
            warnings.push(Warning::new(Doubt::CancelsLittle, message));
        }
    }
    warnings
}

/// Warns where the theory of several sensors, which takes them to be independent, does not hold.
pub fn fusion_caveat(scenario: &Scenario) -> Option<Warning> {
    let (fusion, impairments) = (scenario.fusion, &scenario.impairments);
    if fusion.sensors == 1 {
        return None;
    }
    if fusion.rule == FusionRule::Sum && (impairments.pu_fading == Fading::Rician || impairments.pu_shadowing.0 > 0.0) {
        let message =
            "for soft fusion under Rice fading or shadowing, the model only approximates the sum of the gains";
        return Some(Warning::new(Doubt::LawsDoNotHold, message));
    }
    let others = (fusion.sensors - 1) as f64;
    let si = scenario.floor().0 - 1.0;
    // A PU matters only in the windows that it brings near the threshold.
    let primary = match scenario.target() {
        target if target.is_false_alarm() => EnergyDistribution::new(scenario).threshold(target).0 - 1.0 - si,
        _ => scenario.pu_snr.to_power().0,
    };
    let (signal, correlation) = match [si, si + primary.max(0.0)].map(energy_correlation) {
        [of_si, _] if others * of_si > MOST_VARIANCE_FROM_SI => ("self-interference", of_si),
        [_, of_both] if others * of_both > MOST_VARIANCE_FROM_PRIMARY => ("PU", of_both),
        _ => return None,
    };
    let message = format!(
        "the sensors receive the same {signal}, which correlates their energies by {correlation:.3}. The prediction is for \
         independent sensors, so only a measurement shows what fusion gains"
    );
    Some(Warning::new(Doubt::DependentSensors, message))
}

/// The paper's link rate is Shannon's over the whole band, with nothing but noise and SI to limit it.
fn ideal_link(scenario: &Scenario) -> Option<Warning> {
    let impairments = &scenario.impairments;
    let sent = scenario.max_power.to_power();
    let signal = scenario.at_peer(sent);
    let si = if scenario.mode == Mode::FullDuplex { scenario.leakage(sent).0 } else { 0.0 };
    let ratio = |level: Option<Decibels>| level.map_or(0.0, |level| level.to_power().0);
    let quantisation = match scenario.converter_full_scale() {
        Some(full_scale) if impairments.adc_bits > 0 => {
            full_scale.0 * 4f64.powf(-(impairments.adc_bits as f64)) * 2.0 / 3.0
        }
        _ => 0.0,
    };
    // Each is the power of an error, over that of the signal.
    let errors = [
        ("--tx-noise", ratio(impairments.tx_noise)),
        ("--tx-image", ratio(impairments.tx_image)),
        ("--distortion", ratio(impairments.distortion)),
        ("--phase-noise-degrees", impairments.phase_noise_degrees.to_radians().powi(2)),
        ("--adc-bits", quantisation / signal.0),
    ];
    let noise = (1.0 + si) / signal.0;
    let rate = |share: f64, error: f64| share * (share * noise + error).recip().ln_1p();
    let share = impairments.su_bandwidth * if impairments.su_signal == Modulation::Ofdm { 52.0 / 64.0 } else { 1.0 };
    let lost = 1.0 - rate(share, errors.iter().map(|(_, error)| error).sum()) / rate(1.0, 0.0);
    let band = [
        ("--su-bandwidth", impairments.su_bandwidth < 1.0),
        ("--su-signal", impairments.su_signal == Modulation::Ofdm),
    ];
    let causes = errors.map(|(flag, error)| (flag, error > 0.0)).into_iter().chain(band);
    let message = format!(
        "the throughput takes the paper's link rate, log₂(1 + SINR) over the whole band, which leaves out {}; a link with \
         the same impairments would carry about {:.0}% less",
        Vec::from_iter(causes.filter_map(|(flag, is_on)| is_on.then_some(flag))).join(", "),
        100.0 * lost
    );
    (lost > MOST_RATE_LOST).then(|| Warning::new(Doubt::IdealLink, message))
}
