//! What each stage of a data phase carries. Worked out here, and not taken from the model that this simulation checks.

use fdsense_model::{Mode, Power, Scenario};
use std::ops::Range;

#[derive(Clone, Copy)]
pub(crate) struct Link {
    signal: f64,
    noise: f64,
    primary: f64,
    directions: f64,
}

impl Link {
    /// The bits per hertz of `stage`, of which the PU is on for `overlap` seconds.
    pub fn bits(self, stage: &Range<f64>, overlap: f64) -> f64 {
        let rate = |interference: f64| self.directions * (1.0 + self.signal / (self.noise + interference)).log2();
        (stage.end - stage.start - overlap) * rate(0.0) + overlap * rate(self.primary)
    }
}

pub(crate) struct Links {
    pub sensing: Link,
    pub transmission: Link,
}

impl Links {
    pub fn new(scenario: &Scenario) -> Self {
        let max_power = scenario.max_power.to_power();
        let primary = scenario.pu_snr.to_power().0;
        let one_way = |sent: Power| Link { signal: scenario.at_peer(sent).0, noise: 1.0, primary, directions: 1.0 };
        let mut transmission = one_way(max_power);
        if scenario.mode == Mode::FullDuplex {
            transmission.directions = 2.0;
            transmission.noise += scenario.leakage(max_power).0;
        }
        Self { sensing: one_way(scenario.sensing_level()), transmission }
    }
}
