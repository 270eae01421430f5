//! Sets a bench up for the protocol, runs it, and simulates the same run for comparison.

use super::medium::RadioMedium;
use super::primary_signal::PrimarySignal;
use super::reaction_time::LONGEST_REACTION;
use crate::calibration::Calibration;
use crate::options::Bench;
use crate::prepared::Prepared;
use crate::rig::RadioDetails;
use crate::test_signal::{Pattern, TxPowers};
use fdsense_model::impairments::{Cancel, Impairments};
use fdsense_model::{ChosenKeys, Estimate, PowerLaw, Residual, Scenario, Seconds};
use fdsense_pipeline::inject::{Origin, Timetable};
use fdsense_pipeline::setup::{Estimation, Experiment, Floor, Settings, levels, settings};
use fdsense_protocol::{Accounting, AirTime, CarrierSense, Rules, Simulated, run_on, simulate};
use fdsense_support::{Doubt, Error, Result, Warning, bad_input, output};
use std::sync::{Arc, Mutex};

/// The transmitter's samples are kept for a reaction time, so it cannot be any length.
const LONGEST_GIVEN_REACTION: Seconds = Seconds(0.1);
const MOST_LATE_SHARE: f64 = 0.01;

/// The protocol, as it ran on a radio.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LiveMac {
    /// With an external PU, its rates and its harm mean nothing.
    #[doc(hidden)]
    pub run: Simulated,
    /// What the simulator gives for the same calibration, reaction time, duration and seed. `None` if that was
    /// stopped, or failed.
    pub simulated: Option<Simulated>,
    /// Whether the PU was somebody else's, so that nobody knows when it was on.
    pub is_primary_external: bool,
    /// Whether the reaction time was measured, and not given.
    pub is_reaction_time_measured: bool,
    /// What the radio's own clock read when the run started.
    pub start: Seconds,
    /// The radio, and what went wrong in its streams.
    pub radio: RadioDetails,
    /// The one that was given, or else the one that was made for this run.
    pub calibration: Option<Calibration>,
    /// What ended the run early. The result is from the time before it.
    pub failure: Option<Error>,
}

impl LiveMac {
    /// The whole result, with P_f, P_d and the harm to the PU. `None` for an external PU.
    pub fn measured(&self) -> Option<&Simulated> {
        (!self.is_primary_external).then_some(&self.run)
    }

    /// In bit/s/Hz, from the time on air and the calibrated SINR. An external PU's interference is not in it.
    pub fn throughput(&self) -> Estimate {
        self.run.measured.throughput
    }

    /// What was decided and sent.
    pub fn air(&self) -> AirTime {
        self.run.air
    }

    /// The share of the time for which the SU sent.
    pub fn on_air_share(&self) -> f64 {
        self.run.air.on_air_s.0 / self.run.counts.simulated_s.0
    }

    /// The time from a decision until it took effect.
    pub fn reaction_time(&self) -> Seconds {
        self.run.scenario.reaction_time
    }

    /// What a reader should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.run.warnings
    }
}

fn validate(bench: &Bench, rules: &Rules<'_>, asked: &Scenario, settings: &Settings) -> Result<()> {
    fdsense_radio::require_support()?;
    rules.validate(asked, settings)?;
    if !bench.transmit || settings.leakage == Some(Origin::Injected) {
        return Err(bad_input!(
            "`radio mac` runs the protocol on a real transmitter",
            "pass [key:transmit] and [key:frequency], and no [key:leakage]; `fdsense mac` simulates it"
        ));
    }
    if rules.accounting == Accounting::Paper {
        return Err(bad_input!("a radio runs on a timeline", "leave out [key:accounting]"));
    }
    if rules.periods.is_none() && bench.primary.is_some() {
        return Err(bad_input!(
            "an external PU is not sent by us",
            "leave out [key:primary-via] and [key:primary-device]"
        ));
    }
    if rules.periods.is_none() && rules.carrier_sense == CarrierSense::Perfect {
        return Err(bad_input!("only a detector can tell when an external PU is on", "use [key:carrier-sense=energy]"));
    }
    let reaction_time = asked.reaction_time;
    if reaction_time > LONGEST_GIVEN_REACTION {
        return Err(bad_input!(
            "a reaction time of {reaction_time} is out of range on a radio",
            "pass [key:reaction-time] up to {LONGEST_GIVEN_REACTION}, or leave it out to have it measured"
        ));
    }
    rules
        .trace
        .filter(|path| path.as_os_str() != "-")
        .map_or(Ok(()), |path| output::check_writable(path, &settings::overwrite(settings)))
}

pub fn mac(
    bench: &Bench,
    rules: Rules<'_>,
    keys: &ChosenKeys,
    given: Option<&Calibration>,
    settings: &Settings,
) -> Result<LiveMac> {
    let asked = keys.without_primary_in_dbm().over(Scenario::default())?;
    validate(bench, &rules, &asked, settings)?;
    let mut keys = keys.clone();
    if rules.listen_and_talk.is_some() {
        keys.set_flag("sensing-time", &asked.data_time.to_string())?;
    }
    let mut prepared = Prepared::new(&Bench { is_closed_loop: true, ..bench.clone() }, &keys, given, settings)?;
    let reaction_time = keys.has("reaction-time").then_some(asked.reaction_time);
    let mut live = prepared.run_protocol(rules, reaction_time, settings)?;
    let calibration = prepared.calibration.take();
    // The radio is closed first, since simulating takes a while.
    drop(prepared);
    let simulated = simulate_the_same(rules, &live.run, settings);
    let failed =
        |error: &Error| Warning::new(Doubt::NoResult, format!("the simulator gave no prediction: {}", error.cause()));
    live.run.warnings.extend(simulated.as_ref().err().map(failed));
    let simulated = simulated.ok().filter(|_| !settings.stop.is_requested());
    live.run.warnings.extend(late_warning(&live.run));
    let ClosedLoopRun { run, start, radio, failure } = live;
    let (is_primary_external, is_reaction_time_measured) = (rules.periods.is_none(), reaction_time.is_none());
    Ok(LiveMac { run, simulated, is_primary_external, is_reaction_time_measured, start, radio, calibration, failure })
}

