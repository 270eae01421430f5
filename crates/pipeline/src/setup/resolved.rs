//! Everything that is settled before the first window. Chains and sinks are made from it, and nothing changes it.

use super::detector_choice::{compared_detectors, detector_caveats, waveform_detector};
use super::estimation::{Estimation, Placement};
use super::experiment::Experiment;
use super::resolved_scenario::ResolvedScenario;
use super::settings::{self, Purpose, Settings};
use crate::cancel::{InjectAndCancel, Injections};
use crate::detect::Bank;
use crate::frame::{Consecutive, Part, Shuffled, Slotted, TrialPlan, Unbroken, WindowSchedule};
use crate::fuse::FusedBanks;
use crate::inject::{DriftSampling, Injector, Origin, Origins};
use crate::random::NumbersFrom;
use crate::source::Emulator;
use crate::threshold::{Method, Rule, Threshold, Tracker};
use fdsense_model::detector::EnergyDistribution;
use fdsense_model::impairments::Impairments;
use fdsense_model::mixture::{EnergyMixture, TrackingError};
use fdsense_model::{DetectorChoice, Power, Prediction, Scenario, caveats, fusion_caveat, predict, predict_under};
use fdsense_support::{Doubt, Result, Warning, bad_input};
use std::sync::OnceLock;

/// The head of a spliced window waits as a copy of the detectors, each of which may hold a frame of samples.
const MOST_WAITING_DETECTORS: u64 = 4096;

#[derive(Clone)]
pub struct Resolved {
    /// Of the source, for a heading.
    pub name: String,
    pub scenario: ResolvedScenario,
    /// The same at the rate of the stream. The emulator draws only the samples that are independent.
    pub sampled: Scenario,
    pub origins: Origins,
    pub estimation: Estimation,
    pub rule: Rule,
    /// The detectors that get the same windows as the scenario's own.
    pub compared: Vec<DetectorChoice>,
    pub drift: DriftSampling,
    pub settings: Settings,
    /// It can take longer than a short chain does, so it is worked out when it is first wanted.
    predicted: OnceLock<Prediction>,
}

impl Resolved {
    pub fn new(experiment: &Experiment, estimation: Estimation) -> Result<Self> {
        let settings = &experiment.settings;
        let mut asked = experiment.scenario.clone();
        // Nothing fades a PU that is in the samples already, so the prediction must not either.
        if experiment.origins.primary == Origin::Real {
            asked.impairments = asked.impairments.with_fading_of(&Impairments::default());
        }
        let scenario = ResolvedScenario::new(&asked, &estimation.levels);
        scenario.validate()?;
        let mut resolved = Self {
            name: experiment.name.clone(),
            sampled: if estimation.is_exact { scenario.critically_sampled() } else { scenario.to_scenario() },
            origins: experiment.origins,
            rule: Rule { target: scenario.target(), method: Method::Calibration },
            compared: Vec::new(),
            // A tracker must meet the drift at its real speed.
            drift: if settings.threshold == Some(Threshold::Tracking) {
                DriftSampling::InTime
            } else {
                DriftSampling::ByRound
            },
            settings: settings.clone(),
            predicted: OnceLock::new(),
            scenario,
            estimation,
        };
        resolved.rule.method = resolved.method()?;
        resolved.compared = compared_detectors(&resolved.scenario, resolved.real_origins(), settings);
        Ok(resolved)
    }

    fn real_origins(&self) -> Option<Origins> {
        (!self.estimation.is_exact).then_some(self.origins)
    }

    /// Whether the windows are independent, and their distribution is the model's.
    pub fn is_ideal(&self) -> bool {
        self.estimation.is_exact && is_ideal(&self.scenario)
    }

