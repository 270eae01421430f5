//! Puts together the detector that a scenario and the settings ask for.

use super::arrival::Arrival;
use super::band::BandDetector;
use super::bank::Panel;
use super::blind::Blind;
use super::conditioned::Conditioned;
use super::detector::AnyDetector;
use super::energy::Energy;
use super::primary_spectrum::PrimarySpectrum;
use crate::inject::ReceiveFilter;
use crate::setup::{Settings, fewest_samples, settings};
use fdsense_model::{Conditioning, DetectorChoice, Scenario, Statistic};
use fdsense_support::{Result, bad_input};
use std::sync::Arc;

/// For samples at the rate of `scenario`, which have passed `filter`. Any `rivals` get the same windows.
pub fn detector_for(
    scenario: &Scenario,
    filter: &ReceiveFilter,
    rivals: &[DetectorChoice],
    settings: &Settings,
) -> Result<AnyDetector> {
    let own = settings::own_detector(settings);
    if let Some(own) = own.as_ref().filter(|_| scenario.detector.statistic != Statistic::Energy) {
        let own = own.name();
        let named = scenario.detector.statistic.word();
        return Err(bad_input!("both `{own}` and `{named}` are chosen as the detector", "leave one out"));
    }
    let first = build(scenario.detector, own, scenario, filter)?;
    if rivals.is_empty() {
        return Ok(first);
    }
    let others = rivals.iter().map(|&rival| build(rival, None, scenario, filter));
    Ok(AnyDetector::new(Panel::new(std::iter::once(Ok(first)).chain(others).collect::<Result<_>>()?)))
}

fn build(
    choice: DetectorChoice,
    own: Option<AnyDetector>,
    scenario: &Scenario,
    filter: &ReceiveFilter,
) -> Result<AnyDetector> {
    let DetectorChoice { statistic, conditioning } = choice;
    let window = scenario.samples_per_window();
    let fewest = fewest_samples(choice);
    if window < fewest {
        return Err(bad_input!(
            "`{choice}` needs windows of {fewest} samples or more, and these have {window}",
            "raise [key:sensing-time]"
        ));
    }
    let detector = match (own, statistic) {
        (Some(own), _) => own,
        (_, Statistic::Energy) => AnyDetector::new(Energy::default()),
        (_, Statistic::Arrival) => AnyDetector::new(Arrival::new(scenario, 1.0)),
        (_, Statistic::Band) => AnyDetector::new(BandDetector::new(window, &PrimarySpectrum::new(scenario, filter)?)?),
        (_, blind) => AnyDetector::new(Blind::new(blind, window, conditioning.spectrum)),
    };
    if conditioning == Conditioning::default() {
        return Ok(detector);
    }
    // The others allow for the noise's spectrum by themselves.
    let weighs = conditioning.spectrum && matches!(statistic, Statistic::Energy | Statistic::Arrival);
    let primary = weighs.then(|| PrimarySpectrum::new(scenario, filter)).transpose()?.map(|primary| primary.powers());
    let name = conditioning.before(detector.name());
    let mut conditioned = Conditioned::new(&name, window, conditioning.pulses, primary, detector);
    if statistic == Statistic::Arrival {
        let told = scenario.clone();
        conditioned.learn_idle_gain(window, Arc::new(move |gain| AnyDetector::new(Arrival::new(&told, gain))));
    }
    Ok(AnyDetector::new(conditioned))
}
