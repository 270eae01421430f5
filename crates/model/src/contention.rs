//! The time that p-persistent CSMA takes to pick a winner (the paper's appendix A).

use crate::{MacTimings, Scenario, Seconds};

impl MacTimings {
    /// T_coll, the time that a collision takes.
    pub fn collision(&self) -> Seconds {
        Seconds(self.difs.0 + self.rts.0 + self.propagation_delay.0)
    }

    /// T_succ, the RTS/CTS exchange, and the rest of the overhead that every cycle pays once.
    pub fn reservation(&self) -> Seconds {
        let handshake = self.difs.0 + self.rts.0 + self.sifs.0 + self.cts.0 + 2.0 * self.propagation_delay.0;
        Seconds(handshake + 2.0 * self.sifs.0 + 2.0 * self.propagation_delay.0 + self.ack.0)
    }
}

/// The probabilities of the outcomes of one contention slot.
pub(crate) struct Slots {
    pub idle: f64,
    pub success: f64,
    pub collision: f64,
}

impl Slots {
    pub fn new(scenario: &Scenario) -> Self {
        let users = scenario.users as f64;
        let p = scenario.access_probability.0;
        let others_silent = (1.0 - p).powf(users - 1.0);
        let idle = others_silent * (1.0 - p);
        let success = users * p * others_silent;
        Self { idle, success, collision: (1.0 - idle - success).max(0.0) }
    }
}

/// T_ove, the mean overhead of one cycle.
pub fn overhead(scenario: &Scenario) -> Seconds {
    let timings = &scenario.timings;
    let Slots { idle, success, collision } = Slots::new(scenario);
    Seconds((idle * timings.slot.0 + collision * timings.collision().0) / success + timings.reservation().0)
}
