//! The detectors and the canceller as blocks of their own, for samples that you hold.
//!
//! ```
//! use fdsense_engine::Complex32;
//! use fdsense_engine::blocks::{BuiltInDetector, Canceller};
//!
//! let noise_like = |n: u64| Complex32::cis((n.pow(3) % 20_011) as f32 * std::f32::consts::TAU / 20_011.0);
//! let sent = Vec::from_iter((0..40_000).map(noise_like));
//! let mut received = Vec::from_iter(sent.iter().map(|sample| 0.1 * sample));
//!
//! let mut canceller = Canceller::new(32, false)?;
//! for (received, sent) in received.chunks_mut(4000).zip(sent.chunks(4000)) {
//!     canceller.process(received, sent)?;
//! }
//! let energies = BuiltInDetector::energy().statistics(&received, 4000)?;
//! assert!(energies[9] < 1e-6);
//! # Ok::<(), fdsense_engine::Error>(())
//! ```

use fdsense_dsp::{BLOCK, CancellerConfig, Complex32};
use fdsense_model::Scenario;
use fdsense_support::{Result, bad_input};

pub use fdsense_pipeline::detect::BuiltInDetector;

/// The most samples by which the self-interference may follow its reference.
const LONGEST_DELAY: usize = 4096;

/// The adaptive digital self-interference (SI) canceller, which keeps its state from one call to the next.
///
/// It finds the delay by itself, up to 4096 samples. It cannot look ahead, so the SI must not come before its reference.
#[derive(Clone, Debug)]
pub struct Canceller(Box<fdsense_dsp::Canceller>);

impl Canceller {
    /// With a filter of so many `taps`. If it `is_nonlinear`, it also cancels the IQ image and the amplifier's distortion.
    pub fn new(taps: usize, is_nonlinear: bool) -> Result<Self> {
        Scenario::default().set("cancel-taps", &taps.to_string())?;
        let shape = CancellerConfig { taps, is_nonlinear, longest_delay: LONGEST_DELAY, lookahead: 0 };
        Ok(Self(Box::new(fdsense_dsp::Canceller::new(shape))))
    }

    /// Cancels the SI and the DC in `received`, in place. `reference` is what was sent at the same time.
    ///
    /// Returns the number of leading samples that may still hold SI, because the canceller had not settled.
    pub fn process(&mut self, received: &mut [Complex32], reference: &[Complex32]) -> Result<usize> {
        let [ours, theirs] = [received.len(), reference.len()];
        if ours != theirs {
            return Err(bad_input!(
                "{ours} received samples came with {theirs} of the reference",
                "give as many of each"
            ));
        }
        let mut unsettled = 0;
        for (index, (received, reference)) in received.chunks_mut(BLOCK).zip(reference.chunks(BLOCK)).enumerate() {
            let in_block = self.0.process(reference, received);
            // With no SI found, the samples pass as they came.
            let in_block = if self.0.is_locked() { in_block } else { received.len() };
            if in_block > 0 {
                unsettled = index * BLOCK + in_block;
            }
        }
        Ok(unsettled)
    }

    /// Says that samples of both signals were lost before the next call. It keeps its weights, and checks them.
    pub fn note_gap(&mut self) {
        self.0.note_fault();
    }

    /// From the reference to the strongest path, in samples. `None` until the SI has been found.
    pub fn delay(&self) -> Option<i64> {
        self.0.delay()
    }
}
