//! The paper's figures, from its equations.

use super::settings::{
    QuotedOptimum, XI_AND_POWER, contention_setting, critical_setting, length_setting, optimizer, quoted_optima,
    setting, throughput, with_number,
};
use fdsense_model::optimize::{Optimizer, Protocol, SearchSpace, critical_power};
use fdsense_model::{Decibels, Estimate, Mode, Scenario};
use fdsense_support::Result;
use std::fmt::Debug;

const CURVE_POINTS: usize = 61;
const DATA_TIMES_MS: [f64; 5] = [8.0, 12.0, 15.0, 20.0, 25.0];
const TIME_AXIS: &str = "sensing time T_S, ms";

/// Throughput against one setting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PaperFigure {
    /// As in the paper, whose figure 1 is a diagram.
    pub number: u32,
    /// What it shows.
    pub title: String,
    /// The setting.
    pub x_label: &'static str,
    /// Whether that is spaced by ratio.
    pub log_x: bool,
    /// The settings that the paper leaves out, and what was taken for them.
    pub assumed: &'static str,
    /// One for each value of a second setting.
    pub curves: Vec<Curve>,
    /// The optimum that the paper marks.
    pub quoted: Option<(f64, f64)>,
}

/// One line of a [`PaperFigure`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve {
    /// For the legend.
    pub label: String,
    /// Settings, each with its predicted throughput.
    pub equations: Vec<(f64, f64)>,
    /// Settings, each with its measured throughput.
    pub samples: Vec<(f64, Estimate)>,
    pub(super) to_emulate: Vec<(f64, Scenario)>,
}

pub(super) fn figures() -> Result<Vec<PaperFigure>> {
    let mut figures = vec![
        of_contention("access-probability", "access probability, p", AxisRange { from: 2e-4, to: 0.05, is_log: true })?,
        of_contention("users", "number of SUs, n₀", AxisRange::linear(2.0, 122.0))?,
        of_critical_power(0.7)?,
        of_critical_power(0.08)?,
    ];
    for optimum in quoted_optima()? {
        figures.push(of_optimum(optimum)?);
    }
    figures.push(of_data_time()?);
    figures.push(of_three_protocols()?);
    for (number, figure) in (2..).zip(&mut figures) {
        figure.number = number;
    }
    Ok(figures)
}

fn figure(title: String, x_label: &'static str, assumed: &'static str, curves: Vec<Curve>) -> PaperFigure {
    PaperFigure { number: 0, title, x_label, log_x: false, assumed, curves, quoted: None }
}

fn of_contention(key: &str, x_label: &'static str, span: AxisRange) -> Result<PaperFigure> {
    let mut curves = Vec::new();
    for (xi, power) in XI_AND_POWER {
        let best = optimizer(&contention_setting(xi)?)?.best_time(Some(Decibels(power)), Protocol::TwoStage).scenario;
        add_curve(&mut curves, format!("ξ = {xi}, P_sen = {power} dB"), span, |x| with_number(&best, key, x))?;
    }
    let assumed = "the mode (FDTx here), T_S (the best for each curve), and the range of the axis";
    Ok(PaperFigure { log_x: span.is_log, ..figure(format!("Throughput against {x_label}"), x_label, assumed, curves) })
}

fn of_critical_power(zeta: f64) -> Result<PaperFigure> {
    let base = critical_setting(zeta)?;
    let curves = against_time(&base, Some(critical_power(&base)))?;
    Ok(figure(format!("FDTx, ζ = {zeta}, ξ = 1"), TIME_AXIS, "the sensing powers of its curves", curves))
}

fn of_optimum(QuotedOptimum { name, scenario, throughput }: QuotedOptimum) -> Result<PaperFigure> {
    let curves = against_time(&scenario, scenario.sensing_power)?;
    let assumed = "its grid (its surface is cut here at five sensing powers)";
    let quoted = Some((scenario.sensing_time.0 * 1e3, throughput));
    Ok(PaperFigure { quoted, ..figure(format!("{name}, ξ = 0.95"), TIME_AXIS, assumed, curves) })
}

