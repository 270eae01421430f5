//! `optimize`, `sweep`, `merge` and `paper`.

use super::target::TargetFlags;
use crate::flags::{MeasuringFlags, RandomFlags, ScenarioFlags};
use crate::pictures::PictureFlags;
use crate::{Session, console};
use clap::{Args, ValueEnum};
use fdsense_engine::internal::{self, Axis, Shard, Swept};
use fdsense_engine::{Probability, Scenario, emulate};
use fdsense_model::optimize::{Freedom, Optimizer, Protocol};
use fdsense_model::quantity;
use fdsense_report::{Document, figures, study};
use fdsense_support::Result;
use fdsense_support::output::Existing;
use std::path::{Path, PathBuf};

/// What FDC-MAC is compared with: each protocol with its JSON key and its name.
pub const BASELINES: [(&str, &str, Protocol); 2] = [
    ("half_duplex", "half-duplex MAC", Protocol::HalfDuplex),
    ("single_stage", "single-stage FD MAC", Protocol::SingleStage),
];
const REPORT: &str = "report.html";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Free {
    /// T, up to the evacuation time
    DataTime,
    AccessProbability,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Algorithm {
    Global,
    /// The paper's algorithm 1, which can miss the optimum
    Paper,
}

pub const OPTIMISED_KEYS: [&str; 2] = ["sensing-time", "sensing-power"];

#[derive(Args)]
pub struct Optimize {
    /// The highest P_f to accept; 1 means no limit
    #[arg(long, default_value = "1", value_parser = quantity::number, allow_hyphen_values = true)]
    max_pf: f64,
    /// Optimise these too
    #[arg(long, value_delimiter = ',', ignore_case = true)]
    free: Vec<Free>,
    /// How to search
    #[arg(long, default_value = "global", ignore_case = true)]
    algorithm: Algorithm,
    /// Measure the optimum with the emulator
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl Optimize {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let (choices, settings) = (self.scenario.choices(session)?, self.measuring.settings());
        session.warnings.extend(choices.ignored_flags(OPTIMISED_KEYS, "since `optimize` chooses the setting itself"));
        let [data_time, access_probability] =
            [Free::DataTime, Free::AccessProbability].map(|key| self.free.contains(&key));
        let freedom = Freedom { max_false_alarm: Probability(self.max_pf), data_time, access_probability };
        let optimizer = Optimizer::new(&choices.over(Scenario::default())?, freedom)?;
        let mut best = optimizer.best(Protocol::TwoStage);
        let mut others = Vec::from(BASELINES.map(|(key, name, protocol)| (key, name, optimizer.best(protocol))));
        if self.algorithm == Algorithm::Paper {
            others.push(("global", "global search", std::mem::replace(&mut best, optimizer.algorithm_1())));
        }
        let verify = || console::with_progress(&settings.progress, || emulate(&best.scenario, &settings));
        Ok(study::optimum(&best, &others, self.verify.then(verify).transpose()?.as_ref()))
    }
}

#[derive(Args)]
pub struct Sweep {
    /// KEY=FROM..TO:COUNT, KEY=FROM..TO:COUNT:log or KEY=A,B,C; repeat it for a grid
    #[arg(long, required = true, value_name = "KEY=VALUES", value_parser = Axis::parse)]
    over: Vec<Axis>,
    #[command(flatten)]
    folder: FolderFlags,
    /// Use the model alone, with no samples
    #[arg(long, conflicts_with_all = ["file", "capture", "device", "profile", "precision"])]
    model_only: bool,
    /// In place of --trials: measure until the intervals of P_f and P_d are within ± this
    #[arg(long, value_parser = quantity::number, conflicts_with = "trials")]
    precision: Option<f64>,
    /// Do only the Kth of N shares, for `merge` to join
    #[arg(long, value_name = "K/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    #[command(flatten)]
    target: TargetFlags,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

#[derive(Args)]
struct FolderFlags {
    /// The folder for results.csv and report.html; a sweep that stopped there resumes
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Also write the figures as SVG, PNG and CSV, in DIR/plots
    #[arg(long)]
    plots: bool,
}

impl FolderFlags {
    fn conclude(&self, swept: &Swept, session: &mut Session) -> Result<Document> {
        // The folder is this sweep's own, and its pictures follow from its results.
        session.existing = Existing::Replace;
        session.plan_pictures(&pictures_in(&self.out, self.plots.then_some("plots")), &figures::SWEEP_NAMES)?;
        session.draw(|| figures::sweep(swept));
        Ok(study::sweep(swept))
    }
}

fn pictures_in(folder: &Path, plots: Option<&str>) -> PictureFlags {
    PictureFlags { report: Some(folder.join(REPORT)), plots: plots.map(|plots| folder.join(plots)) }
}

impl Sweep {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let (choices, mut settings) = (self.scenario.choices(session)?, self.measuring.settings());
        settings.leakage = self.target.origins.leakage();
        session.warnings.extend(choices.ignored_flags(self.over.iter().map(|axis| &*axis.key), "beside its --over"));
        let target = (!self.model_only).then(|| self.target.target(session)).transpose()?;
        let (shard, folder) = (self.shard.unwrap_or(Shard::WHOLE), self.folder.out.clone());
        let sweep = internal::Sweep { axes: self.over, target, precision: self.precision, shard, folder };
        self.folder.conclude(&console::with_progress(&settings.progress, || sweep.run(&choices, &settings))?, session)
    }
}

#[derive(Args)]
pub struct Merge {
    /// The folders of all the shards
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    folder: FolderFlags,
}

impl Merge {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        self.folder.conclude(&internal::merge(&self.shards, &self.folder.out)?, session)
    }
}

#[derive(Args)]
pub struct Paper {
    /// The folder for the figures and report.html
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Trials at a point with a 2.44 ms window; longer windows get fewer, and quoted numbers five times as many
    #[arg(long, default_value = "4000", value_parser = quantity::count)]
    trials: u64,
    #[command(flatten)]
    random: RandomFlags,
}

impl Paper {
    pub fn run(self, session: &mut Session) -> Result<Document> {
        let mut settings = self.random.settings();
        settings.trials = self.trials;
        session.plan_pictures(&pictures_in(&self.out, Some("")), &[])?;
        let paper = console::with_progress(&settings.progress, || internal::paper(&settings))?;
        session.draw(|| figures::paper(&paper));
        Ok(study::paper(&paper, settings.confidence))
    }
}
