//! Runs a grid of scenarios on any front end.

use super::axis::{Axis, count_points, positions};
use super::folder::{FORMAT, Folder, Manifest, Point, Shard, Swept};
use super::point_seed;
use crate::settings::{MAX_TRIALS, Progress};
use crate::target::{Measurer, Target};
use crate::{Error, ErrorKind, Outcome, Scenario, Settings, parallel, predict};
use fdsense_model::special::two_sided_z;
use fdsense_model::{Choices, caveats, keys};
use fdsense_support::{Result, bad_input, interrupt};
use serde_json::json;
use std::path::PathBuf;

const FEWEST_TRIALS: f64 = 200.0;
const MOST_ATTEMPTS: usize = 5;

pub struct Sweep {
    pub axes: Vec<Axis>,
    /// `None` is the model alone.
    pub target: Option<Target>,
    /// The half-width that the intervals of P_f and P_d should reach. It replaces the number of trials.
    pub precision: Option<f64>,
    pub shard: Shard,
    pub folder: PathBuf,
}

impl Sweep {
    pub fn run(&self, choices: &Choices, settings: &Settings) -> Result<Swept> {
        settings.validate()?;
        if let Some(precision) = self.precision.filter(|precision| !(1e-6..=0.25).contains(precision)) {
            return Err(bad_input!("a precision of {precision} is out of range", "pass --precision from 1e-6 to 0.25"));
        }
        let count = count_points(&self.axes)?;
        // Some points may be impossible, as where T_S passes T. All of them being so is a mistake.
        let is_possible = |index: &u64| self.choices_at(*index, choices).and_then(|choices| choices.scenario()).is_ok();
        if !(0..count).rev().step_by(count.div_ceil(50_000) as usize).any(|index| is_possible(&index)) {
            self.choices_at(0, choices)?.scenario()?;
        }
        let mut folder = Folder::open(&self.folder, self.manifest(choices, settings)?)?;
        let pending: Vec<u64> = self.shard.indices(count).filter(|index| !folder.done.contains_key(index)).collect();
        let mut finished = 0;
        let mut record = |point: Result<Point>| {
            // A point that Ctrl-C cut short is not a result.
            if !interrupt::requested() {
                folder.record(point?)?;
                finished += 1;
                settings.progress.set(f64::from(finished) / pending.len() as f64);
            }
            Ok(!interrupt::requested())
        };

        let threads = settings.thread_count();
        if matches!(self.target, None | Some(Target::Emulator)) && pending.len() >= 4 * threads {
            let alone = Settings { threads: Some(1), ..settings.clone() };
            let point = |at: u64| {
                self.point(pending[at as usize], choices, &alone, self.target.as_ref().map(Measurer::new).as_mut())
            };
            parallel::in_order(pending.len() as u64, threads, point, &mut record)?;
        } else {
            let mut measurer = self.target.as_ref().map(Measurer::new);
            for &index in &pending {
                if !record(self.point(index, choices, settings, measurer.as_mut()))? {
                    break;
                }
            }
        }
        if interrupt::requested() {
            let done = folder.done.len();
            return Err(Error::failed(
                format!("interrupted with {done} points done and kept"),
                "run the same command to resume",
            ));
        }
        folder.finish()
    }

    fn manifest(&self, choices: &Choices, settings: &Settings) -> Result<Manifest> {
        let mut method =
            json!({"front end": self.target.as_ref().map_or(Ok(json!("model")), |target| target.identity(choices))?});
        if self.target.is_some() {
            let word = |choice: Option<String>| choice.map(|word| word.to_lowercase());
            method["--trials"] = json!(self.precision.is_none().then_some(settings.trials));
            method["--precision"] = json!(self.precision);
            method["--seed"] = json!(settings.seed);
            method["--confidence"] = json!(settings.confidence);
            method["--threshold"] = json!(word(settings.threshold.map(|rule| format!("{rule:?}"))));
            method["--leakage"] = json!(word(settings.leakage.map(|origin| format!("{origin:?}"))));
        }
        let scenario = keys::to_text_json(&choices.over(Scenario::default())?);
        Ok(Manifest { format: FORMAT, shard: self.shard, axes: self.axes.clone(), scenario, method })
    }

