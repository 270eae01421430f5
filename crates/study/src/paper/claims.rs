//! The numbers that the paper quotes, beside what its equations give.

use super::settings::{
    QuotedOptimum, XI_AND_POWER, contention_setting, critical_setting, length_setting, optimizer, quoted_optima,
    throughput, with_number,
};
use fdsense_model::optimize::{Protocol, best_access_probability, critical_power};
use fdsense_model::{Decibels, Estimate, Scenario, Seconds};
use fdsense_support::Result;
use std::fmt::Debug;

/// A number that the paper quotes.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Claim {
    /// What it is.
    pub quantity: String,
    /// As the paper has it.
    pub paper: String,
    /// As the paper's equations give it.
    pub equations: String,
    /// Measured throughput at the paper's setting, and then at the equations' own if that is another.
    pub samples: Vec<Estimate>,
    /// Whether the two agree.
    pub reproduces: bool,
    #[serde(skip)]
    pub(super) to_emulate: Vec<Scenario>,
}

impl Claim {
    fn new(quantity: String, paper: String, equations: String, reproduces: bool) -> Self {
        Self { quantity, paper, equations, samples: Vec::new(), reproduces, to_emulate: Vec::new() }
    }

    /// It is measured at the paper's setting, and at the equations' own if that is another.
    fn measured_at(mut self, theirs: &Scenario, ours: &Scenario) -> Self {
        self.to_emulate.push(theirs.clone());
        if !self.reproduces {
            self.to_emulate.push(ours.clone());
        }
        self
    }
}

pub(super) fn claims() -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    for (figure, optimum) in (6..).zip(quoted_optima()?) {
        claims.push(throughput_at(figure, &optimum)?);
        claims.push(place_of(figure, &optimum)?);
    }
    claims.push(critical_sensing_power(4, 0.7, 6.6294)?);
    claims.push(critical_sensing_power(5, 0.08, 19.9201)?);
    for (xi, quoted) in XI_AND_POWER {
        claims.push(best_sensing_power(xi, quoted)?);
    }
    claims.push(best_chance_to_send()?);
    claims.extend(best_data_time()?);
    Ok(claims)
}

fn power_of(scenario: &Scenario) -> Decibels {
    scenario.sensing_power.unwrap_or(Decibels(f64::NEG_INFINITY))
}

fn throughput_at(figure: u32, QuotedOptimum { name, scenario, throughput: quoted }: &QuotedOptimum) -> Result<Claim> {
    let there = throughput(scenario)?;
    let quantity = format!("fig. {figure}, {name}: NT at its optimum");
    let claim = Claim::new(quantity, quoted.to_string(), format!("{there:.4}"), (there - quoted).abs() < 1e-3);
    Ok(Claim { to_emulate: vec![scenario.clone()], ..claim })
}

fn place_of(figure: u32, QuotedOptimum { name, scenario: theirs, .. }: &QuotedOptimum) -> Result<Claim> {
    let ours = optimizer(theirs)?.best(Protocol::TwoStage).scenario;
    let place = |scenario: &Scenario| format!("{:.4}, {:.5}", scenario.sensing_time, power_of(scenario));
    let is_same = (ours.sensing_time.0 - theirs.sensing_time.0).abs() < 1e-4
        && (power_of(&ours).0 - power_of(theirs).0).abs() < 0.1;
    let quantity = format!("fig. {figure}, {name}: best T_S, P_sen");
    Ok(Claim::new(quantity, place(theirs), place(&ours), is_same).measured_at(theirs, &ours))
}

fn critical_sensing_power(figure: u32, zeta: f64, quoted: f64) -> Result<Claim> {
    let power = critical_power(&critical_setting(zeta)?).0;
    let quantity = format!("fig. {figure}, ζ = {zeta}: critical P_sen");
    Ok(Claim::new(quantity, format!("{quoted}dB"), format!("{power:.4}dB"), (power - quoted).abs() < 1.5e-4))
}

fn best_sensing_power(xi: f64, quoted: f64) -> Result<Claim> {
    let optimizer = optimizer(&contention_setting(xi)?)?;
    let theirs = optimizer.best_time(Some(Decibels(quoted)), Protocol::TwoStage).scenario;
    let ours = optimizer.best(Protocol::TwoStage).scenario;
    let power = power_of(&ours);
    let quantity = format!("fig. 2, ξ = {xi}: best P_sen");
    let claim = Claim::new(quantity, format!("{quoted}dB"), format!("{power:.4}"), (power.0 - quoted).abs() < 0.1);
    Ok(claim.measured_at(&theirs, &ours))
}

fn best_chance_to_send() -> Result<Claim> {
    let [(xi, _), ..] = XI_AND_POWER;
    let theirs = optimizer(&contention_setting(xi)?)?.best(Protocol::TwoStage).scenario;
    let quoted = theirs.access_probability.0;
    let best = best_access_probability(&theirs).0;
    let ours = with_number(&theirs, "access-probability", best)?;
    let claim =
        Claim::new("fig. 2: best p".to_owned(), quoted.to_string(), format!("{best:.4}"), (best - quoted).abs() < 1e-4);
    Ok(claim.measured_at(&theirs, &ours))
}

fn best_data_time() -> Result<Option<Claim>> {
    let mut candidates = Vec::new();
    for milliseconds in 8..=25 {
        for quarter_decibels in -60..=60 {
            let base = length_setting(f64::from(milliseconds))?;
            let scenario = with_number(&base, "sensing-power", f64::from(quarter_decibels) / 4.0)?;
            candidates.push((throughput(&scenario)?, scenario));
        }
    }
    candidates.sort_by(|(one, _), (other, _)| other.total_cmp(one));
    let mut best_first = candidates.iter().map(|(_, scenario)| scenario);
    let quoted = Seconds(0.015);
    let ours = best_first.clone().next();
    let theirs = best_first.find(|scenario| scenario.data_time == quoted);
    Ok(ours.zip(theirs).map(|(ours, theirs)| {
        let quantity = "fig. 9: best T, from 8 to 25 ms".to_owned();
        let claim = Claim::new(quantity, quoted.to_string(), ours.data_time.to_string(), ours.data_time == quoted);
        claim.measured_at(theirs, ours)
    }))
}
