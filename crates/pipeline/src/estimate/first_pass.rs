//! Estimation for one experiment: by a first pass over the samples, or from the scenario alone in loopback.

use super::gathered::SampleBudget;
use super::injected_primary::{canceller_warning, converter_warning, refer_primary_to_detector};
use super::noise::NoiseEstimate;
use super::noise_shape::NoiseShape;
use super::placement::place_recorded_primary;
use super::recorded_primary::measure_primary;
use super::self_interference::MeasuredSi;
use super::sensors::compare_sensors;
use crate::cancel::RealSic;
use crate::inject::Origin;
use crate::setup::{
    Estimation, Experiment, Level, Levels, Passband, Resolved, ResolvedScenario, Source, StatedNoiseFloor, levels,
    settings,
};
use crate::sink::moved_warning;
use crate::source::{LEAD, Pass, ReceivedStream, of_other_sensor, one_channel_only, sensor_name};
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Power};
use fdsense_support::{Doubt, Error, Result, Warning, add_unless_known, bad_input};

/// From this H0 power on, in units of N₀, the SI colours the H0 spectrum.
const SI_COLOURS_FROM: f64 = 1.1;
/// Samples that lie further below their stated noise floor show a slip, and not a change of gain.
const LEAST_OF_FLOOR: Decibels = Decibels(-60.0);

/// Leaves `stream` at the start of its last pass, with DC removed and the noise at a power of 1.
pub fn estimate(stream: &mut ReceivedStream<'_>, experiment: &Experiment) -> Result<Estimation> {
    let mut estimation = Estimation::before_reading(stream, experiment)?;
    let budget = estimation.budget(experiment);
    match experiment.slots {
        Some(timing) => estimation.in_slots(stream, experiment, timing)?,
        None => estimation.take_noise(&NoiseEstimate::of(stream, budget)?, stream, experiment)?,
    }
    estimate_other_sensors(&mut estimation, stream, experiment, budget)?;
    estimation.begin_pass(stream, true)?;
    if experiment.settings.pictures {
        stream.keep_overview(budget.idle);
    }
    Ok(estimation)
}

/// Each further sensor has a noise floor, a DC offset and a receive filter of its own.
pub(super) fn estimate_other_sensors(
    first: &mut Estimation,
    stream: &mut ReceivedStream<'_>,
    experiment: &Experiment,
    budget: SampleBudget,
) -> Result<()> {
    for (index, (stream, alone)) in stream.other_sensors.iter_mut().zip(&experiment.other_sensors).enumerate() {
        let mut own = Estimation::before_reading(stream, alone)?;
        let of_sensor = |error: Error| error.within(sensor_name(index));
        let noise = NoiseEstimate::of(stream, budget).map_err(of_sensor)?;
        own.take_noise(&noise, stream, alone).map_err(of_sensor)?;
        own.warnings.extend(noise.history.movement().map(|movement| moved_warning(movement, false)));
        add_unless_known(&mut first.warnings, of_other_sensor(index, std::mem::take(&mut own.warnings)));
        first.other_sensors.push(own);
    }
    if !first.other_sensors.is_empty() {
        let warnings = compare_sensors(first, stream, experiment)?;
        first.warnings.extend(warnings);
    }
    Ok(())
}

/// The same for each, from one first pass. `None` if they need different passes.
pub(crate) fn estimate_together(
    stream: &mut ReceivedStream<'_>,
    all: &[Experiment],
) -> Result<Option<Vec<Estimation>>> {
    let mut found = all.iter().map(|each| Estimation::before_reading(stream, each)).collect::<Result<Vec<_>>>()?;
    let Some(budget) = found.first().map(|first| first.budget(&all[0])) else { return Ok(None) };
    let is_plain = |each: &Experiment| {
        each.slots.is_none() && each.origins.primary == Origin::Injected && each.other_sensors.is_empty()
    };
    if !found.iter().zip(all).all(|(estimation, each)| is_plain(each) && estimation.budget(each) == budget) {
        return Ok(None);
    }
    let noise = NoiseEstimate::of(stream, budget)?;
    found.iter_mut().zip(all).try_for_each(|(estimation, each)| estimation.take_noise(&noise, stream, each))?;
    let pass = Pass { is_last: true, ..found[0].pass };
    stream.begin_pass(pass)?;
    Ok(found.iter().all(|estimation| estimation.pass.normalisation == pass.normalisation).then_some(found))
}

