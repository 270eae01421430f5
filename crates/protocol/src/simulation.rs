//! The cycles of the protocol, on a timeline or one by one.

use crate::conduct::{Sending, Trial};
use crate::contention::Contention;
use crate::decisions::{Decisions, from_threshold};
use crate::first;
use crate::harm::Primary;
use crate::link::Links;
use crate::listener::Listener;
use crate::log::{EventKind, Log};
use crate::rules::{Accounting, CarrierSense, Rules};
use crate::simulated::{Counts, Simulated};
use crate::throughout::Sentry;
use fdsense_dsp::Uniform;
use fdsense_model::interval::{self, Batches};
use fdsense_model::{DetectorChoice, Estimate, Law, Onset, Power, Scenario, Seconds};
use fdsense_pipeline::estimate::RecordedNoise;
use fdsense_pipeline::inject::{Activity, DriftSampling};
use fdsense_pipeline::random::RandomStream;
use fdsense_pipeline::setup::{Expectation, Levels, Settings, levels, settings};
use fdsense_pipeline::sink::{CHECK_FALSE_FAILURE, CheckedFigure, IntervalEnds, agreement, measured_rates};
use fdsense_pipeline::threshold::is_ideal;
use fdsense_support::{Doubt, Finding, Result, Warning, bad_input};
use std::ops::Range;

/// Keeps the random streams of carrier sensing apart from those of the sensing stage.
const CARRIER_SENSE_NUMBERS: u64 = 1 << 56;
const CYCLES_IN_EXCERPT: f64 = 8.0;
/// A drifting gain is met at this many places in its period, or more.
const FEWEST_DWELLS: f64 = 256.0;

/// How the winner hears the PU in its data phase.
enum Listens {
    First(Box<Listener>),
    Throughout(Box<Sentry>),
}

/// What a data phase comes to.
#[derive(Clone, Copy)]
struct Yield {
    bits: f64,
    overlap: f64,
}

pub(crate) struct Simulation<'a> {
    rules: Rules<'a>,
    scenario: Scenario,
    settings: &'a Settings,
    noise: Option<&'a mut RecordedNoise>,
    links: Links,
    listens: Listens,
    carrier_listener: Option<Listener>,
    contention: Contention,
    primary: Primary,
    log: Log,
    now: f64,
    counts: Counts,
    throughput: Batches,
    bits_by_user: Vec<f64>,
    in_idle_windows: Decisions,
    /// In windows in which the PU arrives and stays.
    on_arrivals: Decisions,
    /// The bits and the overlap that each end of the threshold's interval would add.
    bit_shifts: IntervalEnds<f64>,
    overlap_shifts: IntervalEnds<f64>,
    noise_ran_out: bool,
}

/// `asked`, for an SU that listens in silence for one DIFS.
fn carrier_sensing(asked: &Scenario) -> Scenario {
    let difs = Seconds(asked.timings.difs.0.max(1e-9));
    let mut listening = asked.clone();
    listening.sensing_time = difs;
    listening.data_time = difs;
    listening.evacuation_time = difs;
    listening.sensing_power = None;
    listening.onset = Onset::Start;
    listening.detector = DetectorChoice::default();
    listening
}

/// The seconds of `stage` in which the PU is `active`.
fn overlap(stage: &Range<f64>, active: &[Range<f64>]) -> f64 {
    active.iter().map(|on| (on.end.min(stage.end) - on.start.max(stage.start)).max(0.0)).sum()
}

