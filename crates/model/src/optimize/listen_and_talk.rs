//! The best setting of the listen-and-talk protocol, in which the SU senses throughout its transmission.

use super::search::{Optimizer, Optimum, evenly};
use crate::Seconds;
use crate::numeric::highest;
use crate::timeline::{LONGEST_INTERVAL, ListenAndTalk, ListenAndTalkPhase};

/// The range of powers below P_max, in dB. A lower power causes less SI, but below this it carries almost nothing.
const POWER_RANGE: f64 = 30.0;
const SHORTEST_INTERVAL: f64 = 1e-4;

impl Optimizer {
    /// The best power, threshold and, if it may vary, T. `None` without a limit on the collision ratio, if nothing
    /// meets it, or if the model does not describe the scenario.
    pub fn best_listen_and_talk(&self) -> Option<(Optimum, ListenAndTalk)> {
        let collision_limit = self.collision_limit.filter(|_| ListenAndTalk::is_modelled(&self.base))?;
        let reaction_time = self.base.reaction_time;
        let at = |longest: f64, power: f64, strictness: f64| {
            let mut scenario = self.setting(longest, Some(power));
            scenario.data_time = Seconds(longest);
            let solved = ListenAndTalkPhase::with_strictness(&self.as_sensed(&scenario), strictness);
            let score = |length: f64| {
                let is_allowed = solved.false_alarm(length) <= self.freedom.max_false_alarm
                    && solved.interval(length).0 >= SHORTEST_INTERVAL;
                if is_allowed { collision_limit.score(solved.phase(length, reaction_time)) } else { -1.0 }
            };
            let lengths = evenly((longest / 100.0).ln(), longest.ln(), 16);
            let length = match self.freedom.data_time {
                true => highest(|ln_length| score(ln_length.exp()), &lengths, 24).exp().min(longest),
                false => longest,
            };
            scenario.data_time = Seconds(length);
            scenario.sensing_time = Seconds(length);
            scenario.access_probability =
                collision_limit.access_probability(&scenario, solved.phase(length, reaction_time));
            let false_alarm_interval = Seconds(solved.interval(length).0.min(LONGEST_INTERVAL.0));
            (Optimum { scenario, throughput: score(length) }, ListenAndTalk { false_alarm_interval })
        };
        let at_its_best = |longest: f64, power: f64| {
            let strictnesses = [0.0, 0.04, 0.1, 0.2, 0.3, 0.45];
            at(longest, power, highest(|strictness| at(longest, power, strictness).0.throughput, &strictnesses, 12))
        };
        let longest = self.longest();
        let powers = [1.0, 0.6, 0.3, 0.1, 0.0].map(|down| self.base.max_power.0 - down * POWER_RANGE);
        let power = highest(|power| at_its_best(longest, power).0.throughput, &powers, 5);
        // A short phase is computed in finer steps on its own than as the start of a long one, so it is solved again.
        let length = at_its_best(longest, power).0.scenario.data_time.0;
        Some(at_its_best((1.5 * length).min(longest), power)).filter(|(optimum, _)| optimum.throughput > 0.0)
    }
}