/// Emulated samples are at the scenario's own levels. Only what a canceller leaves has to be measured.
pub fn estimate_in_loopback(experiment: &Experiment) -> Result<Estimation> {
    let mut estimation = Estimation::exact(experiment.levels);
    estimation.measure_residual(experiment)?;
    Ok(estimation)
}

impl Estimation {
    /// Fails on what can be known to be wrong before any sample is read.
    pub(super) fn before_reading(stream: &ReceivedStream<'_>, experiment: &Experiment) -> Result<Self> {
        let Experiment { scenario: asked, origins, settings, .. } = experiment;
        settings::validate(settings)?;
        let full_scale = experiment.levels.full_scale.or(settings.full_scale);
        let levels = Levels { sample_rate: levels::given(stream.rate()), full_scale, ..experiment.levels };
        ResolvedScenario::new(asked, &levels).validate()?;
        let sensors = asked.fusion.sensors;
        if sensors > 1 + stream.other_sensors.len() as u64 {
            return Err(one_channel_only(sensors));
        }
        let has_real_si = origins.leakage == Origin::Real && asked.sensing_power.is_some();
        if has_real_si && asked.cancel != Cancel::Off && !stream.cancels_si() {
            return Err(RealSic::missing_reference());
        }
        Ok(Self { warnings: experiment.warnings.clone(), ..Self::on_real_samples(levels) })
    }

    /// As many samples as the trials will take, so that the estimate is of the same times.
    fn budget(&self, Experiment { scenario, origins, settings, .. }: &Experiment) -> SampleBudget {
        let of_a_role =
            ResolvedScenario::new(scenario, &self.levels).samples_per_window().saturating_mul(settings.trials);
        let busy = if origins.primary == Origin::Real { of_a_role } else { 0 };
        SampleBudget { idle: of_a_role.saturating_mul(3).max(LEAD), busy }
    }

