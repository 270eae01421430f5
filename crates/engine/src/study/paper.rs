//! The nine result figures of Tan and Le's paper, and the numbers that it quotes.

use super::point_seed;
use crate::settings::Progress;
use crate::{Decibels, Estimate, Mode, Scenario, Seconds, Settings, emulate, parallel, predict};
use fdsense_model::keys;
use fdsense_model::optimize::{Freedom, Optimizer, Protocol, best_access_probability, critical_power};
use fdsense_support::{Result, interrupt};

const CURVE_POINTS: usize = 61;
/// A window of this many samples gets the trials that were asked for.
const USUAL_WINDOW: f64 = 14_640.0;
/// Quoted numbers get this many times the trials of a point on a curve.
const EXTRA_EFFORT: u64 = 5;
/// Figures 2 and 3: each ξ, with the sensing power that the paper calls best for it.
const XI_AND_POWER: [(f64, f64); 4] = [(0.12, 25.0), (0.1, 18.01), (0.08, 14.23), (0.05, 11.28)];
const DATA_TIMES_MS: [f64; 5] = [8.0, 12.0, 15.0, 20.0, 25.0];

pub struct Paper {
    pub figures: Vec<PaperFigure>,
    pub claims: Vec<Claim>,
}

pub struct PaperFigure {
    /// As in the paper, whose figure 1 is a diagram.
    pub number: u32,
    pub title: String,
    pub x_label: &'static str,
    pub log_x: bool,
    /// The settings that the paper leaves out, and what was taken for them.
    pub assumed: &'static str,
    pub curves: Vec<Curve>,
    /// The optimum that the paper marks.
    pub quoted: Option<(f64, f64)>,
}

pub struct Curve {
    pub label: String,
    pub equations: Vec<(f64, f64)>,
    pub samples: Vec<(f64, Estimate)>,
    to_emulate: Vec<(f64, Scenario)>,
}

#[derive(serde::Serialize)]
pub struct Claim {
    pub quantity: String,
    pub paper: String,
    pub equations: String,
    /// Measured throughput at the paper's setting, and then at the equations' own if that is another.
    pub samples: Vec<Estimate>,
    pub reproduces: bool,
    #[serde(skip)]
    to_emulate: Vec<Scenario>,
}

/// Evaluates and emulates everything.
pub fn paper(settings: &Settings) -> Result<Paper> {
    settings.validate()?;
    let mut paper = Paper { figures: figures()?, claims: claims()? };
    let on_curves = paper.figures.iter().flat_map(|f| &f.curves).flat_map(|c| &c.to_emulate).map(|(_, s)| (s, 1));
    let jobs: Vec<(&Scenario, u64)> =
        on_curves.chain(paper.claims.iter().flat_map(|c| &c.to_emulate).map(|s| (s, EXTRA_EFFORT))).collect();
    let emulate_job = |index: u64| {
        let (scenario, effort) = jobs[index as usize];
        // Long windows cost the most, and leave the least of the data phase for a decision to change.
        let scale = (USUAL_WINDOW / scenario.samples_per_window() as f64).clamp(0.1, 2.0);
        let (seed, trials) =
            (point_seed(settings.seed, index), ((effort * settings.trials) as f64 * scale).ceil() as u64);
        let settings = Settings { seed, trials, threads: Some(1), progress: Progress::default(), ..settings.clone() };
        emulate(scenario, &settings).map(|outcome| outcome.measured.throughput)
    };
    let mut results = Vec::new();
    parallel::in_order(jobs.len() as u64, settings.thread_count(), emulate_job, |result| {
        results.push(result?);
        settings.progress.set(results.len() as f64 / jobs.len() as f64);
        Ok(true)
    })?;
    interrupt::check()?;
    let mut results = results.into_iter();
    for curve in paper.figures.iter_mut().flat_map(|figure| &mut figure.curves) {
        curve.samples = curve.to_emulate.iter().map(|(x, _)| *x).zip(&mut results).collect();
    }
    paper.claims.iter_mut().for_each(|claim| claim.samples = results.by_ref().take(claim.to_emulate.len()).collect());
    Ok(paper)
}

