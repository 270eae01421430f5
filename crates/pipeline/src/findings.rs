//! What is found of real samples before they are cut: their levels, their bursts and the receiver's filter.

use crate::condition::{Cancelling, Scale};
use crate::experiment::Experiment;
use crate::levels::{self, Levels, Seen, Source, StatedFloor};
use crate::schedule::Schedule;
use crate::settings::{Origin, Passband, Settings};
use crate::stream::{Gate, RealStream};
use crate::survey::{Cause, ReceiveFilter, RecordedPrimary, Survey, Wanted};
use fdsense_dsp::Complex32;
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Power};
use fdsense_support::{Result, Warning};

/// From this idle power on, in units of N₀, the leakage colours the idle spectrum.
const LEAKAGE_COLOURS_FROM: f64 = 1.1;

pub(crate) struct Findings {
    pub levels: Levels,
    pub scale: Scale,
    pub gate: Option<Gate>,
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
    survey: Survey,
    /// The power that a canceller took out.
    cancelled: Option<f64>,
    causes: Vec<Cause>,
}

impl Surveyed {
    fn of(stream: &mut RealStream<'_>, wanted: Wanted) -> Result<Self> {
        let survey = Survey::of(stream, wanted)?;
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
        stream: &mut RealStream<'_>,
        wanted: Wanted,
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
        Schedule { dc: [re, im], noise, .. }: Schedule,
        mut levels: Levels,
    ) -> Self {
        let mut scale = Scale { dc: Complex32::new(re, im), noise };
        let mut level = levels::measured(Power(noise).to_decibels(), None);
        if let StatedFloor::At(stated) = experiment.floor {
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
            warnings.push(StatedFloor::unknown_warning());
        } else {
            let error = idle * survey.floor_error().hypot(level.error.unwrap_or(0.0));
            let seen = Seen { leakage: idle - 1.0, error, cancelled: cancelled.map(|power| power / noise) };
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
            scale: Scale { dc: survey.dc(), noise },
            gate: survey.gate,
            filter: experiment.filter.clone().unwrap_or_else(own_filter),
            is_steady: survey.is_exhaustive && movement.is_none(),
            movement,
            causes: causes.clone(),
            warnings,
        }
    }
}

fn levels_beforehand(experiment: &Experiment, stream: &RealStream<'_>, settings: &Settings) -> Result<Levels> {
    let asked = &experiment.scenario;
    let mut levels = experiment.levels;
    levels.sample_rate = levels::given(stream.rate());
    levels.full_scale = levels.full_scale.or(settings.full_scale);
    levels::modelled(asked, &levels).validate()?;
    if experiment.origins.leakage == Origin::Injected {
        return levels::with_measured_residual(asked, levels, settings);
    }
    let has_leakage_to_cancel = asked.cancel != Cancel::Off && asked.sensing_power.is_some();
    if has_leakage_to_cancel && stream.intake.cancelling.is_none() {
        return Err(Cancelling::missing_reference());
    }
    Ok(levels)
}
