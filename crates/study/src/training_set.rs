//! Windows with their labels, to train a detector on.

use fdsense_dsp::Complex32;
use fdsense_model::ChosenKeys;
use fdsense_pipeline::detect::{Bank, require_room_for_windows};
use fdsense_pipeline::random::SeedFor;
use fdsense_pipeline::setup::{Settings, settings};
use fdsense_pipeline::sink::{DetectedWindow, Sink};
use fdsense_pipeline::{Chain, LiveStream, OpenTestbed};
use fdsense_support::{Result, Stop, Warning, bad_input, memory};
use std::fmt::Debug;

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

/// A sink that hands its windows on in batches.
struct TrainingBatches<'a> {
    batch: Labelled,
    size: usize,
    /// The windows that are still wanted.
    left: u64,
    take: &'a mut dyn FnMut(Labelled) -> Result<()>,
    stop: &'a Stop,
}

impl TrainingBatches<'_> {
    fn hand_on(&mut self) -> Result<()> {
        let batch = std::mem::replace(&mut self.batch, Labelled { samples: Vec::new(), onsets: Vec::new() });
        if batch.onsets.is_empty() { Ok(()) } else { (self.take)(batch) }
    }
}

impl Sink for TrainingBatches<'_> {
    fn window(&mut self, detected: &DetectedWindow<'_>) -> Result<()> {
        self.stop.check()?;
        if self.batch.onsets.is_empty() {
            let samples = self.left.min(self.size as u64) * detected.samples.len() as u64;
            memory::reserve(&mut self.batch.samples, samples, "a batch of windows", "ask for a smaller [key:batch]")?;
        }
        self.batch.samples.extend_from_slice(detected.samples);
        self.batch.onsets.push(detected.window.part.trial.onset);
        self.left -= 1;
        if self.batch.onsets.len() == self.size { self.hand_on() } else { Ok(()) }
    }

    fn windows_wanted(&self) -> u64 {
        self.left
    }
}

pub fn labelled_windows(
    testbed: &mut dyn OpenTestbed,
    size: usize,
    keys: &ChosenKeys,
    settings: &Settings,
    take: &mut dyn FnMut(Labelled) -> Result<()>,
) -> Result<Vec<Warning>> {
    let mut settings = settings::for_unscored_windows(settings);
    settings.seed = SeedFor::TrainingSet.derived_from(settings.seed);
    let mut warnings = Vec::new();
    testbed.stream(keys, None, &settings, &mut |LiveStream { resolved, stream, .. }| {
        let length = resolved.scenario.samples_per_window();
        if size == 0 || (size as u64).saturating_mul(length) > MOST_SAMPLES {
            let most = (MOST_SAMPLES / length).max(1);
            return Err(bad_input!(
                "a batch of {size} windows of {length} samples is out of range",
                "ask for 1 to {most}"
            ));
        }
        require_room_for_windows(&resolved.sampled)?;
        let bank = Bank::of_samples("windows", &resolved.sampled, &resolved.estimation.filter)?;
        let batch = Labelled { samples: Vec::new(), onsets: Vec::new() };
        let mut batches = TrainingBatches { batch, size, left: 2 * settings.trials, take, stop: &settings.stop };
        Chain::with_bank(&resolved, bank, stream)?.run(stream, &mut *resolved.trials(), &mut batches)?;
        if batches.left == 2 * settings.trials {
            return Err(bad_input!(
                "the samples give no window of {length}",
                "use more, or a shorter [key:sensing-time]"
            ));
        }
        warnings = [resolved.reported_caveats(), resolved.estimation.warnings].concat();
        batches.hand_on()
    })?;
    Ok(warnings)
}
