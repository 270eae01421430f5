//! The protocol as events, with every sensing decision made from samples.

use crate::absolute::with_noise_dbm;
use crate::choices::Choices;
use crate::setup::with_inputs;
use fdsense_model::timeline::ListenAndTalk;
use fdsense_model::{ChosenKeys, Probability, Scenario, Seconds};
use fdsense_pipeline::inject::{Origin, Periods};
use fdsense_pipeline::setup::{Levels, Settings, levels};
use fdsense_protocol::{OpenNoise, Rules};
use fdsense_replay::{Capture, rate_of, read_trace, recorded_noise};
use fdsense_study::{ComparisonLimits, OPTIMISED_KEYS, compare, simulate_alone};
use fdsense_support::{Doubt, Error, Result, Stop, Warning, bad_input};
use std::path::PathBuf;

pub use fdsense_protocol::{
    Accounting, AirTime, CarrierSense, Counts, Decisions, Event, EventKind, Harm, Leaving, Listening, PrimaryPeriods,
    Simulated,
};
pub use fdsense_study::{Compared, Simulations};

/// The PU's periods, which are `None` for an external PU, and `keys` with a trace's own means.
pub(crate) fn read_periods(
    asked: &PrimaryPeriods,
    keys: &ChosenKeys,
    stop: &Stop,
) -> Result<(Option<Periods>, ChosenKeys)> {
    let periods = match asked {
        PrimaryPeriods::Exponential => Some(Periods::Exponential),
        PrimaryPeriods::Fixed => Some(Periods::Fixed),
        PrimaryPeriods::Pareto(shape) => Some(Periods::Pareto(*shape)),
        PrimaryPeriods::Trace(path) => Some(read_trace(path, stop)?),
        _ => None,
    };
    let mut keys = keys.clone();
    if let Some(mean) = periods.as_ref().and_then(Periods::own_mean) {
        keys.set_flag("mean-idle", &Seconds(mean.idle).to_string())?;
        keys.set_flag("mean-active", &Seconds(mean.active).to_string())?;
    }
    Ok((periods, keys))
}

pub(crate) fn no_external_primary() -> Error {
    bad_input!("a simulation has no external PU", "run it on a radio, with `fdsense radio mac`")
}

/// A trace has its own means.
pub(crate) fn ignored_means(periods: &PrimaryPeriods, choices: &Choices) -> Option<Warning> {
    let is_trace = matches!(periods, PrimaryPeriods::Trace(_));
    choices.keys.ignored_flags(["mean-idle", "mean-active"], "beside --pu-trace").filter(|_| is_trace)
}

/// When the winner listens for the PU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listen {
    /// In a sensing stage, as in the paper.
    #[default]
    First,
    /// Listen-and-talk: for as long as it sends, which it does one way and at the sensing power. It falls silent at a CUSUM's alarm.
    Throughout,
}

/// What to simulate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mac {
    /// The time to simulate.
    pub duration: Seconds,
    /// How throughput is counted.
    pub accounting: Accounting,
    /// When the PU is on.
    pub periods: PrimaryPeriods,
    /// How SUs hear the PU while they contend.
    pub carrier_sense: CarrierSense,
    /// When the winner listens.
    pub listen: Listen,
    /// For [`Listen::Throughout`]: the time of listening to an idle channel for each false alarm.
    pub false_alarm_interval: Seconds,
    /// The time from a decision until it takes effect. Unless it is 0, it replaces the scenario's.
    pub reaction_time: Seconds,
    /// A capture whose idle samples are the receiver's noise. `None` emulates it.
    pub noise: Option<Capture>,
    /// A CSV file for every event.
    pub trace: Option<PathBuf>,
    /// If set, FDC-MAC, the half-duplex MAC and the single-stage MAC each run at their best setting with at most this P_f.
    pub compare_within: Option<Probability>,
    /// For a comparison: each protocol keeps to this PU collision ratio, with a data time of its own unless one is chosen.
    /// The one that listens throughout then takes part.
    pub max_overlap: Option<Probability>,
}

impl Default for Mac {
    fn default() -> Self {
        Self {
            duration: Seconds(600.0),
            accounting: Accounting::Timeline,
            periods: PrimaryPeriods::Exponential,
            carrier_sense: CarrierSense::Perfect,
            listen: Listen::First,
            false_alarm_interval: Seconds(0.1),
            reaction_time: Seconds(0.0),
            noise: None,
            trace: None,
            compare_within: None,
            max_overlap: None,
        }
    }
}