    fn choices_at(&self, index: u64, choices: &Choices) -> Result<Choices> {
        let mut choices = choices.clone();
        for (axis, position) in self.axes.iter().zip(positions(&self.axes, index)) {
            choices.from_flags.push((keys::find(&axis.key)?, axis.values[position].clone()));
        }
        Ok(choices)
    }

    fn point(
        &self,
        index: u64,
        choices: &Choices,
        settings: &Settings,
        measurer: Option<&mut Measurer<'_>>,
    ) -> Result<Point> {
        let seed = point_seed(settings.seed, index);
        let blank = Point {
            index,
            seed,
            samples_per_window: None,
            threshold: None,
            predicted: None,
            measured: None,
            notes: Vec::new(),
        };
        let choices = self.choices_at(index, choices)?;
        let settings = Settings { seed, progress: Progress::default(), ..settings.clone() };
        let result = choices.scenario().and_then(|scenario| {
            let expected = predict(&scenario)?;
            let outcome = measurer.map(|measurer| self.measure(measurer, &choices, settings, &expected)).transpose()?;
            let (scenario, predicted) =
                outcome.as_ref().map_or((&scenario, expected), |outcome| (&outcome.scenario, outcome.predicted));
            Ok(Point {
                samples_per_window: Some(scenario.samples_per_window()),
                threshold: Some(outcome.as_ref().map_or(predicted.threshold, |outcome| outcome.threshold)),
                predicted: Some([predicted.false_alarm.0, predicted.detection.0, predicted.throughput]),
                measured: outcome.as_ref().map(|outcome| outcome.measured),
                notes: caveats(scenario)
                    .iter()
                    .chain(outcome.iter().flat_map(|outcome| &outcome.warnings))
                    .map(|warning| warning.code.clone())
                    .collect(),
                ..blank.clone()
            })
        });
        // A radio's refusal may be for a loose cable, which must not be stored as this point's result.
        let on_radio = matches!(self.target, Some(Target::Radio(..))) && choices.scenario().is_ok();
        result.or_else(|error| match error.kind() {
            ErrorKind::BadInput if !on_radio => Ok(Point { notes: vec![error.cause().to_owned()], ..blank }),
            _ => Err(error),
        })
    }

    /// The number of trials is fixed before each attempt, from theory at first. Stopping mid-run would bias the rates.
    fn measure(
        &self,
        measurer: &mut Measurer<'_>,
        choices: &Choices,
        mut settings: Settings,
        expected: &crate::Prediction,
    ) -> Result<Outcome> {
        let Some(precision) = self.precision else { return measurer.measure(choices, &settings) };
        let z = two_sided_z(settings.confidence);
        let variance =
            [expected.false_alarm.0, expected.detection.0].map(|p| p * (1.0 - p)).into_iter().fold(0.0, f64::max);
        let mut trials = (1.05 * z * z * variance / precision.powi(2) + z * z / precision).max(FEWEST_TRIALS);
        let mut attempt = 0;
        loop {
            attempt += 1;
            settings.trials = (trials as u64).min(MAX_TRIALS);
            let mut outcome = measurer.measure(choices, &settings)?;
            let rates = [outcome.measured.false_alarm, outcome.measured.detection];
            let reached = rates.iter().map(|rate| (rate.estimate.high - rate.estimate.low) / 2.0).fold(0.0, f64::max);
            let exhausted = attempt == MOST_ATTEMPTS || rates.iter().any(|rate| rate.trials < settings.trials);
            if reached <= precision || exhausted {
                outcome
                    .warnings
                    .extend((reached > precision).then(|| crate::Warning::new("precision_not_reached", "")));
                return Ok(outcome);
            }
            trials *= (1.2 * (reached / precision).powi(2)).min(20.0);
        }
    }
}
