//! Cooperative sensing: how the statistics of several sensors become one.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FusionRule {
    /// Busy if any sensor says so.
    #[default]
    Or,
    /// Busy if all do.
    And,
    /// Busy if more than half do.
    Majority,
    /// Soft fusion: the mean of the statistics.
    Sum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fusion {
    pub sensors: u64,
    pub rule: FusionRule,
}

impl Fusion {
    pub const ONE_SENSOR: Self = Self { sensors: 1, rule: FusionRule::Or };

    /// How many sensors must say "busy". `None` for soft fusion, which takes no vote.
    fn votes_needed(self) -> Option<u64> {
        match self.rule {
            FusionRule::Or => Some(1),
            FusionRule::And => Some(self.sensors),
            FusionRule::Majority => Some(self.sensors / 2 + 1),
            FusionRule::Sum => None,
        }
    }

    /// The one statistic that passes a threshold exactly when the rule says "busy" at that threshold.
    pub fn fuse(self, statistics: &mut [f64]) -> f64 {
        match self.votes_needed() {
            Some(needed) => *statistics.select_nth_unstable_by(needed as usize - 1, |a, b| b.total_cmp(a)).1,
            None => statistics.iter().sum::<f64>() / statistics.len() as f64,
        }
    }

    /// The number of sensors whose samples are pooled into one energy.
    pub(crate) fn pooled(self) -> f64 {
        if self.rule == FusionRule::Sum { self.sensors as f64 } else { 1.0 }
    }

    /// The probability of a vote for "busy", if each sensor says so independently with probability `each`.
    pub(crate) fn vote(self, each: f64) -> f64 {
        let Some(needed) = self.votes_needed().filter(|_| self.sensors > 1) else { return each };
        let (mut ways, mut sum) = (1.0, 0.0);
        for busy in (needed..=self.sensors).rev() {
            let free = self.sensors - busy;
            sum += ways * each.powi(busy as i32) * (1.0 - each).powi(free as i32);
            ways *= busy as f64 / (free + 1) as f64;
        }
        sum.min(1.0)
    }
}

/// The correlation of two sensors' energies, when both receive one signal of this power, in units of their own noise.
pub fn energy_correlation(common_power: f64) -> f64 {
    (common_power / (1.0 + common_power)).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_picks_its_order_statistic_and_its_binomial_tail() {
        for (rule, fused, vote) in [
            (FusionRule::Or, 9.0, 15.0 / 16.0),
            (FusionRule::And, 1.0, 1.0 / 16.0),
            (FusionRule::Majority, 2.0, 5.0 / 16.0),
            (FusionRule::Sum, 4.0, 0.5),
        ] {
            let fusion = Fusion { sensors: 4, rule };
            assert_eq!((fusion.fuse(&mut [2.0, 9.0, 1.0, 4.0]), fusion.vote(0.5)), (fused, vote), "{rule:?}");
        }
    }
}
