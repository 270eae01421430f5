//! Warnings for scenarios in which the model's assumptions do not hold.

use crate::impairments::Cancel;
use crate::{Law, Residual, Scenario, Seconds};
use fdsense_support::{Doubt, Warning};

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
    if scenario.impairments.break_the_laws() {
        let message =
            "the model's distributions do not hold with these impairments; its prediction is for ideal signals";
        warnings.push(Warning::new(Doubt::LawsDoNotHold, message));
    }
    if !scenario.detector.is_plain_energy() {
        warnings.push(other_detector(&scenario.detector.to_string()));
    }
    if scenario.cancel != Cancel::Off && scenario.residual == Residual::Unmeasured {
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
