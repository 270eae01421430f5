//! Whether several real sensors are as alike and as independent as theory takes them to be.

use crate::inject::Origin;
use crate::setup::{Estimation, Experiment, ResolvedScenario};
use crate::source::{LEAD, ReceivedStream, SampleStream, State, of_other_sensor};
use fdsense_dsp::energy;
use fdsense_model::{Decibels, Power, RunningStatistics};
use fdsense_support::{Doubt, Result, Warning, add_unless_known};

/// Energies are compared over a window, or over so many samples of a longer one.
const LONGEST_BLOCK: u64 = 2048;
/// Sensors count as alike within these. The H0 power matters far more, since it moves the threshold.
const MOST_H0_DIFFERENCE: Decibels = Decibels(0.1);
const MOST_PRIMARY_DIFFERENCE: Decibels = Decibels(1.0);
/// A correlation must stand this many standard errors above 0, and add this share to the variance of the mean energy.
const SURE_ERRORS: f64 = 5.0;
const LEAST_VARIANCE_ADDED: f64 = 0.01;

/// `estimation` must hold that of every sensor.
pub(super) fn compare_sensors(
    estimation: &Estimation,
    stream: &mut ReceivedStream<'_>,
    experiment: &Experiment,
) -> Result<Vec<Warning>> {
    let scenario = ResolvedScenario::new(&experiment.scenario, &estimation.levels);
    let length = scenario.samples_per_window().min(LONGEST_BLOCK);
    let independent_samples = (length as f64 * scenario.independent_share).max(1.0) as u64;
    estimation.begin_pass(stream, false)?;
    let energies = H0Energies::of(stream, length)?;
    let mut warnings = Vec::from_iter(energies.correlation_warning());
    // The measurement itself looks at the first sensor's noise.
    for (index, own) in energies.of_each[1..].iter().enumerate() {
        add_unless_known(&mut warnings, of_other_sensor(index, not_white_warning(own, independent_samples)));
    }
    if energies.of_sum.count > 1 {
        let levels = Vec::from_iter(energies.of_each.iter().map(|own| Power(own.mean).to_decibels()));
        let errors = energies.of_each.iter().map(|own| own.deviation() / own.mean / (own.count as f64).sqrt());
        let most = MOST_H0_DIFFERENCE.0 + Power(1.0 + SURE_ERRORS * errors.fold(0.0, f64::max)).to_decibels().0;
        warnings.extend(unequal_warning("noise plus SI", &levels, Decibels(most)));
    }
    if experiment.origins.primary == Origin::Real {
        let all = std::iter::once(estimation).chain(&estimation.other_sensors);
        let levels = Vec::from_iter(all.map(|own| own.levels.primary.value));
        warnings.extend(unequal_warning("the PU", &levels, MOST_PRIMARY_DIFFERENCE));
    }
    Ok(warnings)
}

/// The mean powers of blocks of idle samples, before anything is injected.
struct H0Energies {
    of_each: Vec<RunningStatistics>,
    of_sum: RunningStatistics,
}

impl H0Energies {
    fn of(stream: &mut ReceivedStream<'_>, length: u64) -> Result<Self> {
        let sensors = 1 + stream.other_sensors.len();
        let mut energies = Self { of_each: vec![RunningStatistics::default(); sensors], of_sum: Default::default() };
        let (mut sums, mut filled) = (vec![0.0; sensors], 0);
        while energies.of_sum.count * length < LEAD
            && let Some(position) = stream.peek()?
        {
            let count = position.left().min((length - filled) as usize);
            let samples = stream.take(count);
            if position.state != State::Idle {
                continue;
            }
            sums.iter_mut().zip(samples.chunks(count)).for_each(|(sum, own)| *sum += energy(own) / length as f64);
            filled = (filled + count as u64) % length;
            if filled == 0 {
                energies.of_sum.push(sums.iter().sum());
                energies.of_each.iter_mut().zip(&mut sums).for_each(|(own, sum)| own.push(std::mem::take(sum)));
            }
        }
        Ok(energies)
    }

    /// The variance of the sum exceeds the sum of the variances by the covariances of all pairs.
    fn correlation_warning(&self) -> Option<Warning> {
        let deviations = self.of_each.iter().map(RunningStatistics::deviation);
        let own_variances: f64 = deviations.clone().map(|deviation| deviation * deviation).sum();
        let correlation =
            (self.of_sum.deviation().powi(2) - own_variances) / (deviations.sum::<f64>().powi(2) - own_variances);
        let is_sure = correlation * (self.of_sum.count as f64).sqrt() > SURE_ERRORS;
        let message = format!(
            "with no PU, the channels' energies correlate by {correlation:.3}, as a common signal makes them do. The \
             prediction is for independent sensors"
        );
        (is_sure && (self.of_each.len() - 1) as f64 * correlation > LEAST_VARIANCE_ADDED)
            .then(|| Warning::new(Doubt::DependentSensors, message))
    }
}

fn not_white_warning(energies: &RunningStatistics, independent_samples: u64) -> Option<Warning> {
    energies.unlike_white_noise(independent_samples)?;
    let ratio = energies.normalised_deviation(independent_samples);
    let message = format!(
        "theory does not apply: the standard deviation of the H0 energy is {ratio:.2} times white Gaussian noise's; \
         `fdsense inspect` on that channel says why"
    );
    Some(Warning::new(Doubt::NoiseNotWhite, message))
}

fn unequal_warning(signal: &str, levels: &[Decibels], most_difference: Decibels) -> Option<Warning> {
    let [least, most] = [f64::min, f64::max].map(|pick| levels.iter().map(|level| level.0).fold(levels[0].0, pick));
    let listed = Vec::from_iter(levels.iter().map(|level| format!("{:.2}", level.0))).join(", ");
    let message = format!(
        "the sensors receive {signal} at unequal levels: {listed} dB over their noise floors. They share one threshold, so \
         they do not count equally. The levels that are shown, the link rate and the prediction are the first sensor's"
    );
    (most - least > most_difference.0).then(|| Warning::new(Doubt::UnequalSensors, message))
}
