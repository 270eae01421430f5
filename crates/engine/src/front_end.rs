//! Samples from a source that the library's user supplies.

use crate::samples::{Experiment, Feed, Labels, Source, Stream};
use crate::{Complex32, Hertz, Origin, Outcome, Reading, Result, Scenario, Settings};

/// A source of received samples, such as a driver, a socket or a simulator.
pub trait FrontEnd {
    /// The rate at which the samples were really taken. It replaces the scenario's.
    fn sample_rate(&self) -> Hertz;

    /// Puts the next samples at the start of `buffer`, scaled so that a magnitude of 1 is 0 dBFS.
    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading>;
}

/// Measures a scenario on the noise of a front end, into which the PU is injected.
///
/// The floor and DC come from the first four million samples. Clear bursts are left out. Reading stops when there are
/// enough trials, or at [`Reading::End`].
pub fn measure(front_end: &mut dyn FrontEnd, scenario: &Scenario, settings: &Settings) -> Result<Outcome> {
    let rate = front_end.sample_rate();
    let experiment = Experiment {
        name: "Front end".to_owned(),
        scenario: scenario.clone(),
        settings,
        leakage: settings.leakage.unwrap_or(Origin::Injected),
        primary: Origin::Injected,
        pu_snr_stated: true,
        schedule: None,
    };
    experiment.run(&mut Stream::new(Source::new(Box::new(Supplied(front_end))), rate, Labels::default()))
}

struct Supplied<'a>(&'a mut dyn FrontEnd);

impl Feed for Supplied<'_> {
    fn read(&mut self, buffer: &mut [Complex32]) -> Result<Reading> {
        self.0.read(buffer)
    }
}
