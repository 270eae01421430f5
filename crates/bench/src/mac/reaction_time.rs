//! Measures the shortest reaction time that this host and its driver hold.

use super::gate::Stage;
use super::medium::RadioMedium;
use fdsense_model::Seconds;
use fdsense_support::{Error, Result, bad_input};

/// In milliseconds, in the order in which they are tried.
const CANDIDATES: [f64; 16] = [0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 50.0];
pub(super) const LONGEST_REACTION: Seconds = Seconds(CANDIDATES[CANDIDATES.len() - 1] / 1e3);
/// The SU must send without a break for this long, and with at most so many faults.
const TRIAL_SECONDS: f64 = 1.0;
const MOST_FAULTS: u64 = 0;

impl RadioMedium<'_> {
    /// Takes the `given` one, or else measures it.
    pub fn settle_reaction_time(&mut self, given: Option<Seconds>) -> Result<Seconds> {
        let shortest = Seconds(self.transmitter.shortest_reaction() as f64 / self.rig.rate().0);
        let time = match given {
            Some(given) if given < shortest => {
                return Err(bad_input!(
                    "this radio's own delay and packets take {shortest:.3}, which is more than a reaction time of {given}",
                    "raise [key:reaction-time], or leave it out to have it measured"
                ));
            }
            Some(given) => given,
            None => self.measure_reaction_time()?,
        };
        // The trials that failed are no faults of the radio.
        self.rig.radios.first.take_events();
        self.reaction = self.rig.samples(time.0);
        Ok(time)
    }

    /// Each trial is the hardest case, listen-and-talk: the queue is never longer than the reaction time.
    fn measure_reaction_time(&mut self) -> Result<Seconds> {
        self.catch_up(self.transmitter.lead)?;
        for time in CANDIDATES.map(|milliseconds| Seconds(milliseconds / 1e3)) {
            let lead = self.rig.samples(time.0);
            if lead >= self.transmitter.shortest_reaction() && self.holds(lead)? {
                return Ok(time);
            }
        }
        Err(self.rig.explain(Error::failed(
            format!(
                "this host cannot keep the transmitter fed even {LONGEST_REACTION} ahead ({})",
                self.rig.radios.first.events()
            ),
            "lower [key:sample-rate], and close other programs",
        )))
    }

    fn holds(&mut self, lead: i64) -> Result<bool> {
        self.send_steadily(Some(Stage::Sensing), lead);
        self.faults = 0;
        let end = self.transmitter.written.max(self.radio.now()) + self.rig.samples(TRIAL_SECONDS);
        while self.radio.now() < end && self.faults <= MOST_FAULTS {
            self.offer_or_step()?;
        }
        Ok(std::mem::take(&mut self.faults) <= MOST_FAULTS)
    }
}
