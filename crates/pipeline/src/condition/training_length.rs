//! How many H0 windows conditioning and detectors are trained on.

use fdsense_dsp::detect::frame_length;

const FRAMES_FOR_A_SPECTRUM: u64 = 100;

/// For a spectrum or a covariance.
pub(crate) fn windows_for_a_spectrum(window: u64) -> u64 {
    FRAMES_FOR_A_SPECTRUM.div_ceil(window / frame_length(window) as u64)
}

/// Fewer where windows are long, and so both scarce and precise.
pub(crate) fn windows_for_a_gain(window: u64) -> u64 {
    if window <= 4096 { 32 } else { 16 }
}