    fn method(&self) -> Result<Method> {
        let by_theory = || self.predicted().threshold;
        Ok(match (self.settings.threshold, self.other_detector()) {
            _ if settings::purpose(&self.settings) == Purpose::Unscored => Method::Theory(Power(f64::INFINITY)),
            (None, None) if self.is_ideal() => Method::Theory(by_theory()),
            (None | Some(Threshold::Calibrated), _) => Method::Calibration,
            (Some(_), Some(name)) => {
                return Err(bad_input!(
                    "that threshold rests on the distribution of energy, which does not describe the detector `{name}`",
                    "use [key:threshold=calibrated]"
                ));
            }
            (Some(Threshold::Theory), None) if self.estimation.is_exact => Method::Theory(by_theory()),
            (Some(Threshold::Theory), None) => Method::ScaledTheory(by_theory().0 / self.h0_mean().0),
            (Some(Threshold::Tracking), None) => Method::Tracking(self.h0_mean()),
        })
    }

    /// Of the energy detector's statistic, in theory.
    fn h0_mean(&self) -> Power {
        EnergyDistribution::new(&self.scenario).h0_mean()
    }

    /// The detector's name, unless it is the energy detector that the model describes.
    pub fn other_detector(&self) -> Option<String> {
        settings::other_detector(&self.scenario, &self.settings)
    }

    /// A tracker's estimate has an error of its own, which costs false alarms even in ideal noise.
    pub fn predicted(&self) -> &Prediction {
        self.predicted.get_or_init(|| match self.settings.threshold {
            Some(Threshold::Tracking) => {
                let error = TrackingError { variance: Tracker::error_variance(), bias: 0.0 };
                predict_under(&self.scenario, &EnergyMixture::under_tracking(&self.scenario, error))
            }
            _ => predict(&self.scenario),
        })
    }

    /// Where the prediction, or a detector's result, rests on less than it seems to.
    pub fn caveats(&self) -> Vec<Warning> {
        let mut all = caveats(&self.scenario.with(|plain| plain.detector = DetectorChoice::default()));
        all.extend(self.other_detector().as_deref().map(fdsense_model::other_detector));
        if self.origins.primary == Origin::Injected {
            let is_filter_ignored = self.estimation.is_filter_ignored;
            all.extend(detector_caveats(&self.choices(), &self.scenario, is_filter_ignored, &self.settings));
        }
        all
    }

    /// The detectors that get each window after the first one, each with its name if it is the user's own.
    pub(crate) fn further_detectors(&self) -> Vec<(DetectorChoice, Option<String>)> {
        let compares = settings::purpose(&self.settings) == Purpose::Comparison;
        let own = settings::own_names(&self.settings).into_iter().skip(1).filter(|_| compares);
        let own = own.map(|name| (self.scenario.detector, Some(name)));
        own.chain(self.compared.iter().map(|&choice| (choice, None))).collect()
    }

    fn choices(&self) -> Vec<DetectorChoice> {
        [&[self.scenario.detector], &self.compared[..]].concat()
    }

    /// Names a detector that looks at more than each sample's power, if the windows go to one.
    pub(crate) fn waveform_detector(&self) -> Option<String> {
        waveform_detector(&self.choices(), &self.settings)
    }

    /// Those of them that bear on what is reported. A comparison or a training set shows no prediction.
    pub fn reported_caveats(&self) -> Vec<Warning> {
        let predicts = settings::purpose(&self.settings) == Purpose::Measurement;
        let is_of_prediction = |caveat: &Warning| {
            matches!(caveat.doubt, Doubt::OtherDetector | Doubt::LawsDoNotHold | Doubt::DependentSensors)
        };
        self.caveats().into_iter().filter(|caveat| predicts || !is_of_prediction(caveat)).collect()
    }

    pub fn plan(&self) -> TrialPlan {
        TrialPlan::new(&self.sampled, self.settings.seed, self.rule.calibration_windows())
    }

    /// The schedule of the measurement's trials.
    pub fn trials(&self) -> Box<dyn WindowSchedule> {
        self.trials_with(false)
    }