struct ClosedLoopRun {
    run: Simulated,
    start: Seconds,
    radio: RadioDetails,
    failure: Option<Error>,
}

impl Prepared {
    fn run_protocol(
        &mut self,
        rules: Rules<'_>,
        reaction_time: Option<Seconds>,
        settings: &Settings,
    ) -> Result<ClosedLoopRun> {
        // Whatever the PU is in the run, the thresholds are set on an injected one.
        let mut experiment = self.experiment(Origin::Injected, settings);
        let mut warnings = Vec::from_iter(self.futile_impairments(&experiment));
        experiment.scenario = rules.adapt(&experiment.scenario);
        if self.primary.is_some() {
            experiment.scenario.impairments = Impairments::default();
        }
        let estimation = Estimation { filter: self.filter.clone(), ..Estimation::on_real_samples(self.levels) };
        let primary = self.primary.is_some().then(|| {
            Arc::new(PrimarySignal {
                always_on: self.rig.test_signal(Pattern::steady(TxPowers { secondary: 0.0, ..self.powers })),
                timetable: Mutex::new(Timetable::new(rules.activity(&experiment.scenario, settings.seed))),
                rate: self.rig.rate().0,
            })
        });
        self.rig.setup_events = self.rig.radios.first.take_events();
        let longest_reaction = self.rig.samples(reaction_time.unwrap_or(LONGEST_REACTION).0);
        let mut medium = RadioMedium::new(self, longest_reaction)?;
        medium.has_real_primary = primary.is_some() || rules.periods.is_none();
        medium.primary = primary;
        experiment.scenario.reaction_time =
            medium.settle_reaction_time(reaction_time, rules.listen_and_talk.is_some())?;

        let run = run_on(&mut medium, rules, &experiment, &estimation);
        let failure = medium.failure.take();
        let mut run = run.map_err(|error| failure.clone().unwrap_or(error))?;
        let start = medium.start_time;
        let (watch, [sensed, tapped]) = (&medium.receiver.watch, medium.receiver.health);
        let of_primary = watch.primary_warning(run.scenario.independent_share).filter(|_| rules.periods.is_none());
        warnings.extend(of_primary.or_else(|| watch.si_warning(&run.scenario)));
        drop(medium);

        self.rig.tap.iter_mut().for_each(|tap| tap.clipped_samples += tapped.clipped());
        warnings.extend(self.warnings_of_the_bench());
        let at_full_power = self.rig.noise * (1.0 + run.scenario.raw_leakage(run.scenario.max_power.to_power()).0);
        warnings.extend(self.rig.clipping_warning(sensed.clipped(), at_full_power));
        run.warnings.extend(warnings);
        Ok(ClosedLoopRun { run, start, radio: self.rig.details(), failure })
    }

    fn futile_impairments(&self, experiment: &Experiment) -> Option<Warning> {
        let mut as_sent = experiment.clone();
        as_sent.origins.primary = if self.primary.is_some() { Origin::Real } else { Origin::Injected };
        as_sent.futile_impairments(&Scenario::default())
    }
}

/// What `mac` gives with this radio's calibration. For an external PU, that is for the scenario's own.
fn simulate_the_same(rules: Rules<'_>, live: &Simulated, settings: &Settings) -> Result<Simulated> {
    let scenario = live.scenario.with(|calibrated| {
        if calibrated.cancel != Cancel::Off
            && let Residual::Found(PowerLaw { zeta, xi }) = calibrated.residual
        {
            (calibrated.zeta, calibrated.xi, calibrated.residual) = (zeta, xi.clamp(0.0, 3.0), Residual::AsStated);
        }
    });
    let usual = Default::default();
    let rules = Rules {
        periods: rules.periods.or(Some(&usual)),
        duration: Seconds(live.counts.simulated_s.0.min(rules.duration.0)),
        trace: None,
        ..rules
    };
    let mut emulating = settings.clone();
    (emulating.floor, emulating.full_scale, emulating.leakage) = (Floor::Own, None, None);
    simulate(rules, &scenario, levels::stated_in(&scenario), &emulating)
}

fn late_warning(run: &Simulated) -> Option<Warning> {
    let AirTime { bursts, late_bursts, .. } = run.air;
    let message = format!(
        "{late_bursts} of {bursts} bursts were late or cut short, and the SU was silent in their place, which lowers both \
         throughput and harm; pass a --reaction-time over {}, or close other programs",
        run.scenario.reaction_time
    );
    (late_bursts as f64 > MOST_LATE_SHARE * bursts as f64).then(|| Warning::new(Doubt::LateBursts, message))
}
