//! Cancels real leakage as samples come from a front end, given the signal that was sent.

use fdsense_dsp::{Canceller, Complex32, Moments, Reading};
use fdsense_model::Scenario;
use fdsense_model::impairments::Cancel;
use fdsense_support::{Doubt, Error, Result, Warning, bad_input};

/// The signal that the SU sent, with one sample for each received one.
pub trait Sent {
    /// The next samples. The first received one that they go with lies at `clock`.
    fn fill(&mut self, clock: i64, out: &mut [Complex32]) -> Result<()>;

    fn restart(&mut self) -> Result<()> {
        Ok(())
    }

    /// How many samples it may run ahead of its leakage.
    fn longest_lead(&self) -> usize;

    /// Whether the leakage's path is in doubt after each gap.
    fn rechecks_after_gaps(&self) -> bool {
        false
    }
}

/// The canceller that `scenario` asks for.
pub fn canceller_for(scenario: &Scenario, longest_delay: usize) -> Option<Canceller> {
    let is_nonlinear = scenario.cancel == Cancel::Nonlinear;
    (scenario.cancel != Cancel::Off).then(|| Canceller::new(scenario.cancel_taps as usize, is_nonlinear, longest_delay))
}

pub struct Cancelling {
    /// Of the samples as they came.
    pub health: Moments,
    /// Of the samples that are trusted.
    before: Moments,
    after: Moments,
    sent: Box<dyn Sent>,
    untrained: Canceller,
    canceller: Canceller,
    clock: i64,
    buffer: Vec<Complex32>,
}

impl Cancelling {
    pub fn missing_reference() -> Error {
        bad_input!("cancelling real leakage needs the signal that was sent", "pass it as --reference FILE")
    }

    /// `None` if the scenario has no canceller.
    pub fn new(scenario: &Scenario, sent: impl Sent + 'static) -> Option<Self> {
        let canceller = canceller_for(scenario, sent.longest_lead())?;
        Some(Self {
            health: Moments::default(),
            before: Moments::default(),
            after: Moments::default(),
            sent: Box::new(sent),
            untrained: canceller.clone(),
            canceller,
            clock: 0,
            buffer: Vec::new(),
        })
    }

    pub(crate) fn restart(&mut self) -> Result<()> {
        self.health = Moments::default();
        self.before = Moments::default();
        self.after = Moments::default();
        self.canceller = self.untrained.clone();
        self.clock = 0;
        self.sent.restart()
    }

    /// Samples that the canceller is not ready for become NaN, which no window takes.
    pub(crate) fn apply(&mut self, reading: Reading, buffer: &mut [Complex32], clipping_level: f32) -> Result<()> {
        match reading {
            Reading::Samples(count) => {
                let received = &mut buffer[..count];
                let came = Moments::of(received, clipping_level);
                self.health.merge(&came);
                self.buffer.resize(count, Complex32::ZERO);
                self.sent.fill(self.clock, &mut self.buffer)?;
                let untrusted = self.canceller.process(&self.buffer, received);
                if untrusted == 0 {
                    self.before.merge(&came);
                    self.after.add(received, f32::INFINITY);
                }
                received[..untrusted].fill(Complex32::new(f32::NAN, f32::NAN));
                self.clock = self.clock.saturating_add(count as i64);
            }
            Reading::Gap(lost) => {
                if self.sent.rechecks_after_gaps() {
                    self.canceller.note_fault();
                } else {
                    self.canceller.note_gap();
                }
                self.clock = self.clock.saturating_add_unsigned(lost).min(i64::MAX / 2);
            }
            _ => {}
        }
        Ok(())
    }

    /// The mean power that it has taken out. A PU is in both terms, and does not count.
    pub(crate) fn cancelled(&self) -> f64 {
        (self.before.ac_power() - self.after.ac_power()).max(0.0)
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        let message = "the canceller found no trace of the sent signal; it must come no later than its leakage, and at \
                       most 4096 samples before";
        self.canceller.delay().is_none().then(|| Warning::new(Doubt::NothingCancelled, message))
    }
}