impl<'a> Simulation<'a> {
    pub fn new(
        rules: Rules<'a>,
        asked: &Scenario,
        levels: Levels,
        settings: &'a Settings,
        mut noise: Option<&'a mut RecordedNoise>,
    ) -> Result<Self> {
        let scenario = levels::modelled(asked, &levels);
        // Long enough for most of the PU's visits to meet one gain.
        let drift = DriftSampling::ByDwell((2.0 * scenario.mean_active.0).min(rules.duration.0 / FEWEST_DWELLS));
        if let Some(noise) = &mut noise {
            noise.release();
        }
        let mut listener_for = |asked: &Scenario, settings: &Settings, first_number: u64| {
            Listener::new(asked, levels, drift, settings, noise.as_deref_mut(), first_number)
        };
        let carrier_listener = match rules.carrier_sense {
            CarrierSense::Perfect => None,
            CarrierSense::Energy => Some(listener_for(
                &carrier_sensing(asked),
                &settings::without_own_detector(settings),
                CARRIER_SENSE_NUMBERS,
            )?),
        };
        let listens = match rules.throughout {
            None => Listens::First(Box::new(listener_for(asked, settings, 0)?)),
            Some(how) => {
                let sentry = Sentry::new(asked, levels, how, rules.duration, settings, noise.as_deref_mut())?;
                Listens::Throughout(Box::new(sentry))
            }
        };
        if let Some(noise) = &mut noise {
            noise.rewind()?;
        }
        let activity = Activity::new(rules.periods.clone(), &scenario, settings.seed);
        Ok(Self {
            links: Links::new(&scenario),
            carrier_listener,
            listens,
            contention: Contention::new(&scenario, settings.seed),
            primary: Primary::new(activity, scenario.evacuation_time),
            log: Log::create(rules.trace, settings::existing(settings))?,
            now: 0.0,
            counts: Counts::default(),
            throughput: Batches::default(),
            bits_by_user: vec![0.0; scenario.users as usize],
            in_idle_windows: Decisions::default(),
            on_arrivals: Decisions::default(),
            bit_shifts: IntervalEnds::default(),
            overlap_shifts: IntervalEnds::default(),
            noise_ran_out: false,
            rules,
            scenario,
            settings,
            noise,
        })
    }

    pub fn run(mut self) -> Result<Simulated> {
        let duration = self.rules.duration.0;
        let on_timeline = self.rules.accounting == Accounting::Timeline;
        self.choose_excerpt();
        let mut random = Uniform::new(RandomStream::Activity.key(self.settings.seed, 1));
        while self.now < duration && !self.settings.stop.is_requested() {
            let start = self.now;
            let bits = if on_timeline { self.next_on_timeline()? } else { self.next_alone(&mut random)? };
            let Some(bits) = bits else {
                self.noise_ran_out = !self.settings.stop.is_requested();
                break;
            };
            self.throughput.push(bits, self.now - start);
            self.counts.simulated_s = Seconds(self.now);
            self.settings.progress.set(self.now / duration);
        }
        if on_timeline {
            self.primary.current_or_next(self.now, &mut self.log);
        }
        self.result()
    }

    fn choose_excerpt(&mut self) {
        let cycle = self.scenario.data_time.0 + self.scenario.timings.reservation().0;
        let first_arrival = match self.rules.accounting {
            Accounting::Timeline => self.primary.current_or_next(0.0, &mut self.log).start,
            Accounting::Paper => 0.0,
        };
        let start = if first_arrival < self.rules.duration.0 { (first_arrival - 2.5 * cycle).max(0.0) } else { 0.0 };
        self.log.excerpt_span = start..start + CYCLES_IN_EXCERPT * cycle;
    }

    /// Waits, contends and sends once. Returns the bits; `None` when the noise has run out.
    fn next_on_timeline(&mut self) -> Result<Option<f64>> {
        let duration = self.rules.duration.0;
        let timings = self.scenario.timings;
        let user = loop {
            let active = self.primary.current_or_next(self.now, &mut self.log);
            if self.now >= duration || self.settings.stop.is_requested() {
                return Ok(Some(0.0));
            }
            let arrival = if self.carrier_listener.is_none() { active.start } else { f64::INFINITY };
            if arrival <= self.now {
                self.now = active.end.min(duration);
                continue;
            }
            let winner = self.contention.resolve(&mut self.now, arrival.min(duration), &mut self.log)?;
            let start = self.now;
            let mut given_up = Some(arrival).filter(|&arrival| arrival < self.now + timings.reservation().0);
            if let Some(listener) = &mut self.carrier_listener
                && winner.is_some()
            {
                let listening = start..start + timings.difs.0.max(timings.slot.0);
                let active = self.primary.active_in(&listening, &mut self.log);
                let Some(statistic) = listener.receiver.listen(start, &active, self.noise.as_deref_mut())? else {
                    return Ok(None);
                };
                given_up = (statistic > listener.threshold.value).then_some(listening.end);
            }
            match (winner, given_up) {
                (Some(user), None) => break user,
                (_, Some(end)) => {
                    self.counts.voided_attempts += 1;
                    self.now = self.log.note(EventKind::Voided, start, end, winner)?;
                }
                (None, None) => {}
            }
        };
        let phase = self.now + timings.reservation().0..self.now + timings.reservation().0 + self.scenario.data_time.0;
        let active = self.primary.active_in(&phase, &mut self.log);
        self.now = self.log.note(EventKind::Handshake, self.now, phase.start, Some(user))?;
        self.data_phase(user, &active)
    }

