//! p-persistent CSMA, slot by slot.

use crate::event_log::EventKind;
use crate::ledger::Ledger;
use fdsense_dsp::Uniform;
use fdsense_model::Scenario;
use fdsense_pipeline::random::RandomStream;
use fdsense_support::Result;

pub(crate) struct Contention {
    pub collisions: u64,
    random: Uniform,
    users: usize,
    /// ln(1 − p).
    ln_silence: f64,
    slot: f64,
    collision: f64,
}

impl Contention {
    pub fn new(scenario: &Scenario, seed: u64) -> Self {
        Self {
            collisions: 0,
            random: Uniform::new(RandomStream::Contention.key(seed, 0)),
            users: scenario.users as usize,
            ln_silence: (-scenario.access_probability.0).ln_1p(),
            slot: scenario.timings.slot.0,
            collision: scenario.timings.collision().0,
        }
    }

    /// Moves `now` to the slot in which one user sends alone, and returns that user; or to `deadline`, if that comes first.
    pub fn resolve(&mut self, now: &mut f64, deadline: f64, log: &mut Ledger) -> Result<Option<usize>> {
        while *now < deadline {
            // A user who tosses a coin in every slot waits a geometric number of them.
            let mut soonest = f64::INFINITY;
            let mut senders = 0;
            let mut sender = 0;
            for user in 0..self.users {
                let slots = (self.random.draw().ln() / self.ln_silence).floor();
                if slots < soonest {
                    soonest = slots;
                    senders = 0;
                    sender = user;
                }
                senders += u32::from(slots == soonest);
            }
            *now = log.note(EventKind::Contention, *now, (*now + soonest * self.slot).min(deadline), None)?;
            if *now < deadline && senders == 1 {
                return Ok(Some(sender));
            }
            if *now < deadline {
                self.collisions += 1;
                *now = log.note(EventKind::Collision, *now, (*now + self.collision).min(deadline), None)?;
            }
        }
        Ok(None)
    }
}
