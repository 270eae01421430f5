//! Sets the pipeline up for an experiment on real samples.

use crate::condition::{Cancelling, Scale};
use crate::expectation::Expectation;
use crate::experiment::Experiment;
use crate::levels::{self, Levels};
use crate::residual::with_measured_residual;
use crate::schedule::Schedule;
use crate::sensor::Sensor;
use crate::settings::{self, Origin, Settings};
use crate::stream::{Gate, LEAD, Pass, RealStream};
use crate::survey::{RecordedPrimary, Survey, Wanted};
use crate::windows::{Dealer, FaultCheck, Plan, Scheduled, Shuffled, TAIL_NUMBERS, Windows, taught};
use fdsense_dsp::Complex32;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Power, Scenario};
use fdsense_support::{Result, Warning, bad_input};

/// Everything between a stream and a tally.
pub struct Pipeline {
    pub expectation: Expectation,
    pub windows: Windows<dyn Dealer>,
    /// What setting it up brought to light.
    pub warnings: Vec<Warning>,
}

/// What is known of the samples before they are cut.
struct Found {
    levels: Levels,
    scale: Scale,
    gate: Option<Gate>,
    warning: Option<Warning>,
}

impl Pipeline {
    /// Leaves `stream` at the start of its last pass.
    pub fn new(experiment: &Experiment, stream: &mut RealStream<'_>, settings: &Settings) -> Result<Self> {
        settings::validate(settings)?;
        let levels = levels_beforehand(experiment, stream, settings)?;
        let found = match experiment.schedule {
            Some(schedule) => as_scheduled(schedule, levels),
            None => survey(experiment, levels, stream, settings)?,
        };
        stream.intake.make_this_the_last_pass();
        stream.begin_pass(Pass { gate: found.gate, scale: Some(found.scale), finite_only: false });
        if settings.pictures {
            stream.sketch(found.scale.dc);
        }
        let expectation = Expectation::on_real_samples(&experiment.name, &experiment.scenario, found.levels, settings)?;
        let windows = windows(experiment, &expectation, stream, settings)?;
        Ok(Self { expectation, windows, warnings: Vec::from_iter(found.warning) })
    }
}

fn levels_beforehand(experiment: &Experiment, stream: &RealStream<'_>, settings: &Settings) -> Result<Levels> {
    let asked = &experiment.scenario;
    let mut levels = experiment.levels;
    levels.sample_rate = levels::given(stream.rate());
    levels::modelled(asked, &levels).validate()?;
    if experiment.origins.leakage == Origin::Injected {
        return with_measured_residual(asked, levels, settings);
    }
    let has_leakage_to_cancel = asked.cancel != Cancel::Off && asked.sensing_power.is_some();
    if has_leakage_to_cancel && stream.intake.cancelling.is_none() {
        return Err(Cancelling::missing_reference());
    }
    Ok(levels)
}

fn as_scheduled(Schedule { dc: [re, im], noise, .. }: Schedule, mut levels: Levels) -> Found {
    levels.noise = Some(levels::measured(Power(noise).to_decibels(), None));
    Found { levels, scale: Scale { dc: Complex32::new(re, im), noise }, gate: None, warning: None }
}

/// The first pass: DC, N₀, what counts as a burst, and the level of a recorded PU.
fn survey(
    experiment: &Experiment,
    mut levels: Levels,
    stream: &mut RealStream<'_>,
    settings: &Settings,
) -> Result<Found> {
    let scenario = levels::modelled(&experiment.scenario, &levels);
    let has_real_primary = experiment.origins.primary == Origin::Real;
    let for_each_role = scenario.samples_per_window().saturating_mul(settings.trials);
    let wanted = Wanted {
        idle: for_each_role.saturating_mul(3).max(LEAD),
        busy: if has_real_primary { for_each_role } else { 0 },
    };
    let survey = Survey::of(stream, wanted)?;
    stream.intake.rewind()?;

    let noise = survey.floor() / floor_over_noise(experiment, &scenario);
    levels.noise = Some(levels::measured(Power(noise).to_decibels(), Some(survey.floor_error())));
    let mut warning = None;
    if has_real_primary {
        let primary = RecordedPrimary::find(&survey, noise, levels.primary);
        levels.primary = primary.level;
        warning = primary.warning;
    }
    Ok(Found { levels, scale: Scale { dc: survey.dc(), noise }, gate: survey.gate, warning })
}

fn floor_over_noise(experiment: &Experiment, scenario: &Scenario) -> f64 {
    if experiment.origins.leakage == Origin::Real { scenario.floor().0 } else { 1.0 }
}

fn windows(
    experiment: &Experiment,
    expectation: &Expectation,
    stream: &mut RealStream<'_>,
    settings: &Settings,
) -> Result<Windows<dyn Dealer>> {
    let plan = Plan::new(&expectation.modelled, settings.seed, expectation.rule.references());
    let sensor = Sensor::new(&expectation.modelled, experiment.origins, settings)?;
    let primary = experiment.origins.primary;
    let detector = settings::detector(settings);
    if experiment.schedule.is_some() && primary == Origin::Real && detector.windows_to_learn_from() > 0 {
        return Err(bad_input!(
            "a PU that is sent on a schedule leaves no idle windows for the detector to learn from",
            "use --primary injected"
        ));
    }
    let detector = taught(detector, stream, &sensor, plan.window, &settings.stop)?;
    let dealer: Box<dyn Dealer> = match experiment.schedule {
        Some(schedule) => Box::new(Scheduled::new(schedule, plan)),
        None => Box::new(Shuffled::new(plan, settings.trials, primary)),
    };
    let mut windows = Windows::new(dealer, sensor.warmed_up(0), detector, FaultCheck::Samples);
    if experiment.schedule.is_none() && primary == Origin::Real {
        windows.join_with(sensor.warmed_up(TAIL_NUMBERS));
    }
    Ok(windows)
}