/// The paper's general setting, with its Gaussian law, and `words` such as `zeta=0.7`.
fn setting(words: &str) -> Result<Scenario> {
    let mut scenario = Scenario::default();
    let mut pairs = words.split_whitespace().filter_map(|word| word.split_once('=')).chain([("law", "gaussian")]);
    pairs.try_for_each(|(key, value)| scenario.set(key, value)).map(|()| scenario)
}

fn optimizer(scenario: &Scenario) -> Result<Optimizer> {
    Optimizer::new(scenario, Freedom::default())
}

/// `at` gives the scenario for each x. Five points are emulated, shifted by `order` so that curves do not share them.
fn curve(
    label: String,
    [from, to]: [f64; 2],
    log: bool,
    order: usize,
    at: impl Fn(f64) -> Result<Scenario>,
) -> Result<Curve> {
    let x_at = |step: usize| match step as f64 / (CURVE_POINTS - 1) as f64 {
        share if log => from * (to / from).powf(share),
        share => from + (to - from) * share,
    };
    let scenarios = (0..CURVE_POINTS).map(x_at).map(|x| Ok((x, at(x)?))).collect::<Result<Vec<_>>>()?;
    let equations =
        scenarios.iter().map(|(x, scenario)| Ok((*x, predict(scenario)?.throughput))).collect::<Result<_>>()?;
    Ok(Curve {
        label,
        equations,
        samples: Vec::new(),
        to_emulate: scenarios.into_iter().skip(2 + 2 * order).step_by(12).collect(),
    })
}

fn with_number(scenario: &Scenario, key: &str, value: f64) -> Result<Scenario> {
    let mut changed = scenario.clone();
    keys::find(key)?.set_number(&mut changed, value);
    Ok(changed)
}

fn contention_setting(xi: f64) -> Result<Scenario> {
    setting(&format!("data-time=18ms mean-idle=1s mean-active=100ms max-power=25dB zeta=0.4 xi={xi}"))
}

fn length_setting(milliseconds: f64) -> Result<Scenario> {
    setting(&format!("sensing-time=2.2ms mean-idle=1s data-time={milliseconds}ms"))
}