    /// One cycle as the paper counts it: with a PU of its own, drawn afresh.
    fn next_alone(&mut self, random: &mut Uniform) -> Result<Option<f64>> {
        let idle = self.scenario.mean_idle.0;
        let active = self.scenario.mean_active.0;
        let start = self.now;
        let starts_idle = random.draw() < idle / (idle + active);
        let arrival = start + if starts_idle { random.exponential(idle) } else { 0.0 };
        let departure = arrival + random.exponential(active);
        let Some(user) = self.contention.resolve(&mut self.now, self.rules.duration.0, &mut self.log)? else {
            return Ok(Some(0.0));
        };
        let data_start = self.now + self.scenario.timings.reservation().0;
        let handshake = self.now;
        let end = data_start + self.scenario.data_time.0;
        self.log.note(EventKind::Handshake, handshake, data_start, Some(user))?;
        if arrival < end {
            self.log.foresee(arrival.max(data_start)..departure.clamp(data_start, end));
        }
        if arrival < data_start || departure < end {
            self.counts.voided_attempts += 1;
            self.now = self.log.note(EventKind::Voided, data_start, end, Some(user))?;
            return Ok(Some(0.0));
        }
        self.now = data_start;
        self.data_phase(user, &Vec::from_iter((arrival < end).then_some(arrival..end)))
    }

    /// Listens and sends, from now until T later. The PU is on during `active`. `None` when the noise has run out.
    fn data_phase(&mut self, user: usize, active: &[Range<f64>]) -> Result<Option<f64>> {
        let start = self.now;
        let noise = self.noise.as_deref_mut();
        let conduct = match &mut self.listens {
            Listens::First(listener) => first::conduct(listener, &self.rules, start, active, noise)?,
            Listens::Throughout(sentry) => sentry.conduct(start, active, noise)?,
        };
        let Some(conduct) = conduct else { return Ok(None) };
        match conduct.trial {
            Some(Trial::Idle(decision)) => self.in_idle_windows.push(decision),
            Some(Trial::Arrival(decision)) => self.on_arrivals.push(decision),
            None => {}
        }

        let Yield { bits, overlap } = self.yield_of(conduct.sending, active);
        let low = self.yield_of(conduct.at_ends.low, active);
        let high = self.yield_of(conduct.at_ends.high, active);
        self.bit_shifts.low += low.bits - bits;
        self.bit_shifts.high += high.bits - bits;
        self.overlap_shifts.low += low.overlap - overlap;
        self.overlap_shifts.high += high.overlap - overlap;

        let Sending { sensing_end, goes_on } = conduct.sending;
        let end = start + self.scenario.data_time.0;
        if self.scenario.sensing_power.is_some() {
            self.primary.suffer(&(start..sensing_end));
        }
        if goes_on {
            self.primary.suffer(&(sensing_end..end));
        }
        let second_stage = if goes_on { EventKind::Transmission } else { EventKind::Silence };
        self.log.note(EventKind::Sensing, start, sensing_end, Some(user))?;
        self.now = self.log.note(second_stage, sensing_end, end, Some(user))?;
        self.bits_by_user[user] += bits;
        self.counts.cycles += 1;
        Ok(Some(bits))
    }

    /// Of a data phase that starts now.
    fn yield_of(&self, Sending { sensing_end, goes_on }: Sending, active: &[Range<f64>]) -> Yield {
        let sensing = self.now..sensing_end;
        let transmission = sensing_end..if goes_on { self.now + self.scenario.data_time.0 } else { sensing_end };
        let while_sensing = overlap(&sensing, active);
        let afterwards = overlap(&transmission, active);
        Yield {
            bits: self.links.sensing.bits(&sensing, while_sensing)
                + self.links.transmission.bits(&transmission, afterwards),
            overlap: while_sensing + afterwards,
        }
    }

    fn expectation(&self) -> &Expectation {
        match &self.listens {
            Listens::First(listener) => &listener.expectation,
            Listens::Throughout(sentry) => &sentry.expectation,
        }
    }

