//! Self-interference (SI) as the H0 samples show it, held against what was said of it.

use crate::inject::Origin;
use crate::setup::levels::measured;
use crate::setup::{Level, Levels, ResolvedScenario, Source};
use fdsense_model::impairments::Cancel;
use fdsense_model::{Decibels, Mode, Power, PowerLaw, Residual, Scenario, SiPoint};
use fdsense_support::{Doubt, Warning, add_unless_known};

/// For a noise floor that drifts a little, or that is given to 0.1 dB. In units of N₀.
const FLOOR_ALLOWANCE: f64 = 0.025;
/// For a power law that fits only to 0.4 dB.
const LAW_ALLOWANCE: f64 = 0.1;
/// A sensing power this close to P_max shows the SI there too.
const NEAR_MAX_POWER_DB: f64 = 0.5;
/// Bursts in less of the time than this are not taken for the SU's packets.
const LEAST_PACKET_SHARE: f64 = 0.01;
const GREATEST_ZETA: f64 = 1e12;

/// In units of N₀.
#[derive(Clone, Copy)]
pub(super) struct MeasuredSi {
    /// The H0 power that the detector is given, less the noise.
    pub power: f64,
    pub error: f64,
    /// What a canceller took out before, where that is known.
    pub cancelled: Option<f64>,
}

impl MeasuredSi {
    fn is_far_from(&self, stated: f64) -> bool {
        (self.power - stated).abs() > 4.0 * self.error + FLOOR_ALLOWANCE + LAW_ALLOWANCE * stated
    }

    /// Puts it in `levels`, unless it bears out what they say.
    pub fn correct(&self, levels: &mut Levels, asked: &Scenario, origin: Origin) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(self.below_the_floor());
        let (Some(power), Origin::Real) = (asked.sensing_power, origin) else {
            warnings.extend(self.unexplained(origin));
            return warnings;
        };
        let is_cancelled = asked.cancel != Cancel::Off;
        let stated = match levels.residual {
            Some(residual) if is_cancelled => Some(residual),
            _ if is_cancelled && asked.residual != Residual::AsStated => None,
            _ => Some(levels.leakage).filter(|leakage| leakage.source != Source::Assumed),
        };
        if let Some(cancelled) = self.cancelled {
            // A calibration behind this canceller states the residual, and not the SI before it.
            let states_raw_si = asked.residual != Residual::AsStated;
            warnings.extend(self.correct_raw(levels, cancelled, power).filter(|_| states_raw_si));
        }
        let is_near_max = asked.max_power.0 - power.0 <= NEAR_MAX_POWER_DB;
        if let Some(stated) = stated {
            let expected = stated.value.at(power.to_power()).0;
            // A measurement at P_max is a better guide to P_max than a small difference here.
            let is_better_known = stated.error.is_some() && !is_near_max && !self.is_far_from(expected);
            if (self.power - expected).abs() <= 4.0 * self.error || is_better_known {
                return warnings;
            }
            add_unless_known(&mut warnings, self.mismatch(expected));
        }

        let found = self.law(stated, levels.leakage.value.xi, power, asked.max_power);
        if is_cancelled {
            levels.residual = Some(found);
        } else {
            levels.leakage = found;
        }
        let is_growth_known = stated.is_some() || (!is_cancelled && levels.growth != Source::Assumed);
        if !is_growth_known && !is_near_max && asked.mode == Mode::FullDuplex {
            warnings.push(extrapolated(&ResolvedScenario::new(asked, levels)));
        }
        warnings
    }

    /// Through what was seen at `power`. What `stated` does not explain is taken to grow as P^`xi`.
    fn law(&self, stated: Option<Level<PowerLaw>>, xi: f64, power: Decibels, max_power: Decibels) -> Level<PowerLaw> {
        let here = SiPoint { power, leakage: self.power };
        let growth = Decibels(xi * (max_power.0 - power.0)).to_power().0;
        let mut law = match stated.map(|stated| stated.value).filter(|stated| stated.xi != xi) {
            Some(stated) if power != max_power => {
                let surplus = self.power - stated.at(power.to_power()).0;
                let at_max = stated.at(max_power.to_power()).0 + surplus * growth;
                here.law_to(SiPoint { power: max_power, leakage: at_max.max(self.power) })
            }
            _ => here.law_of_slope(xi),
        };
        law.zeta = law.zeta.min(GREATEST_ZETA);
        measured(law, Some(self.error * growth / law.at(max_power.to_power()).0))
    }

    /// The same for the SI before the canceller.
    fn correct_raw(&self, levels: &mut Levels, cancelled: f64, power: Decibels) -> Option<Warning> {
        let raw = Self { power: self.power + cancelled, ..*self };
        let stated = levels.leakage;
        let expected = stated.value.at(power.to_power()).0;
        if stated.source == Source::Assumed || raw.is_far_from(expected) {
            levels.leakage = Level { error: None, ..raw.law(None, stated.value.xi, power, power) };
        }
        raw.mismatch(expected).filter(|_| stated.source != Source::Assumed)
    }

    /// For samples that are said to hold SI, of which this share was left out as bursts.
    pub fn only_in_bursts(&self, burst_share: f64) -> Option<Warning> {
        let message = format!(
            "the samples that were measured hold no self-interference, and {:.0}% were left out as bursts; if those are \
             the SU's own packets, name them with --idle, or pass --reference and --cancel",
            100.0 * burst_share
        );
        let is_absent = self.cancelled.is_none() && !self.is_far_from(0.0);
        (is_absent && burst_share >= LEAST_PACKET_SHARE).then(|| Warning::new(Doubt::NotConfirmed, message))
    }

    fn over_the_floor(&self) -> Decibels {
        Power(1.0 + self.power).to_decibels()
    }

    fn below_the_floor(&self) -> Option<Warning> {
        let message = format!(
            "the idle samples lie {:.2} dB below the noise floor that was stated, so it is for another gain, rate or channel",
            -self.over_the_floor().0
        );
        (self.power < 0.0 && self.is_far_from(0.0)).then(|| Warning::new(Doubt::FloorTooHigh, message))
    }

    fn unexplained(&self, origin: Origin) -> Option<Warning> {
        let cure = match origin {
            Origin::Real => "give the --sensing-power at which they were taken",
            Origin::Injected => "if they do, pass --leakage real",
        };
        let message = format!(
            "the idle samples lie {:.2} dB over the noise floor, though they are said to hold no self-interference; {cure}",
            self.over_the_floor().0
        );
        (self.power > 0.0 && self.is_far_from(0.0)).then(|| Warning::new(Doubt::LeakageMismatch, message))
    }

    fn mismatch(&self, expected: f64) -> Option<Warning> {
        let message = format!(
            "the idle samples hold self-interference of {:.3} N₀, where {expected:.3} N₀ was expected. The result is for what they \
             hold; check --sensing-power, --zeta and --xi, or calibrate again with --transmit",
            self.power
        );
        self.is_far_from(expected).then(|| Warning::new(Doubt::LeakageMismatch, message))
    }
}

fn extrapolated(scenario: &Scenario) -> Warning {
    let cure = if scenario.cancel == Cancel::Off {
        "pass --xi or --calibration"
    } else {
        "distortion grows faster, so record at full power and give that as --sensing-power"
    };
    let message = format!(
        "the samples show the self-interference at the sensing power alone, and the throughput takes it to grow as P^{} up to \
         --max-power; {cure}",
        scenario.xi
    );
    Warning::new(Doubt::LeakageAssumed, message)
}
