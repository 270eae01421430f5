//! Measures the shortest reaction time that this host and its driver hold.

use super::gate::Stage;
use super::medium::RadioMedium;
use fdsense_model::Seconds;
use fdsense_support::{Error, Result, bad_input};

/// In milliseconds, in the order in which they are tried.
const CANDIDATES: [f64; 16] = [0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 50.0];
pub(super) const LONGEST_REACTION: Seconds = Seconds(CANDIDATES[CANDIDATES.len() - 1] / 1e3);
/// An SU that listens first decides this often in a trial.
const DECISION_SECONDS: f64 = 0.002;
/// Listen-and-talk is late at any pause of the host, and the rare long ones do not show in a short trial.
const MARGIN_FOR_PAUSES: Seconds = Seconds(0.001);
/// The trials send without a break, and a driver needs more notice for the start of a burst.
const MARGIN_FOR_BURSTS: Seconds = Seconds(0.0005);

/// A trial is passed with at most so many faults in so many seconds.
struct Trial {
    seconds: f64,
    most_faults: u64,
}

/// The first rules out what is always too short. The second allows about one late burst in 200.
const SCREENING: Trial = Trial { seconds: 0.3, most_faults: 1 };
const FOR_LISTENING_FIRST: Trial = Trial { seconds: 1.5, most_faults: 2 };
const FOR_LISTEN_AND_TALK: Trial = Trial { seconds: 1.5, most_faults: 0 };

impl RadioMedium<'_> {
    /// Takes the `given` one, or else measures it.
    pub fn settle_reaction_time(&mut self, given: Option<Seconds>, listens_throughout: bool) -> Result<Seconds> {
        let shortest = Seconds(self.transmitter.shortest_reaction() as f64 / self.rig.rate().0);
        let time = match given {
            Some(given) if given < shortest => {
                return Err(bad_input!(
                    "this radio's own delay and packets take {shortest:.3}, which is more than a reaction time of {given}",
                    "raise [key:reaction-time], or leave it out to have it measured"
                ));
            }
            Some(given) => given,
            None => self.measure_reaction_time(listens_throughout)?,
        };
        // The trials that failed are no faults of the radio.
        self.rig.radios.first.take_events();
        self.reaction = self.rig.samples(time.0);
        Ok(time)
    }

    fn measure_reaction_time(&mut self, listens_throughout: bool) -> Result<Seconds> {
        self.catch_up(self.transmitter.lead)?;
        let (between_decisions, margin, trial) = match listens_throughout {
            true => (1, MARGIN_FOR_PAUSES.0, FOR_LISTEN_AND_TALK),
            false => (self.rig.samples(DECISION_SECONDS).max(1), MARGIN_FOR_BURSTS.0, FOR_LISTENING_FIRST),
        };
        let mut shortest = None;
        for time in CANDIDATES.map(|milliseconds| Seconds(milliseconds / 1e3)) {
            let lead = self.rig.samples(time.0);
            if shortest.is_none()
                && lead >= self.transmitter.shortest_reaction()
                && self.holds(lead, between_decisions, &SCREENING)?
            {
                shortest = Some(time.0 + 0.999 * margin);
            }
            if shortest.is_some_and(|shortest| time.0 >= shortest) && self.holds(lead, between_decisions, &trial)? {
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

    /// Sends without a break, but never queues more than `reaction` samples past the next decision.
    fn holds(&mut self, reaction: i64, between_decisions: i64, trial: &Trial) -> Result<bool> {
        self.send_steadily(Some(Stage::Sensing), reaction);
        self.faults = 0;
        let end = self.transmitter.written.max(self.radio.now()) + self.rig.samples(trial.seconds);
        while self.radio.now() < end && self.faults <= trial.most_faults {
            let to_decision = between_decisions - self.radio.now() % between_decisions;
            self.transmitter.lead = to_decision + reaction;
            self.offer_or_step(if between_decisions > 1 { self.radio.now() + to_decision } else { i64::MAX })?;
        }
        Ok(std::mem::take(&mut self.faults) <= trial.most_faults)
    }
}