    fn is_noise_ideal(&self) -> bool {
        self.noise.is_none() && is_ideal(&self.scenario)
    }

    fn throughput_at(&self, confidence: f64) -> Result<Estimate> {
        let Some(sampling) = self.throughput.estimate(confidence) else {
            self.settings.stop.check()?;
            return Err(bad_input!("the run is too short for even two cycles", "raise [key:duration]"));
        };
        let value = self.throughput.ratio();
        let errors = [sampling, from_threshold(value, self.bit_shifts, self.counts.simulated_s.0)];
        Ok(interval::clamp(interval::combine(value, &errors), 0.0, f64::INFINITY))
    }

    fn fairness(&self) -> f64 {
        let total: f64 = self.bits_by_user.iter().sum();
        let squares: f64 = self.bits_by_user.iter().map(|bits| bits * bits).sum();
        if total > 0.0 { total * total / (squares * self.bits_by_user.len() as f64) } else { 1.0 }
    }

    fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.expectation().caveats.clone();
        match &self.listens {
            Listens::Throughout(sentry) => {
                warnings.extend(sentry.warnings(self.is_noise_ideal(), self.settings.confidence))
            }
            Listens::First(listener) => {
                warnings.extend(listener.warning.clone());
                warnings.extend(self.missed_target(listener));
            }
        }
        if self.noise_ran_out {
            let elapsed = self.counts.simulated_s;
            let message = format!("the capture's noise ran out after {elapsed:.3}, and no sample is used twice");
            warnings.push(Warning::new(Doubt::NoiseRanOut, message));
        }
        if let Some(noise) = &self.noise {
            warnings.extend_from_slice(&noise.warnings);
        }
        warnings
    }

    fn missed_target(&self, listener: &Listener) -> Option<Warning> {
        if self.scenario.onset == Onset::Start && self.rules.accounting == Accounting::Timeline {
            let message = "the threshold is for a PU that fills the window, and on a timeline it comes within one, so P_d \
                           is lower; leave out --onset start";
            return Some(Warning::new(Doubt::TargetMissed, message));
        }
        // The exact law cannot miss on ideal signals. A PU that is brief or regular only comes at other moments.
        let is_exact = self.is_noise_ideal() && self.scenario.law == Law::Exact;
        let detection = self.on_arrivals.rate(false, 1.0 - CHECK_FALSE_FAILURE).estimate;
        listener.expectation.missed_target(detection).filter(|_| !is_exact)
    }

    fn result(self) -> Result<Simulated> {
        let confidence = self.settings.confidence;
        let expectation = self.expectation();
        let (threshold, listening) = match &self.listens {
            Listens::First(listener) => (listener.threshold, None),
            Listens::Throughout(sentry) => (sentry.threshold, Some(sentry.listening(confidence))),
        };
        // A floor that is followed ties each decision to those before it.
        let are_independent = self.is_noise_ideal() && listening.is_none();
        let false_alarm = self.in_idle_windows.rate(are_independent, confidence);
        let measured = measured_rates(
            false_alarm,
            self.on_arrivals.rate(are_independent, confidence),
            expectation.with_leakage_error(self.throughput_at(confidence)?, false_alarm.estimate.value, self.settings),
        );
        let predicted = expectation.predicted.throughput;
        let checked =
            CheckedFigure { measured: self.throughput_at(1.0 - CHECK_FALSE_FAILURE)?, predicted, scale: predicted };
        Ok(Simulated {
            levels: expectation.levels,
            accounting: self.rules.accounting,
            other_detector: settings::other_detector(&expectation.modelled, self.settings),
            predicted: expectation.predicted,
            threshold: Power(threshold.value),
            listening,
            is_modelled: self.rules.are_modelled()
                && self.noise.is_none()
                && !expectation.caveats.iter().any(|caveat| caveat.doubt.undermines(Finding::Prediction)),
            measured,
            agreement: agreement(&[checked], &expectation.caveats),
            harm: self.primary.harm(self.overlap_shifts, confidence),
            counts: Counts { collisions: self.contention.collisions, fairness: self.fairness(), ..self.counts },
            stream: self.noise.as_ref().map(|noise| noise.counts),
            seed: self.settings.seed,
            confidence,
            warnings: self.warnings(),
            excerpt: self.log.finish(self.now)?,
            scenario: self.scenario,
        })
    }
}
