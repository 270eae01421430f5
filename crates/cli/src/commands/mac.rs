//! `mac`.

use crate::flags::{
    CaptureFlags, CheckFlags, LeakageFlag, NoiseFlags, PictureFlags, RandomFlags, ScenarioFlags, ThresholdFlags,
};
use crate::session::{Output, Session, with_progress};
use clap::{Args, ValueEnum};
use fdsense_engine::protocol::{self, Accounting, CarrierSense, Listen, PrimaryPeriods};
use fdsense_engine::{Error, Probability, Result, Seconds, parse};
use fdsense_report::{self as report, figures};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum AccountingFlag {
    /// One continuous timeline
    Timeline,
    /// Independent cycles, as the formula counts
    Paper,
}

#[derive(Clone, Copy, ValueEnum)]
enum PeriodsFlag {
    Exponential,
    Fixed,
    Pareto,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum CarrierSenseFlag {
    Perfect,
    /// An energy detector that listens for one DIFS, set for the same target
    Energy,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ListenFlag {
    /// In a sensing stage, as in the paper
    First,
    /// Listen-and-talk: for as long as it transmits, one way at --sensing-power
    Throughout,
}

#[derive(Args)]
pub struct MacArgs {
    /// The time to simulate
    #[arg(long, default_value = "600s", value_name = "TIME", value_parser = parse::time, allow_hyphen_values = true)]
    duration: Seconds,
    /// How throughput is counted
    #[arg(long, default_value = "timeline", ignore_case = true)]
    accounting: AccountingFlag,
    /// The distribution of the PU's periods, whose means are --mean-idle and --mean-active
    #[arg(long, default_value = "exponential", ignore_case = true)]
    pu_periods: PeriodsFlag,
    /// The shape of Pareto periods [default: 2.5]
    #[arg(long, value_name = "NUMBER", value_parser = parse::number)]
    pareto_shape: Option<f64>,
    /// Take the PU's periods from what `replay --detect-only --detections` wrote
    #[arg(long, value_name = "FILE", conflicts_with = "pu_periods")]
    pu_trace: Option<PathBuf>,
    /// How SUs sense the PU while they contend
    #[arg(long, default_value = "perfect", ignore_case = true)]
    carrier_sense: CarrierSenseFlag,
    /// When to sense for the PU; `throughout` is listen-and-talk
    #[arg(long, default_value = "first", ignore_case = true)]
    listen: ListenFlag,
    /// Listen-and-talk: the mean time between false alarms on an idle channel [default: 100ms]
    #[arg(long, value_name = "TIME", value_parser = parse::time, allow_hyphen_values = true)]
    false_alarm_interval: Option<Seconds>,
    /// Listen-and-talk: the time from an alarm to silence [default: 0s]
    #[arg(long, value_name = "TIME", value_parser = parse::time, allow_hyphen_values = true)]
    reaction_time: Option<Seconds>,
    /// Run FDC-MAC, the half-duplex MAC and the single-stage FD MAC, each at its best setting
    #[arg(long)]
    compare: bool,
    /// With --compare: the highest P_f that a best setting may have
    #[arg(long, default_value = "1", requires = "compare", value_parser = parse::number)]
    max_pf: f64,
    /// With --compare: the highest PU collision ratio that a best setting may have
    #[arg(long, value_name = "SHARE", value_parser = parse::number, allow_hyphen_values = true)]
    max_overlap: Option<f64>,
    #[command(flatten)]
    check: CheckFlags,
    /// Write every event as CSV; `-` is standard output
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub trace: Option<PathBuf>,
    /// Inject the signals into this capture's noise
    #[arg(long, value_name = "FILE", alias = "capture", help_heading = "Capture")]
    noise: Option<PathBuf>,
    #[command(flatten)]
    capture: CaptureFlags,
    #[command(flatten)]
    leakage: LeakageFlag,
    #[command(flatten)]
    floor: NoiseFlags,
    #[command(flatten)]
    threshold: ThresholdFlags,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl MacArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut settings = self.random.settings(session);
        self.threshold.apply(&mut settings);
        self.leakage.apply(&mut settings);
        self.floor.apply(&mut settings, session);
        self.refuse_clashing_flags()?;
        let how = self.how(session)?;
        self.pu_trace.iter().for_each(|path| session.note_input(path));
        session.plan_pictures(self.pictures.files(), &figures::MAC_NAMES)?;
        let mut simulations = with_progress(&settings, |settings| protocol::mac(&how, &choices, settings))?;
        self.check.judge(simulations.simulated.agreement, &mut simulations.simulated.warnings, session);
        session.draw(&simulations, figures::mac);
        Ok(Output::new(&simulations, report::mac::simulations))
    }

    fn refuse_clashing_flags(&self) -> Result<()> {
        if self.check.is_asked() && self.accounting != AccountingFlag::Paper {
            return Err(Error::bad_input(
                "the formula does not describe a timeline, so there is nothing to check",
                if self.listen == ListenFlag::First { "add [key:accounting=paper]" } else { "leave out [key:check]" },
            ));
        }
        let listens_throughout = self.listen == ListenFlag::Throughout || self.max_overlap.is_some();
        if self.false_alarm_interval.or(self.reaction_time).is_some() && !listens_throughout {
            return Err(Error::bad_input(
                "[key:false-alarm-interval] and [key:reaction-time] are for an SU that listens while it sends",
                "add [key:listen=throughout]",
            ));
        }
        if self.false_alarm_interval.is_some() && self.compare {
            return Err(Error::bad_input(
                "[key:compare] finds the best time between false alarms",
                "leave out [key:false-alarm-interval]",
            ));
        }
        if self.pareto_shape.is_some() && !matches!(self.pu_periods, PeriodsFlag::Pareto) {
            return Err(Error::bad_input("only Pareto periods have a shape", "add [key:pu-periods=pareto]"));
        }
        if self.trace.is_some() && self.trace == self.pictures.report {
            return Err(Error::bad_input(
                "[key:trace] and [key:report] name the same file",
                "give each a name of its own",
            ));
        }
        Ok(())
    }

    fn how(&self, session: &Session) -> Result<protocol::Mac> {
        let mut how = protocol::Mac::default();
        how.duration = self.duration;
        how.accounting = match self.accounting {
            AccountingFlag::Timeline => Accounting::Timeline,
            AccountingFlag::Paper => Accounting::Paper,
        };
        how.periods = match (&self.pu_trace, self.pu_periods) {
            (Some(path), _) => PrimaryPeriods::Trace(path.clone()),
            (None, PeriodsFlag::Exponential) => PrimaryPeriods::Exponential,
            (None, PeriodsFlag::Fixed) => PrimaryPeriods::Fixed,
            (None, PeriodsFlag::Pareto) => PrimaryPeriods::Pareto(self.pareto_shape.unwrap_or(2.5)),
        };
        how.carrier_sense = match self.carrier_sense {
            CarrierSenseFlag::Perfect => CarrierSense::Perfect,
            CarrierSenseFlag::Energy => CarrierSense::Energy,
        };
        how.noise = self.noise.as_ref().map(|path| self.capture.capture(path, None, None, session)).transpose()?;
        how.listen = match self.listen {
            ListenFlag::First => Listen::First,
            ListenFlag::Throughout => Listen::Throughout,
        };
        how.false_alarm_interval = self.false_alarm_interval.unwrap_or(how.false_alarm_interval);
        how.reaction_time = self.reaction_time.unwrap_or(how.reaction_time);
        how.max_overlap = self.max_overlap.map(Probability);
        how.trace.clone_from(&self.trace);
        how.compare_within = self.compare.then_some(Probability(self.max_pf));
        Ok(how)
    }
}