/// At five sensing powers, of which one is `special`.
fn against_time(base: &Scenario, special: Option<Decibels>) -> Result<Vec<Curve>> {
    let special = special.filter(|&power| power < base.max_power).map_or(5.0, |power| power.0);
    let mut curves = Vec::new();
    for power in [-5.0, 0.0, special, 10.0, 15.0] {
        let base = with_number(base, "sensing-power", power)?;
        let at = |milliseconds: f64| with_number(&base, "sensing-time", (milliseconds / 1e3).min(0.015));
        add_curve(&mut curves, format!("P_sen = {:.5}", Decibels(power)), AxisRange::linear(0.15, 15.0), at)?;
    }
    Ok(curves)
}

fn of_data_time() -> Result<PaperFigure> {
    let mut curves = Vec::new();
    for length in DATA_TIMES_MS {
        let base = length_setting(length)?;
        let at = |power: f64| with_number(&base, "sensing-power", power);
        add_curve(&mut curves, format!("T = {length} ms"), AxisRange::linear(-15.0, 15.0), at)?;
    }
    let title = "Throughput against sensing power, T_S = 2.2 ms".to_owned();
    let assumed = "the values of T between 8 and 25 ms, and the range of the axis";
    Ok(figure(title, "sensing power P_sen, dB", assumed, curves))
}

fn of_three_protocols() -> Result<PaperFigure> {
    let protocols =
        [("FDC-MAC", Protocol::TwoStage), ("FD MAC", Protocol::SingleStage), ("HD MAC", Protocol::HalfDuplex)];
    let mut curves = Vec::new();
    for zeta in [0.2, 0.7] {
        for (name, protocol) in protocols {
            let at = |power: f64| compared_setting(zeta, power, protocol);
            add_curve(&mut curves, format!("{name}, ζ = {zeta}"), AxisRange::linear(0.0, 30.0), at)?;
        }
    }
    let title = "Three protocols; FDC-MAC's best setting is the FD MAC itself".to_owned();
    let assumed = "T and p (the FD MAC's best), the HD MAC's mode (HDTx), and the range of the axis";
    Ok(figure(title, "maximum power P_max, dB", assumed, curves))
}

/// Figure 10: every protocol takes T and p from the single-stage MAC, which always sends at P_max.
fn compared_setting(zeta: f64, power: f64, protocol: Protocol) -> Result<Scenario> {
    let base = setting(&format!("mean-active=75ms xi=0.85 zeta={zeta} max-power={power}dB"))?;
    let freedom = SearchSpace { data_time: true, access_probability: true, ..SearchSpace::default() };
    let mut single =
        Optimizer::new(&base, freedom, None)?.best_time(Some(base.max_power), Protocol::SingleStage).scenario;
    if protocol == Protocol::HalfDuplex {
        single.mode = Mode::HalfDuplex;
    }
    Ok(if protocol == Protocol::SingleStage { single } else { optimizer(&single)?.best(protocol).scenario })
}

/// The range of a figure's x axis.
#[derive(Clone, Copy)]
struct AxisRange {
    from: f64,
    to: f64,
    is_log: bool,
}

impl AxisRange {
    fn linear(from: f64, to: f64) -> Self {
        Self { from, to, is_log: false }
    }

    fn at(self, share: f64) -> f64 {
        let Self { from, to, is_log } = self;
        if is_log { from * (to / from).powf(share) } else { from + (to - from) * share }
    }
}

/// `at` gives the scenario for each x. Five points are emulated, shifted so that curves do not share them.
fn add_curve(
    curves: &mut Vec<Curve>,
    label: String,
    span: AxisRange,
    at: impl Fn(f64) -> Result<Scenario>,
) -> Result<()> {
    let mut scenarios = Vec::new();
    let mut equations = Vec::new();
    for step in 0..CURVE_POINTS {
        let x = span.at(step as f64 / (CURVE_POINTS - 1) as f64);
        let scenario = at(x)?;
        equations.push((x, throughput(&scenario)?));
        scenarios.push((x, scenario));
    }
    let to_emulate = scenarios.into_iter().skip(2 + 2 * curves.len()).step_by(12).collect();
    curves.push(Curve { label, equations, samples: Vec::new(), to_emulate });
    Ok(())
}
