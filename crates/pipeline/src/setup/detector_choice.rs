//! Which detectors suit a scenario, and what to say of one that does not.

use super::settings::{self, Purpose, Settings};
use crate::detect::fewest_samples;
use crate::inject::{Origin, Origins};
use fdsense_model::impairments::{Impairments, Modulation};
use fdsense_model::{Conditioning, DetectorChoice, Onset, Scenario, Statistic};
use fdsense_support::{Doubt, Warning};

/// A PU that leaves less of the band than this gives `band` too little to compare it with.
const WIDEST_FOR_BAND: f64 = 0.75;

/// Whether an injected PU has the same power at every frequency.
fn is_white(impairments: &Impairments) -> bool {
    impairments.pu_bandwidth >= 1.0 && impairments.pu_capture.is_none() && impairments.pu_signal == Modulation::Gaussian
}

/// The detectors to compare with the scenario's own. `real` is `None` in the emulator.
pub(super) fn compared_detectors(
    scenario: &Scenario,
    real: Option<Origins>,
    settings: &Settings,
) -> Vec<DetectorChoice> {
    if settings::purpose(settings) != Purpose::Comparison {
        return Vec::new();
    }
    let impairments = &scenario.impairments;
    let plain = Conditioning::default();
    let spectrum = Conditioning { spectrum: true, ..plain };
    let is_coloured = impairments.noise_bandwidth < 1.0 || impairments.colour_the_si();
    let mut stages = vec![plain];
    match real {
        Some(_) => stages.extend([Conditioning { pulses: true, ..plain }, Conditioning::BOTH]),
        None if is_coloured || impairments.pu_bandwidth < 1.0 => stages.push(spectrum),
        None => {}
    }
    let with = |statistic: Statistic| move |conditioning: Conditioning| DetectorChoice { statistic, conditioning };
    let mut choices = Vec::from_iter(stages.iter().copied().map(with(Statistic::Energy)));
    if scenario.onset == Onset::Within {
        choices.extend(stages.iter().copied().map(with(Statistic::Arrival)));
    }
    if impairments.pu_bandwidth <= WIDEST_FOR_BAND * impairments.noise_bandwidth {
        choices.push(with(Statistic::Band)(Conditioning { pulses: real.is_some(), ..plain }));
    }
    if !is_white(impairments) || real.is_some_and(|origins| origins.primary == Origin::Real) {
        let conditioning = Conditioning { pulses: real.is_some(), spectrum: real.is_some() || is_coloured };
        choices.extend([Statistic::Cav, Statistic::Mme, Statistic::Met].map(|blind| with(blind)(conditioning)));
    }
    let window = scenario.critically_sampled().samples_per_window();
    let is_chosen = |choice: DetectorChoice| choice == scenario.detector && settings::own_detector(settings).is_none();
    choices.retain(|&choice| !is_chosen(choice) && fewest_samples(choice) <= window);
    choices
}

/// Names a detector that looks at more than each sample's power: one of `choices`, or else the user's own.
pub(super) fn waveform_detector(choices: &[DetectorChoice], settings: &Settings) -> Option<String> {
    let built_in = choices.iter().find(|choice| choice.uses_the_spectrum() || choice.statistic.is_blind());
    built_in.map(|choice| format!("`{choice}`")).or_else(|| unknown_detector(settings))
}

/// Names the user's own detector, or one that the user will train. Nothing is known of what it looks at.
fn unknown_detector(settings: &Settings) -> Option<String> {
    let trained = || (settings::purpose(settings) == Purpose::Unscored).then(|| "a trained detector".to_owned());
    settings::own_name(settings).map(|name| format!("`{name}`")).or_else(trained)
}

/// Of these `choices`, where the PU is injected. `is_filter_ignored` says that real noise has passed a filter and it has not.
pub(super) fn detector_caveats(
    choices: &[DetectorChoice],
    scenario: &Scenario,
    is_filter_ignored: bool,
    settings: &Settings,
) -> Option<Warning> {
    let impairments = &scenario.impairments;
    let blind = choices.iter().find(|choice| choice.statistic.is_blind());
    let unfiltered = if is_filter_ignored {
        waveform_detector(choices, settings).zip(Some("leave out --passband flat"))
    } else if impairments.noise_bandwidth < 1.0 {
        // The other built-in detectors know the noise's band, and keep to it.
        let is_wider = impairments.pu_bandwidth + 2.0 * impairments.pu_offset.abs() > impairments.noise_bandwidth;
        let cure =
            "keep --pu-bandwidth within --noise-bandwidth, with --onset start, or use a capture of filtered noise";
        let finder = blind.map(|choice| format!("`{choice}`")).or_else(|| unknown_detector(settings));
        finder.filter(|_| is_wider || scenario.onset == Onset::Within).zip(Some(cure))
    } else {
        None
    };
    if let Some((detector, cure)) = unfiltered {
        let message = format!(
            "the injected PU has not passed the filter that the noise has, so {detector} may find it in the stopband, \
             where no real PU is; {cure}"
        );
        return Some(Warning::new(Doubt::FalseGain, message));
    }
    let message =
        format!("`{}` looks for correlation, and a white PU has none; pass --pu-bandwidth or --pu-capture", blind?);
    is_white(impairments).then(|| Warning::new(Doubt::WhitePrimary, message))
}