    pub(crate) fn trials_with(&self, takes_bursts: bool) -> Box<dyn WindowSchedule> {
        match &self.estimation.placement {
            Placement::Slots(timing) => Box::new(Slotted::new(*timing, self.plan())),
            Placement::Unbroken(onsets) => {
                let is_balanced = settings::purpose(&self.settings) == Purpose::Unscored;
                Box::new(Unbroken::new(self.plan(), self.settings.trials, onsets.clone(), is_balanced, takes_bursts))
            }
            Placement::Shuffled(pace) => {
                let mut trials = Shuffled::new(self.plan(), self.settings.trials, self.origins.primary, pace.clone());
                trials.takes_bursts = takes_bursts;
                let detectors = (1 + self.compared.len() as u64) * self.scenario.fusion.sensors;
                if !self.scenario.detector.is_plain_energy() || detectors > 1 {
                    trials.most_waiting = MOST_WAITING_DETECTORS / detectors;
                }
                Box::new(trials)
            }
        }
    }

    /// Whether the count reads on when it has enough trials, as that of a recording of fixed length does.
    pub(crate) fn reads_to_the_end(&self) -> bool {
        matches!(self.estimation.placement, Placement::Slots(timing) if timing.to_the_end)
    }

    /// The H0 windows that conditioning and detectors are trained on.
    pub(crate) fn training_windows(&self) -> Box<dyn WindowSchedule> {
        let length = self.sampled.samples_per_window();
        let window = move |count: u64| Part::h0(NumbersFrom::DetectorTraining.number(count), length, Some(0.0));
        match (&self.estimation.placement, self.origins.primary) {
            (Placement::Slots(timing), Origin::Real) => Box::new(Slotted::of_h0_slots(*timing, self.plan(), length)),
            _ => Box::new(Consecutive::new((0..).map(window))),
        }
    }

    /// For the first so many `sensors`.
    pub(crate) fn injections(&self, sensors: usize) -> Result<Injections> {
        let recorded_primary = match self.origins.primary {
            Origin::Injected => settings::recorded_primary(&self.settings, &self.sampled)?,
            Origin::Real => None,
        };
        let of_sensor = |sensor: usize| {
            let (filter, recorded) = (self.estimation.filter_of(sensor), recorded_primary.clone());
            let injector = Injector::new(&self.sampled, self.origins, filter, recorded, self.settings.seed, sensor);
            let mut stage = InjectAndCancel::new(injector, &self.sampled);
            stage.injector.sample_drift(self.drift);
            stage
        };
        Ok(Injections { first: of_sensor(0), others: (1..sensors).map(of_sensor).collect() })
    }

    /// The detectors of every sensor.
    pub fn banks(&self) -> Result<FusedBanks> {
        let compares = settings::purpose(&self.settings) == Purpose::Comparison;
        let own = settings::own_detector(&self.settings);
        let own = own.and_then(|own| if compares { Some(own.clone()) } else { own.only(own.name()) });
        let bank =
            |sensor: usize| Bank::new(&self.sampled, self.estimation.filter_of(sensor), own.as_ref(), &self.compared);
        let fusion = self.scenario.fusion;
        Ok(FusedBanks::new(bank(0)?, (1..fusion.sensors as usize).map(bank).collect::<Result<_>>()?, fusion.rule))
    }

    /// The emulator's noise for this scenario.
    pub fn emulator(&self) -> Emulator {
        Emulator::new(&self.sampled, self.settings.seed)
    }

    /// The same, with gain drift running at its real speed from one window to the next.
    pub fn in_real_time(&self) -> Self {
        Self { drift: DriftSampling::InTime, ..self.clone() }
    }
}

/// Whether emulated windows of `scenario` are independent, and their distribution is the model's.
pub fn is_ideal(scenario: &Scenario) -> bool {
    !scenario.impairments.break_the_laws() && !scenario.cancels_injected_leakage() && fusion_caveat(scenario).is_none()
}
