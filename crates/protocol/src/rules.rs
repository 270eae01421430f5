//! How a simulation is run.

use fdsense_model::timeline::ListenAndTalk;
use fdsense_model::{Scenario, Seconds, Statistic};
use fdsense_pipeline::estimate::RecordedNoise;
use fdsense_pipeline::inject::{Activity, Periods};
use fdsense_pipeline::setup::{Levels, Settings, settings};
use fdsense_pipeline::threshold::Threshold;
use fdsense_support::{Result, bad_input};
use std::fmt::Debug;
use std::path::{Path, PathBuf};

const MOST_PERIODS_A_SECOND: f64 = 1e5;

/// How throughput is counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Accounting {
    /// One continuous timeline.
    #[default]
    Timeline,
    /// Independent cycles, of which those with two changes of the PU earn nothing.
    Paper,
}

/// The distribution of the PU's idle and active periods. All but a trace take their means from the scenario.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum PrimaryPeriods {
    /// As in the paper.
    #[default]
    Exponential,
    /// Always the mean.
    Fixed,
    /// With this shape, from 1.05 to 100.
    Pareto(f64),
    /// Those of the detections in this file, which `detect` wrote. `FILE:3` or `FILE:-1MHz` names one of its channels.
    Trace(PathBuf),
    /// Those of somebody else's PU, which only a radio can meet.
    External,
}

/// How SUs hear the PU while they contend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CarrierSense {
    /// They never miss it.
    #[default]
    Perfect,
    /// The detector listens for one DIFS, set for the scenario's target.
    Energy,
}

/// Gives the receiver's noise for a scenario at its levels, to which so many samples would be plenty.
pub type OpenNoise<'a> = &'a dyn Fn(&Scenario, Levels, u64) -> Result<RecordedNoise>;

#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub duration: Seconds,
    pub accounting: Accounting,
    /// `None` for a PU whose periods are not known.
    pub periods: Option<&'a Periods>,
    pub carrier_sense: CarrierSense,
    /// Set for listen-and-talk. `None` listens first, as the paper does.
    pub listen_and_talk: Option<ListenAndTalk>,
    /// `None` emulates the noise.
    pub noise: Option<OpenNoise<'a>>,
    /// A CSV file for the events.
    pub trace: Option<&'a Path>,
}

impl Rules<'_> {
    /// The PU's active periods, which are the same for every caller with this `seed`.
    pub fn activity(&self, scenario: &Scenario, seed: u64) -> Option<Activity> {
        self.periods.map(|periods| Activity::new(periods.clone(), scenario, seed))
    }

    /// `asked`, with the window and the statistic of listen-and-talk if that is how it listens.
    pub fn adapt(&self, asked: &Scenario) -> Scenario {
        asked.with(|asked| {
            if self.listen_and_talk.is_some() {
                asked.sensing_time = asked.data_time;
                asked.detector.statistic = Statistic::Energy;
            }
        })
    }

    pub fn validate(&self, scenario: &Scenario, settings: &Settings) -> Result<()> {
        settings::validate(settings)?;
        let duration = self.duration;
        if !(1e-6..=1e8).contains(&duration.0) {
            return Err(bad_input!("a duration of {duration} is out of range", "pass [key:duration] from 1us to 1e8s"));
        }
        if (scenario.mean_idle.0 + scenario.mean_active.0) * MOST_PERIODS_A_SECOND < 1.0 {
            return Err(bad_input!(
                "the PU would change over {MOST_PERIODS_A_SECOND} times a second",
                "lengthen its periods"
            ));
        }
        if let Some(how) = self.listen_and_talk {
            how.validate(scenario)?;
            self.validate_listen_and_talk(scenario, settings)?;
        }
        if settings.threshold == Some(Threshold::Tracking) {
            return Err(bad_input!(
                "in the protocol no window is known to be idle, so the noise floor cannot be tracked",
                "use [key:threshold=calibrated]"
            ));
        }
        self.periods.map_or(Ok(()), Periods::validate)?;
        if self.accounting == Accounting::Paper
            && (self.carrier_sense == CarrierSense::Energy || !matches!(self.periods, Some(Periods::Exponential)))
        {
            return Err(bad_input!(
                "the paper's accounting is for exponential periods and perfect carrier sensing",
                "use [key:accounting=timeline]"
            ));
        }
        Ok(())
    }

    fn validate_listen_and_talk(&self, scenario: &Scenario, settings: &Settings) -> Result<()> {
        if self.accounting == Accounting::Paper {
            return Err(bad_input!("the paper has no formula for listen-and-talk", "use [key:accounting=timeline]"));
        }
        // The CUSUM is the sequential form of `arrival`, and adds up energy.
        let statistic = scenario.detector.statistic;
        let is_like_cusum = matches!(statistic, Statistic::Energy | Statistic::Arrival);
        if let Some(name) = settings::own_name(settings).or((!is_like_cusum).then(|| statistic.word().to_owned())) {
            return Err(bad_input!(
                "`{name}` decides once for a whole window, and an SU that listens throughout runs a CUSUM",
                "leave out [key:detector]; [key:condition] still applies"
            ));
        }
        if settings.threshold.is_some_and(|threshold| threshold != Threshold::Calibrated) {
            return Err(bad_input!(
                "the CUSUM's threshold is always calibrated, and it follows the noise floor by itself",
                "leave out [key:threshold]"
            ));
        }
        Ok(())
    }

    /// Whether the model of the timeline has the same PU and the same contention.
    pub(crate) fn are_modelled(&self) -> bool {
        self.carrier_sense == CarrierSense::Perfect && matches!(self.periods, Some(Periods::Exponential))
    }
}
