//! Sets the pipeline up for an experiment on real samples.

use crate::cancel::InjectAndCancel;
use crate::detect::{AnyDetector, detector_for};
use crate::estimate::{Cause, Findings, SampleBudget, Surveyed};
use crate::frame::{
    FaultCheck, Pace, Shuffled, Slotted, TAIL_NUMBERS, TrialPlan, WindowSchedule, Windows, taught, taught_on_schedule,
};
use crate::inject::{DriftSampling, ReceiveFilter};
use crate::setup::{Expectation, Experiment, Origin, Settings, Threshold, levels, settings};
use crate::source::{LEAD, Pass, ReceivedStream};
use fdsense_support::{Doubt, Result, Warning};

/// Gives the count with bursts random streams of its own.
const WITH_BURSTS_SEED: u64 = 1 << 63;

/// The head of a window waits for its tail as a copy of its detector, which may hold a frame of samples.
const MOST_WAITING_DETECTORS: u64 = 4096;

/// Everything between a stream and a tally.
pub struct Pipeline {
    pub expectation: Expectation,
    pub windows: Windows<dyn WindowSchedule>,
    /// The same again, for a count that takes bursts for noise. Set where they are left out.
    pub(crate) with_bursts: Option<Windows<dyn WindowSchedule>>,
    pub(crate) filter: ReceiveFilter,
    pub(crate) causes: Vec<Cause>,
    /// What setting it up brought to light.
    pub warnings: Vec<Warning>,
}

impl Pipeline {
    /// Leaves `stream` at the start of its last pass.
    pub fn new(experiment: &Experiment, stream: &mut ReceivedStream<'_>, settings: &Settings) -> Result<Self> {
        Self::after(&mut None, experiment, stream, settings)
    }

    /// The same, with the survey of an experiment that [`wanted`] as much of this stream, if there has been one.
    pub(crate) fn after(
        surveyed: &mut Option<Surveyed>,
        experiment: &Experiment,
        stream: &mut ReceivedStream<'_>,
        settings: &Settings,
    ) -> Result<Self> {
        settings::validate(settings)?;
        let wanted = wanted(experiment, stream, settings);
        let found = Findings::of(experiment, stream, wanted, surveyed, settings)?;
        stream.intake.make_this_the_last_pass();
        stream.begin_pass(Pass { gate: found.gate, scale: Some(found.scale), finite_only: false });
        if settings.pictures {
            stream.sketch(found.scale.dc, wanted.idle);
        }
        let expectation = Expectation::on_real_samples(
            &experiment.name,
            &experiment.scenario,
            found.levels,
            experiment.origins,
            settings,
        )?;
        let mut wiring = Wiring {
            experiment,
            expectation: &expectation,
            filter: &found.filter,
            detector: detector_for(&expectation.modelled, &found.filter, &expectation.rivals, settings)?,
            pace: None,
        };
        wiring.teach(stream, settings)?;
        if experiment.joins_windows() && !found.is_steady {
            let length = stream.intake.front_end.length_hint();
            wiring.pace =
                Some(Pace::new(&stream.labels, &wiring.plan(settings), stream.stride(), length, settings.trials));
        }

        let windows = wiring.windows(settings)?;
        let apart = settings::for_point(settings, settings.seed ^ WITH_BURSTS_SEED);
        let with_bursts = found.gate.map(|_| wiring.windows(&apart)).transpose()?;
        let mut warnings = found.warnings;
        if found.movement.is_some() && wiring.pace.as_ref().is_some_and(Pace::is_coarse) {
            let message = "the floor moves, and the PU is on at other times than it is off, so the change counts as \
                           signal; record a PU that comes and goes";
            warnings.push(Warning::new(Doubt::FloorMoved, message));
        }
        Ok(Self { expectation, windows, with_bursts, filter: found.filter, causes: found.causes, warnings })
    }
}

pub(crate) fn wanted(experiment: &Experiment, stream: &ReceivedStream<'_>, settings: &Settings) -> SampleBudget {
    let mut scenario = levels::modelled(&experiment.scenario, &experiment.levels);
    scenario.sample_rate = stream.rate();
    let for_each_role = scenario.samples_per_window().saturating_mul(settings.trials);
    SampleBudget {
        idle: for_each_role.saturating_mul(3).max(LEAD),
        busy: if experiment.origins.primary == Origin::Real { for_each_role } else { 0 },
    }
}

struct Wiring<'a> {
    experiment: &'a Experiment,
    expectation: &'a Expectation,
    filter: &'a ReceiveFilter,
    detector: AnyDetector,
    pace: Option<Pace>,
}

impl Wiring<'_> {
    fn plan(&self, settings: &Settings) -> TrialPlan {
        TrialPlan::new(&self.expectation.modelled, settings.seed, self.expectation.rule.references())
    }

    fn sensor(&self, settings: &Settings) -> Result<InjectAndCancel> {
        let mut sensor =
            InjectAndCancel::behind(self.filter, &self.expectation.modelled, self.experiment.origins, settings)?;
        if self.expectation.rule.kind() != Threshold::Tracking {
            sensor.place_drift(DriftSampling::ByRound);
        }
        Ok(sensor)
    }

    fn teach(&mut self, stream: &mut ReceivedStream<'_>, settings: &Settings) -> Result<()> {
        if self.detector.windows_to_learn_from() == 0 {
            return Ok(());
        }
        let plan = self.plan(settings);
        let sensor = self.sensor(settings)?;
        let detector = self.detector.clone();
        self.detector = match self.experiment.schedule.filter(|_| self.experiment.origins.primary == Origin::Real) {
            Some(schedule) => {
                taught_on_schedule(detector, stream, &sensor, Slotted::new(schedule, plan), &settings.stop)?
            }
            None => taught(detector, stream, &sensor, plan.window, &settings.stop)?,
        };
        Ok(())
    }

    fn windows(&self, settings: &Settings) -> Result<Windows<dyn WindowSchedule>> {
        let plan = self.plan(settings);
        let sensor = self.sensor(settings)?;
        let dealer: Box<dyn WindowSchedule> = match self.experiment.schedule {
            Some(schedule) => Box::new(Slotted::new(schedule, plan)),
            None => {
                let mut dealer =
                    Shuffled::new(plan, settings.trials, self.experiment.origins.primary, self.pace.clone());
                if !self.expectation.modelled.detector.is_plain_energy() || !self.expectation.rivals.is_empty() {
                    dealer.most_waiting = MOST_WAITING_DETECTORS / (1 + self.expectation.rivals.len() as u64);
                }
                Box::new(dealer)
            }
        };
        let mut windows = Windows::new(dealer, sensor.warmed_up(0), self.detector.clone(), FaultCheck::Samples);
        if self.experiment.joins_windows() {
            windows.join_with(sensor.warmed_up(TAIL_NUMBERS));
        }
        Ok(windows)
    }
}