/// Figures 6 to 8: a name, the setting at the paper's optimum, and the throughput that it quotes there.
fn quoted_optima() -> Result<[(&'static str, Scenario, f64); 3]> {
    Ok([
        ("FDTx, ζ = 0.08", setting("")?, 2.3924),
        ("FDTx, ζ = 0.8", setting("zeta=0.8 sensing-time=15ms sensing-power=15dB")?, 1.6757),
        ("HDTx, ζ = 0.08", setting("mode=hd sensing-time=3.5ms sensing-power=5.6897dB")?, 1.4802),
    ])
}

fn critical_setting(zeta: f64) -> Result<Scenario> {
    setting(&format!("mean-idle=500ms xi=1 zeta={zeta}"))
}

fn figures() -> Result<Vec<PaperFigure>> {
    let mut figures: Vec<PaperFigure> = Vec::new();
    let mut add = |title: String, x_label, log_x, assumed, quoted, curves: Result<Vec<Curve>>| {
        let number = figures.len() as u32 + 2;
        curves.map(|curves| figures.push(PaperFigure { number, title, x_label, log_x, assumed, curves, quoted }))
    };

    for (key, x_label, range, log) in [
        ("access-probability", "access probability, p", [2e-4, 0.05], true),
        ("users", "number of SUs, n₀", [2.0, 122.0], false),
    ] {
        let curves = XI_AND_POWER.iter().enumerate().map(|(order, &(xi, power))| {
            let best =
                optimizer(&contention_setting(xi)?)?.best_time(Some(Decibels(power)), Protocol::TwoStage).scenario;
            curve(format!("ξ = {xi}, P_sen = {power} dB"), range, log, order, |x| with_number(&best, key, x))
        });
        let assumed = "the mode (FDTx here), T_S (the best for each curve), and the range of the axis";
        add(format!("Throughput against {x_label}"), x_label, log, assumed, None, curves.collect())?;
    }

    let against_time = |base: &Scenario, special: Option<Decibels>| {
        let special = special.filter(|&power| power < base.max_power).map_or(5.0, |power| power.0);
        let curves = [-5.0, 0.0, special, 10.0, 15.0].into_iter().enumerate().map(|(order, power)| {
            let base = with_number(base, "sensing-power", power)?;
            curve(format!("P_sen = {:.5}", Decibels(power)), [0.15, 15.0], false, order, |x| {
                with_number(&base, "sensing-time", (x / 1e3).min(0.015))
            })
        });
        curves.collect::<Result<Vec<_>>>()
    };
    const TIME_AXIS: &str = "sensing time T_S, ms";
    for zeta in [0.7, 0.08] {
        let base = critical_setting(zeta)?;
        let curves = against_time(&base, Some(critical_power(&base)));
        add(format!("FDTx, ζ = {zeta}, ξ = 1"), TIME_AXIS, false, "the sensing powers of its curves", None, curves)?;
    }
    for (name, point, throughput) in quoted_optima()? {
        let (quoted, assumed) = (
            Some((point.sensing_time.0 * 1e3, throughput)),
            "its grid (its surface is cut here at five sensing powers)",
        );
        add(format!("{name}, ξ = 0.95"), TIME_AXIS, false, assumed, quoted, against_time(&point, point.sensing_power))?;
    }

    let curves = DATA_TIMES_MS.iter().enumerate().map(|(order, &length)| {
        let base = length_setting(length)?;
        curve(format!("T = {length} ms"), [-15.0, 15.0], false, order, |x| with_number(&base, "sensing-power", x))
    });
    let assumed = "the values of T between 8 and 25 ms, and the range of the axis";
    add(
        "Throughput against sensing power, T_S = 2.2 ms".to_owned(),
        "sensing power P_sen, dB",
        false,
        assumed,
        None,
        curves.collect(),
    )?;

    let protocols =
        [("FDC-MAC", Protocol::TwoStage), ("FD MAC", Protocol::SingleStage), ("HD MAC", Protocol::HalfDuplex)];
    let cases = [0.2, 0.7].into_iter().flat_map(|zeta| protocols.map(|protocol| (zeta, protocol)));
    let curves = cases.enumerate().map(|(order, (zeta, (name, protocol)))| {
        curve(format!("{name}, ζ = {zeta}"), [0.0, 30.0], false, order, |power| {
            compared_setting(zeta, power, protocol)
        })
    });
    let assumed = "T and p (the FD MAC's best), the HD MAC's mode (HDTx), and the range of the axis";
    add(
        "Three protocols; FDC-MAC's best setting is the FD MAC itself".to_owned(),
        "maximum power P_max, dB",
        false,
        assumed,
        None,
        curves.collect(),
    )?;
    Ok(figures)
}

/// Figure 10: every protocol takes T and p from the single-stage MAC, which always sends at P_max.
fn compared_setting(zeta: f64, power: f64, protocol: Protocol) -> Result<Scenario> {
    let base = setting(&format!("mean-active=75ms xi=0.85 zeta={zeta} max-power={power}dB"))?;
    let freedom = Freedom { data_time: true, access_probability: true, ..Freedom::default() };
    let mut single = Optimizer::new(&base, freedom)?.best_time(Some(base.max_power), Protocol::SingleStage).scenario;
    if protocol == Protocol::HalfDuplex {
        single.mode = Mode::HalfDuplex;
    }
    Ok(if protocol == Protocol::SingleStage { single } else { optimizer(&single)?.best(protocol).scenario })
}

fn claims() -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    let mut add = |quantity: String, paper: String, equations: String, reproduces: bool, to_emulate: Vec<Scenario>| {
        claims.push(Claim { quantity, paper, equations, samples: Vec::new(), reproduces, to_emulate });
    };
    let power_of = |scenario: &Scenario| scenario.sensing_power.unwrap_or(Decibels(f64::NEG_INFINITY));
    let both = |theirs: &Scenario, ours: Scenario, same: bool| {
        std::iter::once(theirs.clone()).chain((!same).then_some(ours)).collect()
    };

    for (figure, (name, point, quoted)) in (6..).zip(quoted_optima()?) {
        let (there, best) = (predict(&point)?.throughput, optimizer(&point)?.best(Protocol::TwoStage).scenario);
        add(
            format!("fig. {figure}, {name}: NT at its optimum"),
            quoted.to_string(),
            format!("{there:.4}"),
            (there - quoted).abs() < 1e-3,
            vec![point.clone()],
        );
        let place = |s: &Scenario| format!("{:.4}, {:.5}", s.sensing_time, power_of(s));
        let same = (best.sensing_time.0 - point.sensing_time.0).abs() < 1e-4
            && (power_of(&best).0 - power_of(&point).0).abs() < 0.1;
        add(
            format!("fig. {figure}, {name}: best T_S, P_sen"),
            place(&point),
            place(&best),
            same,
            both(&point, best.clone(), same),
        );
    }
    for (figure, zeta, quoted) in [(4, 0.7, 6.6294), (5, 0.08, 19.9201)] {
        let power = critical_power(&critical_setting(zeta)?).0;
        add(
            format!("fig. {figure}, ζ = {zeta}: critical P_sen"),
            format!("{quoted}dB"),
            format!("{power:.4}dB"),
            (power - quoted).abs() < 1.5e-4,
            Vec::new(),
        );
    }
    for (xi, quoted) in XI_AND_POWER {
        let optimizer = optimizer(&contention_setting(xi)?)?;
        let (theirs, ours) = (
            optimizer.best_time(Some(Decibels(quoted)), Protocol::TwoStage).scenario,
            optimizer.best(Protocol::TwoStage).scenario,
        );
        let same = (power_of(&ours).0 - quoted).abs() < 0.1;
        add(
            format!("fig. 2, ξ = {xi}: best P_sen"),
            format!("{quoted}dB"),
            format!("{:.4}", power_of(&ours)),
            same,
            both(&theirs, ours.clone(), same),
        );
    }

    let theirs = optimizer(&contention_setting(XI_AND_POWER[0].0)?)?.best(Protocol::TwoStage).scenario;
    let (quoted, p) = (theirs.access_probability.0, best_access_probability(&theirs).0);
    let same = (p - quoted).abs() < 1e-4;
    add(
        "fig. 2: best p".to_owned(),
        quoted.to_string(),
        format!("{p:.4}"),
        same,
        both(&theirs, with_number(&theirs, "access-probability", p)?, same),
    );

    let mut candidates = Vec::new();
    for (length, power) in
        (8..=25).flat_map(|length| (-60..=60).map(move |quarter| (f64::from(length), f64::from(quarter) / 4.0)))
    {
        let scenario = with_number(&length_setting(length)?, "sensing-power", power)?;
        candidates.push((predict(&scenario)?.throughput, scenario));
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let quoted = Seconds(0.015);
    if let (Some((_, ours)), Some((_, theirs))) =
        (candidates.first(), candidates.iter().find(|(_, s)| s.data_time == quoted))
    {
        let same = ours.data_time == quoted;
        add(
            "fig. 9: best T, from 8 to 25 ms".to_owned(),
            quoted.to_string(),
            ours.data_time.to_string(),
            same,
            both(theirs, ours.clone(), same),
        );
    }
    Ok(claims)
}
