//! `mac`.

use crate::flags::{CaptureFlags, RandomFlags, ScenarioFlags, ThresholdFlags};
use crate::pictures::PictureFlags;
use crate::{Session, console};
use clap::{Args, ValueEnum};
use fdsense_engine::internal::{self, Accounting, Periods};
use fdsense_engine::{Probability, Seconds};
use fdsense_model::optimize::{Freedom, Optimizer, Protocol};
use fdsense_model::quantity;
use fdsense_report::{Document, figures, mac};
use fdsense_support::{Result, bad_input};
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
enum CarrierSense {
    Perfect,
    /// An energy detector that listens for one DIFS, set for --target-pd
    Energy,
}

#[derive(Args)]
pub struct Mac {
    /// The time to simulate
    #[arg(long, default_value = "600s", value_name = "TIME", value_parser = quantity::time, allow_hyphen_values = true)]
    duration: Seconds,
    /// How throughput is counted
    #[arg(long, default_value = "timeline", ignore_case = true)]
    accounting: AccountingFlag,
    /// The law of the PU's periods, whose means are --mean-idle and --mean-active
    #[arg(long, default_value = "exponential", ignore_case = true)]
    pu_periods: PeriodsFlag,
    /// The shape of Pareto periods [default: 2.5]
    #[arg(long, value_name = "NUMBER", value_parser = quantity::number)]
    pareto_shape: Option<f64>,
    /// Take the PU's periods from what `replay --detect-only --detections` wrote
    #[arg(long, value_name = "FILE", conflicts_with = "pu_periods")]
    pu_trace: Option<PathBuf>,
    /// How SUs hear the PU while they contend
    #[arg(long, default_value = "perfect", ignore_case = true)]
    carrier_sense: CarrierSense,
    /// Run FDC-MAC, the half-duplex MAC and the single-stage FD MAC, each at its best setting
    #[arg(long)]
    compare: bool,
    /// With --compare: the highest P_f that a best setting may have
    #[arg(long, default_value = "1", requires = "compare", value_parser = quantity::number)]
    max_pf: f64,
    /// With --accounting paper: exit with code 3 if the throughput disagrees with the formula
    #[arg(long, help_heading = "Measuring")]
    check: bool,
    /// Write every event as CSV
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    trace: Option<PathBuf>,
    /// Lay the signals over this capture's noise
    #[arg(long, value_name = "FILE", alias = "capture", help_heading = "Capture")]
    noise: Option<PathBuf>,
    #[command(flatten)]
    capture: CaptureFlags,
    #[command(flatten)]
    threshold: ThresholdFlags,
    #[command(flatten)]
    random: RandomFlags,
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Mac {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let (choices, mut settings) = (self.scenario.choices(session)?, self.random.settings());
        self.threshold.apply(&mut settings);
        if self.check && self.accounting != AccountingFlag::Paper {
            return Err(bad_input!(
                "the formula does not describe a timeline, so there is nothing to check",
                "add --accounting paper"
            ));
        }
        if self.pareto_shape.is_some() && !matches!(self.pu_periods, PeriodsFlag::Pareto) {
            return Err(bad_input!("only Pareto periods have a shape", "add --pu-periods pareto"));
        }
        if self.trace.is_some() && self.trace == self.pictures.report {
            return Err(bad_input!("--trace and --report name the same file", "give each a name of its own"));
        }
        if self.pu_trace.is_some() {
            session.warnings.extend(choices.ignored_flags(["mean-idle", "mean-active"], "beside --pu-trace"));
        }
        session.inputs.extend(self.pu_trace.iter().chain(&self.noise).cloned());
        session.plan_pictures(&self.pictures, &figures::MAC_NAMES)?;
        let mut simulator = self.simulator(session)?;
        let scenario = simulator.scenario(&choices)?;

        let mut settings_to_run = vec![("fdc", "FDC-MAC", scenario.clone())];
        if self.compare {
            session
                .warnings
                .extend(choices.ignored_flags(super::study::OPTIMISED_KEYS, "since --compare finds the best"));
            let optimizer =
                Optimizer::new(&scenario, Freedom { max_false_alarm: Probability(self.max_pf), ..Freedom::default() })?;
            settings_to_run[0].2 = optimizer.best(Protocol::TwoStage).scenario;
            settings_to_run.extend(
                super::study::BASELINES.map(|(key, name, protocol)| (key, name, optimizer.best(protocol).scenario)),
            );
        }
        let mut runs = Vec::new();
        for (key, name, scenario) in settings_to_run {
            runs.push((
                key,
                name,
                console::with_progress(&settings.progress, || simulator.run(&scenario, &choices, &settings))?,
            ));
            simulator.trace = None;
        }

        let first = &runs[0].2;
        session.disagreement = self.check && first.agrees_with_formula() == Some(false);
        session.inputs.extend(self.trace);
        session.draw(|| figures::mac(&runs));
        let mut document = mac::simulation(first, simulator.accounting, &settings);
        if self.compare {
            mac::add_comparison(&mut document, &runs);
        }
        Ok(document)
    }

    fn simulator(&self, session: &Session) -> Result<internal::Mac> {
        let periods = match (&self.pu_trace, self.pu_periods) {
            (Some(path), _) => Periods::read_trace(path)?,
            (None, PeriodsFlag::Exponential) => Periods::Exponential,
            (None, PeriodsFlag::Fixed) => Periods::Fixed,
            (None, PeriodsFlag::Pareto) => Periods::Pareto(self.pareto_shape.unwrap_or(2.5)),
        };
        Ok(internal::Mac {
            duration: self.duration,
            accounting: if self.accounting == AccountingFlag::Paper { Accounting::Paper } else { Accounting::Timeline },
            periods,
            energy_carrier_sense: self.carrier_sense == CarrierSense::Energy,
            noise: self.noise.as_ref().map(|path| self.capture.replay(path, None, None)).transpose()?,
            trace: self.trace.clone(),
            existing: session.existing,
            inputs: session.inputs.clone(),
        })
    }
}
