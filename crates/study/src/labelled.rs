//! Windows with their labels, to train a detector on.

use fdsense_dsp::Complex32;
use fdsense_model::ChosenKeys;
use fdsense_pipeline::detect::BatchDetector;
use fdsense_pipeline::setup::{LiveStream, OpenTestbed, Settings, settings};
use fdsense_support::{Doubt, Error, Result, Warning, bad_input};
use std::fmt::Debug;
use std::sync::Arc;

/// Gives them random streams that no measurement with the same seed has.
const TRAINING_SEED: u64 = 1 << 62;
/// 2 GB.
const MOST_SAMPLES: u64 = 1 << 28;

/// Windows as a detector gets them: after any canceller and conditioning, with the noise at a power of 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Labelled {
    /// One window after another.
    pub samples: Vec<Complex32>,
    /// For each window, the sample at which the PU comes on. `None` where it stays idle.
    pub onsets: Vec<Option<u64>>,
}

/// Has the pipeline keep each window's samples.
struct Unscored;

impl BatchDetector for Unscored {
    fn name(&self) -> &str {
        "windows"
    }

    fn statistics(&self, _windows: Vec<Complex32>, _length: usize) -> Result<Vec<f64>> {
        Err(Error::failed("windows for training were scored", "report this as a bug"))
    }
}

pub fn labelled_windows(
    testbed: &mut dyn OpenTestbed,
    batch: usize,
    keys: &ChosenKeys,
    settings: &Settings,
    take: &mut dyn FnMut(Labelled) -> Result<()>,
) -> Result<Vec<Warning>> {
    let mut settings = settings::without_references(settings);
    settings.seed ^= TRAINING_SEED;
    settings.use_batch_detector(Arc::new(Unscored));
    let mut warnings = Vec::new();
    testbed.lend(keys, None, &settings, &mut |LiveStream { mut pipeline, stream, .. }| {
        let length = pipeline.expectation.modelled.samples_per_window();
        if batch == 0 || (batch as u64).saturating_mul(length) > MOST_SAMPLES {
            let most = (MOST_SAMPLES / length).max(1);
            return Err(bad_input!(
                "a batch of {batch} windows of {length} samples is out of range",
                "ask for 1 to {most}"
            ));
        }
        let windows = &mut pipeline.windows;
        windows.keep_samples();
        let mut left = 2 * settings.trials;
        while left > 0 {
            let wanted = left.min(batch as u64) as usize;
            windows.reserve_samples(wanted * length as usize);
            let mut onsets = Vec::new();
            while onsets.len() < wanted
                && let Some(window) = windows.next(stream)?
            {
                onsets.push(window.onset);
                settings.stop.check()?;
            }
            if onsets.is_empty() && left == 2 * settings.trials {
                return Err(bad_input!(
                    "the samples give no window of {length}",
                    "use more, or a shorter [key:sensing-time]"
                ));
            }
            left = if onsets.len() < wanted { 0 } else { left - wanted as u64 };
            if !onsets.is_empty() {
                take(Labelled { samples: windows.take_samples(), onsets })?;
            }
        }
        warnings = [pipeline.expectation.caveats, pipeline.warnings].concat();
        Ok(())
    })?;
    // Nothing is predicted here.
    warnings.retain(|warning| ![Doubt::OtherDetector, Doubt::LawsDoNotHold].contains(&warning.doubt));
    Ok(warnings)
}
