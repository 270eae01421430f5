//! `optimize`, `sweep`, `merge` and `paper`.

use crate::flags::{MeasuringFlags, PictureFlags, RandomFlags, ScenarioFlags, TestbedFlags};
use crate::session::{Output, Session, with_progress};
use clap::{Args, ValueEnum};
use fdsense_engine::study::{self, Axis, Shard, Swept};
use fdsense_engine::{Probability, Result, parse};
use fdsense_report::{self as report, PictureFiles, figures};
use std::path::PathBuf;

const REPORT: &str = "report.html";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FreeFlag {
    /// T, up to the evacuation time
    DataTime,
    AccessProbability,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum AlgorithmFlag {
    Global,
    /// The paper's algorithm 1, which can miss the optimum
    Paper,
}

#[derive(Args)]
pub struct OptimizeArgs {
    /// The highest P_f to accept; 1 means no limit
    #[arg(long, default_value = "1", value_parser = parse::number, allow_hyphen_values = true)]
    max_pf: f64,
    /// The highest PU collision ratio (share of the PU's active time in which an SU transmits), as in 0.03
    #[arg(long, value_name = "SHARE", value_parser = parse::number, allow_hyphen_values = true)]
    max_overlap: Option<f64>,
    /// Optimise these too
    #[arg(long, value_delimiter = ',', ignore_case = true)]
    free: Vec<FreeFlag>,
    /// How to search
    #[arg(long, default_value = "global", ignore_case = true)]
    algorithm: AlgorithmFlag,
    /// Measure the optimum with the emulator
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    pictures: PictureFlags,
    #[command(flatten)]
    scenario: ScenarioFlags,
}

impl OptimizeArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut settings = self.measuring.settings(session);
        session.plan_pictures(self.pictures.files(), &figures::OPTIMUM_NAMES)?;
        settings.pictures = session.wants_pictures();
        let mut how = study::Optimize::default();
        how.max_overlap = self.max_overlap.map(Probability);
        how.max_false_alarm = Probability(self.max_pf);
        how.free_data_time = self.free.contains(&FreeFlag::DataTime);
        how.free_access_probability = self.free.contains(&FreeFlag::AccessProbability);
        how.algorithm = match self.algorithm {
            AlgorithmFlag::Global => study::Algorithm::Global,
            AlgorithmFlag::Paper => study::Algorithm::Paper,
        };
        how.verify = self.verify;
        let optimized = with_progress(&settings, |settings| study::optimize(&how, &choices, settings))?;
        session.draw(&optimized, figures::optimum);
        Ok(Output::new(&optimized, report::study::optimum))
    }
}

#[derive(Args)]
pub struct SweepArgs {
    /// KEY=FROM..TO:COUNT, KEY=FROM..TO:COUNT:log or KEY=A,B,C; repeat it for a grid
    #[arg(long, required = true, value_name = "KEY=VALUES", value_parser = Axis::parse)]
    over: Vec<Axis>,
    #[command(flatten)]
    folder: FolderFlags,
    /// Use the model alone, with no samples
    #[arg(long, conflicts_with_all = ["file", "capture", "device", "profile", "precision"])]
    model_only: bool,
    /// In place of --trials: measure until the intervals of P_f and P_d are within ± this
    #[arg(long, value_parser = parse::number, conflicts_with = "trials")]
    precision: Option<f64>,
    /// Do only the Kth of N shards, for `merge` to join
    #[arg(long, value_name = "K/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    #[command(flatten)]
    testbed: TestbedFlags,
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
    fn conclude(&self, swept: &Swept, session: &mut Session) -> Result<Output> {
        let plots = self.plots.then(|| self.out.join("plots"));
        // The folder is this sweep's own, and its pictures follow from its results.
        let pictures = PictureFiles { report: Some(self.out.join(REPORT)), plots, roc: None, replace: true };
        session.plan_pictures(pictures, &figures::SWEEP_NAMES)?;
        session.draw(swept, figures::sweep);
        Ok(Output::new(swept, report::sweep::document))
    }
}

impl SweepArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let choices = self.scenario.choices(session)?;
        let mut settings = self.measuring.settings(session);
        self.testbed.origins.apply(&mut settings, session);
        let testbed = if self.model_only { None } else { Some(self.testbed.testbed(session)?) };
        let mut grid = study::Sweep::new(self.over, &self.folder.out);
        grid.precision = self.precision;
        grid.shard = self.shard.unwrap_or(Shard::WHOLE);
        let swept = with_progress(&settings, |settings| study::sweep(&grid, testbed.as_ref(), &choices, settings))?;
        self.folder.conclude(&swept, session)
    }
}

#[derive(Args)]
pub struct MergeArgs {
    /// The folders of all the shards
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    folder: FolderFlags,
}

impl MergeArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        self.folder.conclude(&study::merge(&self.shards, &self.folder.out)?, session)
    }
}

#[derive(Args)]
pub struct PaperArgs {
    /// The folder for the figures and report.html
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Trials at a point with a 2.44 ms window; longer windows get fewer, and quoted numbers five times as many
    #[arg(long, default_value = "4000", value_parser = parse::count)]
    trials: u64,
    #[command(flatten)]
    random: RandomFlags,
}

impl PaperArgs {
    pub fn run(self, session: &mut Session) -> Result<Output> {
        let mut settings = self.random.settings(session);
        settings.trials = self.trials;
        let pictures =
            PictureFiles { report: Some(self.out.join(REPORT)), plots: Some(self.out), ..PictureFiles::default() };
        session.plan_pictures(pictures, &[])?;
        let paper = with_progress(&settings, study::paper)?;
        session.draw(&paper, figures::paper);
        Ok(Output::new(&paper, report::study::paper))
    }
}