impl Mac {
    fn listen_and_talk(&self) -> ListenAndTalk {
        ListenAndTalk { false_alarm_interval: self.false_alarm_interval }
    }

    pub(crate) fn rules<'a>(&'a self, periods: Option<&'a Periods>) -> Rules<'a> {
        Rules {
            duration: self.duration,
            accounting: self.accounting,
            periods,
            carrier_sense: self.carrier_sense,
            listen_and_talk: (self.listen == Listen::Throughout).then_some(self.listen_and_talk()),
            noise: None,
            trace: self.trace.as_deref(),
        }
    }

    /// The PU's periods, and `keys` with what those and this run's own settings replace.
    pub(crate) fn periods_and_keys(&self, keys: &ChosenKeys, stop: &Stop) -> Result<(Option<Periods>, ChosenKeys)> {
        let (periods, mut keys) = read_periods(&self.periods, keys, stop)?;
        if self.reaction_time != Seconds(0.0) {
            keys.set_flag("reaction-time", &self.reaction_time.to_string())?;
        }
        Ok((periods, keys))
    }

    fn validate(&self) -> Result<()> {
        if matches!(self.periods, PrimaryPeriods::External) {
            return Err(no_external_primary());
        }
        let compares = self.compare_within.is_some();
        if self.max_overlap.is_some() && !compares {
            return Err(bad_input!(
                "a limit on the overlap is for choosing settings, and this run's is given",
                "add [key:compare], or find a setting with `fdsense optimize [key:max-overlap]`"
            ));
        }
        if self.listen == Listen::Throughout && compares && self.max_overlap.is_none() {
            return Err(bad_input!(
                "with no limit on the PU collision ratio, the best SU that listens throughout never stops",
                "add [key:max-overlap], as in 0.03"
            ));
        }
        self.listen_and_talk().validate(&Scenario::default())
    }
}

/// `fdsense mac`: simulates the protocol.
pub fn mac(how: &Mac, choices: &Choices, settings: &Settings) -> Result<Simulations> {
    how.validate()?;
    let choices = &with_noise_dbm(choices, how.noise.as_ref(), settings)?;
    let settings = &with_inputs(settings, choices);
    let has_real_si = how.noise.as_ref().is_some_and(Capture::has_reference) || settings.leakage == Some(Origin::Real);
    let (periods, keys) = &how.periods_and_keys(&choices.keys, &settings.stop)?;
    let asked = keys.over(Scenario::default())?;
    let mut levels = levels::chosen_in(&asked, keys);
    if let Some(capture) = &how.noise {
        levels.sample_rate = levels::given(rate_of(capture, keys, &settings.stop)?);
    }

    let open_noise = how.noise.as_ref().map(|capture| {
        |asked: &Scenario, levels: Levels, wanted: u64| recorded_noise(capture, keys, asked, levels, wanted, settings)
    });
    let rules = Rules { noise: open_noise.as_ref().map(|open| open as OpenNoise<'_>), ..how.rules(periods.as_ref()) };
    let mut simulations = match how.compare_within {
        Some(max_false_alarm) => {
            let max_overlap = how.max_overlap;
            let frees_data_time = max_overlap.is_some() && !keys.has("data-time");
            compare(
                rules,
                ComparisonLimits { max_false_alarm, max_overlap, frees_data_time },
                &asked,
                levels,
                settings,
            )?
        }
        None => simulate_alone(rules, &asked, levels, settings)?,
    };
    simulations.simulated.warnings.extend(warnings(how, choices, has_real_si)?);
    Ok(simulations)
}

pub(crate) fn warnings(how: &Mac, choices: &Choices, has_real_si: bool) -> Result<Vec<Warning>> {
    let mut warnings = choices.warnings_on(how.noise.as_ref(), &[])?;
    warnings.extend(ignored_means(&how.periods, choices));
    if how.listen == Listen::Throughout && how.compare_within.is_none() {
        let for_carrier = ["target-pd", "target-pf"].into_iter().filter(|_| how.carrier_sense == CarrierSense::Perfect);
        let unused = ["sensing-time", "onset", "mode", "detector", "law"].into_iter().chain(for_carrier);
        warnings.extend(choices.keys.ignored_flags(unused, "for an SU that listens throughout"));
    }
    if how.compare_within.is_some() {
        warnings.extend(choices.keys.ignored_flags(OPTIMISED_KEYS, "since --compare finds the best"));
        if has_real_si {
            let message = "each protocol senses at a power of its own, and the capture's self-interference stays as it was recorded";
            warnings.push(Warning::new(Doubt::LeakageMismatch, message));
        }
    }
    Ok(warnings)
}
