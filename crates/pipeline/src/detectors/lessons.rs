//! How many idle windows a detector learns from.

use fdsense_dsp::detect::frame_length;

const FRAMES_FOR_A_SPECTRUM: u64 = 100;

/// For a spectrum or a covariance.
pub(super) fn for_a_spectrum(window: u64) -> u64 {
    FRAMES_FOR_A_SPECTRUM.div_ceil(window / frame_length(window) as u64)
}

/// Its error is then a sixth of one window's, or a quarter where windows are long and scarce.
pub(super) fn for_a_floor(window: u64) -> u64 {
    if window <= 4096 { 32 } else { 16 }
}
