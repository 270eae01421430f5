//! Power in the PU's part of the band, over that in the rest. It needs no estimate of the noise floor.

use super::detector::Detector;
use super::primary_spectrum::PrimarySpectrum;
use crate::condition::windows_for_a_spectrum;
use fdsense_dsp::detect::{BandRatio, H0Spectrum};
use fdsense_dsp::{BLOCK, Complex32};
use fdsense_support::{Result, bad_input};

#[derive(Clone)]
pub(super) enum BandDetector {
    Training { idle: H0Spectrum, windows_left: u64, inside: Vec<bool>, outside: Vec<bool> },
    Ready(BandRatio),
}

impl BandDetector {
    pub fn new(window: u64, primary: &PrimarySpectrum) -> Result<Self> {
        let inside = Vec::from_iter(primary.powers().into_iter().map(|power| power > 0.0));
        let outside = primary.other_passed_bins();
        if !outside.contains(&true) {
            return Err(bad_input!(
                "`band` compares the PU's part of the band with the rest, and the PU leaves no rest",
                "say which part it fills, with [key:pu-bandwidth] and [key:pu-offset]"
            ));
        }
        let windows_left = windows_for_a_spectrum(window);
        Ok(Self::Training { idle: H0Spectrum::new(inside.len()), windows_left, inside, outside })
    }

    /// Ready without training.
    pub fn in_white_noise(self) -> Self {
        let Self::Training { inside, outside, .. } = &self else { return self };
        Self::Ready(BandRatio::new(&vec![1.0; inside.len()], inside, outside))
    }

    /// Ready after all of these H0 `windows`, however many it would ask for.
    pub fn trained_on<'a>(mut self, windows: impl ExactSizeIterator<Item = &'a [Complex32]>) -> Self {
        if let Self::Training { windows_left, .. } = &mut self {
            *windows_left = windows.len() as u64;
        }
        for window in windows {
            self.begin(window.len() as u64);
            window.chunks(BLOCK).for_each(|block| self.take(block));
            self.learn();
        }
        self
    }
}

impl Detector for BandDetector {
    fn name(&self) -> &str {
        "band"
    }

    fn begin(&mut self, _length: u64) {
        match self {
            Self::Training { idle, .. } => idle.begin(),
            Self::Ready(ratio) => ratio.begin(),
        }
    }

    fn take(&mut self, block: &[Complex32]) {
        match self {
            Self::Training { idle, .. } => idle.take(block),
            Self::Ready(ratio) => ratio.take(block),
        }
    }

    fn statistic(&mut self) -> f64 {
        match self {
            Self::Ready(ratio) => ratio.finish(),
            Self::Training { .. } => unreachable!("a bank ends training windows with `learn`"),
        }
    }

    fn windows_to_learn_from(&self) -> u64 {
        if let Self::Training { windows_left, .. } = self { *windows_left } else { 0 }
    }

    fn learn(&mut self) {
        let Self::Training { idle, windows_left, inside, outside } = self else { return };
        idle.keep();
        *windows_left -= 1;
        if *windows_left == 0 {
            *self = Self::Ready(BandRatio::new(&idle.density(), inside, outside));
        }
    }
}
