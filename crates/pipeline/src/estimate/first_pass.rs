//! What is found of real samples before they are cut: their levels, their bursts and the receiver's filter.

use super::causes::Cause;
use super::noise::{NoiseEstimate, SampleBudget};
use super::noise_floor::StatedNoiseFloor;
use super::recorded_primary::RecordedPrimary;
use super::residual::with_measured_residual;
use super::self_interference::MeasuredSi;
use crate::cancel::RealSic;
use crate::frame::SlotTiming;
use crate::inject::ReceiveFilter;
use crate::setup::{Experiment, Levels, Origin, Passband, Settings, Source, levels};
use crate::source::{BurstGate, Normalisation, ReceivedStream};
use fdsense_dsp::Complex32;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Power};
use fdsense_support::{Result, Warning};

/// From this idle power on, in units of N₀, the leakage colours the idle spectrum.
const LEAKAGE_COLOURS_FROM: f64 = 1.1;

pub(crate) struct Findings {
    pub levels: Levels,
    pub scale: Normalisation,
    pub gate: Option<BurstGate>,
    pub filter: ReceiveFilter,
    /// Whether every idle sample was looked at, and their floor does not move.
    pub is_steady: bool,
    /// How far the floor moves, if it clearly does.
    pub movement: Option<Decibels>,
    pub causes: Vec<Cause>,
    pub warnings: Vec<Warning>,
}

/// What a first pass shows, whatever the experiment.
pub(crate) struct Surveyed {
    survey: NoiseEstimate,
    /// The power that a canceller took out.
    cancelled: Option<f64>,
    causes: Vec<Cause>,
}

impl Surveyed {
    fn of(stream: &mut ReceivedStream<'_>, wanted: SampleBudget) -> Result<Self> {
        let survey = NoiseEstimate::of(stream, wanted)?;
        // Leakage is taken to fill the band, of which a channel has its share.
        let cancelled = stream.intake.cancelling.as_ref().map(|cancelling| cancelling.cancelled() / stream.stride());
        stream.intake.rewind()?;
        Ok(Self { causes: survey.causes(), survey, cancelled })
    }
}

impl Findings {
    /// Leaves `stream` at its start. It is surveyed only if `surveyed` is empty.
    pub fn of(
        experiment: &Experiment,
        stream: &mut ReceivedStream<'_>,
        wanted: SampleBudget,
        surveyed: &mut Option<Surveyed>,
        settings: &Settings,
    ) -> Result<Self> {
        let levels = levels_beforehand(experiment, stream, settings)?;
        let mut findings = match (experiment.schedule, &*surveyed) {
            (Some(schedule), _) => Self::as_scheduled(experiment, schedule, levels),
            (None, Some(surveyed)) => Self::by_survey(experiment, levels, surveyed),
            (None, None) => Self::by_survey(experiment, levels, surveyed.insert(Surveyed::of(stream, wanted)?)),
        };
        if let Some(cancelling) = stream.intake.cancelling.as_mut().filter(|_| experiment.schedule.is_some()) {
            cancelling.kept_dc = findings.scale.dc;
        }
        if settings.passband == Passband::Flat {
            findings.filter = ReceiveFilter::default();
        }
        Ok(findings)
    }

    fn as_scheduled(
        experiment: &Experiment,
        SlotTiming { dc: [re, im], noise, .. }: SlotTiming,
        mut levels: Levels,
    ) -> Self {
        let mut scale = Normalisation { dc: Complex32::new(re, im), noise };
        let mut level = levels::measured(Power(noise).to_decibels(), None);
        if let StatedNoiseFloor::At(stated) = experiment.floor {
            // The schedule has the level unrounded, so that a replay gives the live run's very numbers.
            if (stated.value.0 - level.value.0).abs() > 1e-9 {
                scale.noise = stated.value.to_power().0;
            }
            level = stated;
        }
        levels.noise = Some(level);
        let filter = experiment.filter.clone().unwrap_or_default();
        Self {
            levels,
            scale,
            gate: None,
            filter,
            is_steady: false,
            movement: None,
            causes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn by_survey(
        experiment: &Experiment,
        mut levels: Levels,
        Surveyed { survey, cancelled, causes }: &Surveyed,
    ) -> Self {
        let origins = experiment.origins;
        let level = experiment.floor.settle(survey, cancelled.unwrap_or(0.0), origins.leakage);
        levels.noise = Some(level);
        let noise = level.value.to_power().0;
        let idle = survey.floor() / noise;
        let mut warnings = Vec::new();
        if level.source == Source::Assumed {
            warnings.push(StatedNoiseFloor::unknown_warning());
        } else {
            let error = idle * survey.floor_error().hypot(level.error.unwrap_or(0.0));
            let seen = MeasuredSi { leakage: idle - 1.0, error, cancelled: cancelled.map(|power| power / noise) };
            warnings.extend(seen.correct(&mut levels, &experiment.scenario, origins.leakage));
        }
        if origins.primary == Origin::Real {
            let primary = RecordedPrimary::find(survey, noise, levels.primary);
            levels.primary = primary.level;
            warnings.extend(primary.warning);
        }

        let own_filter = || match level.source {
            Source::Assumed => ReceiveFilter::beneath_leakage(&survey.spectrum, None),
            _ if idle > LEAKAGE_COLOURS_FROM => ReceiveFilter::beneath_leakage(&survey.spectrum, Some(noise)),
            _ => ReceiveFilter::behind(&survey.spectrum),
        };
        let movement = survey.course.movement();
        Self {
            levels,
            scale: Normalisation { dc: survey.dc(), noise },
            gate: survey.gate,
            filter: experiment.filter.clone().unwrap_or_else(own_filter),
            is_steady: survey.is_exhaustive && movement.is_none(),
            movement,
            causes: causes.clone(),
            warnings,
        }
    }
}

fn levels_beforehand(experiment: &Experiment, stream: &ReceivedStream<'_>, settings: &Settings) -> Result<Levels> {
    let asked = &experiment.scenario;
    let mut levels = experiment.levels;
    levels.sample_rate = levels::given(stream.rate());
    levels.full_scale = levels.full_scale.or(settings.full_scale);
    levels::modelled(asked, &levels).validate()?;
    if experiment.origins.leakage == Origin::Injected {
        return with_measured_residual(asked, levels, settings);
    }
    let has_leakage_to_cancel = asked.cancel != Cancel::Off && asked.sensing_power.is_some();
    if has_leakage_to_cancel && stream.intake.cancelling.is_none() {
        return Err(RealSic::missing_reference());
    }
    Ok(levels)
}
