//! The document of `cancel`.

use crate::captures::add_capture;
use crate::document::{Document, file_names};
use crate::levels::{add_noise_figure, dbfs, origin};
use crate::verdict::{refusal, subject_to};
use fdsense_engine::captures::{Cancellation, RecordedLeakage};
use fdsense_engine::{Estimate, Finding, Power, Source};

/// A residual this close to the noise floor leaves nothing to cancel.
const AT_THE_FLOOR_DB: f64 = 0.5;

pub fn document(cancellation: &Cancellation) -> Document {
    let Cancellation { capture, taps, before_dbfs, residual_dbfs, scored_samples, first_scored, .. } = cancellation;
    let mut document = Document::new(format!("Self-interference cancellation in {}", capture.path.display()));
    add_capture(&mut document, capture);
    let kind = if cancellation.is_nonlinear { "nonlinear" } else { "linear" };
    document.fact("canceller", format!("{kind}, with {taps} taps"));
    document
        .fact("scored", format!("{scored_samples} of {} samples, from {first_scored}", cancellation.stream.samples));
    if cancellation.stream.gaps > 0 {
        let stream = cancellation.stream;
        document.fact("gaps", format!("{}, in which {} samples are lost", stream.gaps, stream.lost_samples));
    }
    document.fact("before", format!("{}, with DC removed", dbfs(*before_dbfs, capture.full_scale)));
    document.fact("after", dbfs(*residual_dbfs, capture.full_scale));
    let floor =
        cancellation.noise.map(|noise| format!("{}, {}", dbfs(noise.value, capture.full_scale), origin(noise.source)));
    document.fact("noise floor", floor.unwrap_or("unknown".to_owned()));
    if let Some(noise) = cancellation.noise {
        add_noise_figure(&mut document, noise.value, capture.full_scale, capture.sample_rate.map(|known| known.value));
    }
    document.fact("SIC depth", format!("{:.2} dB", cancellation.depth().0));
    cancellation.leakage.iter().for_each(|leakage| add_leakage(&mut document, leakage));
    document.fact("delay", delay(cancellation.delay_samples));
    if let Some(cycles) = cancellation.carrier_offset {
        let in_hertz = cancellation.carrier_offset_hz().map(|offset| format!("{:+.2} Hz", offset.0));
        document.fact("CFO", in_hertz.unwrap_or(format!("{cycles:+.2e} of the sample rate")));
    }
    if !cancellation.files.is_empty() {
        document.fact("residual", file_names(&cancellation.files));
    }
    if let Some(file) = &cancellation.calibration {
        document.fact("calibration", format!("{}, for --calibration", file.display()));
    }
    let warnings = &cancellation.warnings;
    document.verdict = refusal(warnings, Finding::Levels, "this depth")
        .unwrap_or_else(|| subject_to(warnings, Finding::Levels, &verdict(cancellation)));
    document.warnings.clone_from(&cancellation.warnings);
    document
}

fn add_leakage(document: &mut Document, leakage: &RecordedLeakage) {
    let RecordedLeakage { power, zeta, xi, raw_zeta, raw_xi, spread, spread_window, .. } = leakage;
    let in_decibels = |zeta: f64| format!("{:.2} dB", Power(zeta).to_decibels().0);
    let after = if zeta.low > 0.0 { in_decibels(zeta.value) } else { format!("under {}", in_decibels(zeta.high)) };
    document.fact("ζ", format!("{} before the canceller, and {after} after it", in_decibels(raw_zeta.value)));
    let Estimate { value, low, high, .. } = xi;
    let exponent = match leakage.xi_source {
        Source::Measured => format!("{value:.3} ({low:.3} to {high:.3}), and {:.3} before the canceller", raw_xi.value),
        source => format!("{value}, {}", origin(source)),
    };
    document.fact("ξ", exponent);
    document.fact("P", format!("{power}, {}", origin(leakage.power_source)));
    document.fact("spread", format!("{spread:.2} times that of white noise, in windows of {spread_window} samples"));
    if leakage.spike_share > 0.0 {
        let (percent, wider) = (100.0 * leakage.spike_share, leakage.spread_with_spikes);
        document.fact(
            "spikes",
            format!("in {percent:.1}% of those windows, which make the std. dev. {wider:.2} times as large"),
        );
    }
}

fn delay(samples: Option<i64>) -> String {
    match samples {
        Some(samples) if samples < 0 => format!("{samples} samples: the reference lags"),
        Some(samples) => format!("{samples} samples"),
        None => "not found".to_owned(),
    }
}

fn verdict(cancellation: &Cancellation) -> String {
    let depth = cancellation.depth().0;
    match cancellation.over_floor().map(|over| over.0) {
        Some(over) if over.abs() < AT_THE_FLOOR_DB => {
            format!(
                "The canceller removes {depth:.1} dB and reaches the noise floor: \
                 the residual is {over:+.3} dB from it."
            )
        }
        Some(over) => {
            format!("The canceller removes {depth:.1} dB, and the residual is {over:+.2} dB from the noise floor.")
        }
        None => format!(
            "The canceller removes {depth:.1} dB. The residual includes the noise; --noise-floor or --noise-from shows \
             how much of it is self-interference."
        ),
    }
}