    /// Finds the levels, the receive filter and the windows' places from the `noise` of `stream`.
    pub(super) fn take_noise(
        &mut self,
        noise: &NoiseEstimate,
        stream: &ReceivedStream<'_>,
        experiment: &Experiment,
    ) -> Result<()> {
        let Experiment { scenario, origins, settings, .. } = experiment;
        let floor = *self.levels.noise.insert(noise_floor(experiment, noise));
        let Power(floor_power) = floor.value.to_power();
        let h0_power = noise.power() / floor_power;
        if h0_power < LEAST_OF_FLOOR.to_power().0 {
            let (Decibels(stated), Decibels(found)) = (floor.value, Power(noise.power()).to_decibels());
            return Err(bad_input!(
                "the noise floor is given as {stated:.1} dBFS, and the samples are far weaker, at {found:.1} dBFS",
                "check the sign and unit of [key:noise-floor], or leave it out"
            ));
        }
        (self.pass, self.causes) = (Pass { keeps_spoilt: true, ..noise.pass(floor_power) }, noise.causes.clone());
        let has_si = origins.leakage == Origin::Real && h0_power > SI_COLOURS_FROM;
        let shape = match self.levels.is_floor_unknown() {
            true => NoiseShape::beneath_si(&noise.spectrum, noise.passband, None),
            false if has_si => NoiseShape::beneath_si(&noise.spectrum, noise.passband, Some(floor_power)),
            false => NoiseShape::of(
                &noise.spectrum,
                noise.passband,
                (floor.source != Source::Measured).then_some(floor_power),
            ),
        };
        self.warnings.extend(noise.mostly_busy_warning());
        if floor.source == Source::Measured {
            self.warnings.extend(shape.floor_warning(floor_power));
        }
        if self.levels.is_floor_unknown() {
            let message = "the samples hold real self-interference, and nothing says where the noise floor lies beneath \
                           it. The PU's SNR is then taken relative to noise plus residual SI, so the injected PU is too \
                           strong and P_f too low; pass --noise-floor, --noise-from or --calibration";
            self.warnings.push(Warning::new(Doubt::FloorUnknown, message));
        } else {
            let error = h0_power * noise.relative_error().hypot(floor.error.unwrap_or(0.0));
            let cancelled = noise.cancelled.map(|power| power / floor_power);
            // A stated noise floor may or may not include spurs.
            let spurs = if origins.leakage == Origin::Injected { shape.signal_share * h0_power } else { 0.0 };
            let si = MeasuredSi { power: h0_power - 1.0 - spurs.min(h0_power - 1.0).max(0.0), error, cancelled };
            self.warnings.extend(si.correct(&mut self.levels, scenario, origins.leakage));
            if origins.leakage == Origin::Real && scenario.sensing_power.is_some() {
                self.warnings.extend(si.only_in_bursts(1.0 - noise.idle_share));
            }
        }
        if experiment.filter.is_none() && settings.passband == Passband::Measured {
            let injects = origins.primary == Origin::Injected || origins.leakage == Origin::Injected;
            self.warnings.extend(shape.assumption().filter(|_| injects));
        }
        self.take_filter(experiment.filter.clone().unwrap_or(shape.filter), settings.passband);
        self.measure_residual(experiment)?;

        if origins.primary == Origin::Real {
            self.warnings.extend(measure_primary(&mut self.levels.primary, noise, floor_power));
            let (placement, warnings) =
                place_recorded_primary(&Resolved::new(experiment, self.clone())?, noise, stream)?;
            self.placement = placement;
            self.warnings.extend(warnings);
            return Ok(());
        }
        self.pass_primary_through_filter(experiment)?;
        self.warnings.extend(converter_warning(noise.power(), noise.least_step));
        if stream.cancels_si() {
            self.warnings.extend(canceller_warning(&Resolved::new(experiment, self.clone())?, stream)?);
        }
        Ok(())
    }

    /// For an injected PU, once the filter is known.
    pub(super) fn pass_primary_through_filter(&mut self, experiment: &Experiment) -> Result<()> {
        let scenario = ResolvedScenario::new(&experiment.scenario, &self.levels);
        let Experiment { channel_gain, settings, .. } = experiment;
        let channel_gain = channel_gain.filter(|_| settings.passband == Passband::Measured);
        let warning = refer_primary_to_detector(&mut self.levels, &scenario, &self.filter, channel_gain, settings)?;
        add_unless_known(&mut self.warnings, warning);
        Ok(())
    }
}

/// N₀, from what is stated and what the samples show.
fn noise_floor(Experiment { floor, origins, .. }: &Experiment, noise: &NoiseEstimate) -> Level<Decibels> {
    let h0_level = Power(noise.power()).to_decibels();
    noise.stated_floor(*floor).unwrap_or_else(|| match origins.leakage {
        Origin::Real => levels::known(h0_level, None, Source::Assumed),
        Origin::Injected => levels::measured(h0_level, Some(noise.relative_error())),
    })
}

impl NoiseEstimate {
    /// The N₀ of these samples, if anything is `stated` of it.
    pub fn stated_floor(&self, stated: StatedNoiseFloor) -> Option<Level<Decibels>> {
        match stated {
            StatedNoiseFloor::Nothing => None,
            StatedNoiseFloor::At(level) => Some(level),
            StatedNoiseFloor::Generated { h0_over_noise, stored } => {
                let implied = (self.power() + self.cancelled.unwrap_or(0.0)) / h0_over_noise;
                let error = self.relative_error();
                Some(match stored.filter(|stored| (implied / stored.to_power().0 - 1.0).abs() < 4.0 * error) {
                    Some(stored) => levels::known(stored, None, Source::Metadata),
                    None => levels::known(Power(implied).to_decibels(), Some(error), Source::Metadata),
                })
            }
        }
    }
}
