//! The monitor, drawn on a terminal.

use crate::bounds::Bounds;
use crate::document::{interval_name, number, range};
use crate::units::frequency_unit;
use fdsense_engine::pictures::Role;
use fdsense_engine::study::View;
use fdsense_engine::{Outcome, Power};
use fdsense_support::text::printable;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Axis, Block, Chart, Dataset, GraphType, Paragraph, Row, Table, Wrap};

const KEYS: &str = "←→ sensing time   +- sensing power   o off   ↑↓ PU level   r reset   q quit";
const SMALLEST: (u16, u16) = (60, 18);
const STRIP_LABEL: usize = 10;

pub fn draw(frame: &mut Frame<'_>, view: &View) {
    let (width, height) = SMALLEST;
    if frame.area().width < width || frame.area().height < height {
        let message = format!("The monitor needs {width}×{height} characters. It is still counting; q quits.");
        return frame.render_widget(Paragraph::new(message).wrap(Wrap { trim: true }), frame.area());
    }
    let heights = [2, 0, 3, 4, 2, 1].map(|rows| if rows == 0 { Constraint::Fill(1) } else { Constraint::Length(rows) });
    let [head, charts, strip, rates, health, keys] = Layout::vertical(heights).areas(frame.area());
    let [left, right] = Layout::horizontal([Constraint::Percentage(42), Constraint::Fill(1)]).areas(charts);

    let scenario = &view.scenario;
    let power = scenario.sensing_power.map_or("off".to_owned(), |power| format!("{power:.4}"));
    let settings = format!(
        "sensing time {:.4} ({} samples)   sensing power {power}   PU {:.4}",
        scenario.sensing_time,
        scenario.samples_per_window(),
        scenario.pu_snr
    );
    frame.render_widget(
        Paragraph::new(vec![Line::from(format!("fdsense  {}", printable(&view.name))).bold(), settings.into()]),
        head,
    );
    draw_spectrum(frame, view, left);
    draw_energy(frame, view, right);
    draw_decisions(frame, view, strip);
    match &view.outcome {
        Some(outcome) => draw_rates(frame, outcome, rates),
        None => frame.render_widget(Line::from("Waiting for enough windows."), rates),
    }
    let stream = view.stream;
    let counts = format!(
        "stream: {:.1}M samples, {} lost in {} gaps; {} windows discarded",
        stream.samples as f64 / 1e6,
        stream.lost_samples,
        stream.gaps,
        stream.discarded_windows
    );
    let counts = Line::from(counts).fg(if stream.gaps > 0 { Color::Yellow } else { Color::Reset });
    frame.render_widget(Paragraph::new(vec![counts, format!("status: {}", printable(&view.status)).into()]), health);
    frame.render_widget(Line::from(KEYS).reversed(), keys);
}

/// An axis around `values` that is at least `least` long.
fn axis_around(values: impl Iterator<Item = f64>, least: f64) -> Axis<'static> {
    let Bounds { low, high } = Bounds::of(values).or(Bounds { low: 0.0, high: 0.0 });
    // Rounded outwards, so that the scale does not change with every frame.
    let step = 10f64.powf(((high - low).max(least) / 3.0).log10().floor());
    let middle = (low + high) / 2.0;
    let reach = (high - low).max(least) / 2.0;
    let ends = [((middle - reach) / step).floor() * step, ((middle + reach) / step).ceil() * step];
    Axis::default().bounds(ends).labels(ends.map(|end| format!("{end:.*}", (-step.log10()).round().max(0.0) as usize)))
}

fn dataset(points: &[(f64, f64)], kind: GraphType, colour: Color) -> Dataset<'_> {
    Dataset::default().data(points).marker(Marker::Braille).graph_type(kind).style(colour)
}

fn draw_spectrum(frame: &mut Frame<'_>, view: &View, area: Rect) {
    let points: Vec<(f64, f64)> = (0..)
        .zip(&view.spectrum)
        .map(|(bin, &power)| (f64::from(bin), Power(power.max(1e-12)).to_decibels().0))
        .collect();
    let (unit, size) = frequency_unit(view.scenario.sample_rate.0 / 2.0);
    let edge = (view.scenario.sample_rate.0 / 2.0 / size * 100.0).round() / 100.0;
    let chart = Chart::new(vec![dataset(&points, GraphType::Line, Color::Cyan)])
        .block(Block::bordered().title("spectrum, dB over noise"))
        .x_axis(
            Axis::default().bounds([0.0, points.len() as f64]).labels([format!("-{edge}"), format!("{edge} {unit}")]),
        )
        .y_axis(axis_around(points.iter().map(|point| point.1), 8.0));
    frame.render_widget(chart, area);
}

fn draw_energy(frame: &mut Frame<'_>, view: &View, area: Rect) {
    let shown = usize::from(area.width) * 2;
    let recent = || (0..).zip(view.recent.iter().rev().take(shown));
    let points = |role| {
        recent().filter(|(_, w)| w.role == role).map(|(age, w)| (-f64::from(age), w.statistic)).collect::<Vec<_>>()
    };
    let threshold: Vec<_> =
        view.outcome.iter().flat_map(|o| [(-(shown as f64), o.threshold.0), (0.0, o.threshold.0)]).collect();
    let h0 = points(Role::Idle);
    let h1 = points(Role::Arrival);
    let statistic = view.outcome.as_ref().and_then(|outcome| outcome.other_detector.as_deref()).unwrap_or("energy/N₀");
    let title = Line::from(vec![format!("{statistic}: ").into(), "H0 ".cyan(), "H1 ".yellow(), "threshold".into()]);
    let chart = Chart::new(vec![
        dataset(&h0, GraphType::Scatter, Color::Cyan),
        dataset(&h1, GraphType::Scatter, Color::Yellow),
        dataset(&threshold, GraphType::Line, Color::Reset),
    ])
    .block(Block::bordered().title(title))
    .x_axis(Axis::default().bounds([-(shown as f64), 0.0]).labels([format!("-{shown}"), "windows, now".to_owned()]))
    .y_axis(axis_around(h0.iter().chain(&h1).chain(&threshold).map(|point| point.1), 1e-3));
    frame.render_widget(chart, area);
}

fn draw_decisions(frame: &mut Frame<'_>, view: &View, area: Rect) {
    let Some(outcome) = &view.outcome else { return };
    let skipped = view.recent.len().saturating_sub(usize::from(area.width) - STRIP_LABEL);
    let strip = |label: &str, mark: fn(bool, bool) -> Span<'static>| {
        let marks =
            view.recent.iter().skip(skipped).map(|w| mark(w.role == Role::Arrival, w.statistic > outcome.threshold.0));
        Line::from_iter(std::iter::once(format!("{label:STRIP_LABEL$}").into()).chain(marks))
    };
    let lines = vec![
        strip("PU present", |arrived, _| if arrived { "█".yellow() } else { "·".into() }),
        strip("said busy", |_, busy| if busy { "█".into() } else { "·".into() }),
        strip("False/Miss", |arrived, busy| match (arrived, busy) {
            (false, true) => "F".cyan(),
            (true, false) => "M".red(),
            _ => " ".into(),
        }),
    ];
    frame.render_widget(Paragraph::new(lines), area);
}

fn draw_rates(
    frame: &mut Frame<'_>,
    Outcome { predicted, measured, confidence, other_detector, .. }: &Outcome,
    area: Rect,
) {
    let rows = [
        ("P_f", predicted.false_alarm.0, measured.false_alarm.estimate, measured.false_alarm.trials.to_string()),
        ("P_d", predicted.detection.0, measured.detection.estimate, measured.detection.trials.to_string()),
        ("bit/s/Hz", predicted.throughput, measured.throughput, String::new()),
    ];
    let rows = rows.map(|(name, expected, got, trials)| {
        Row::new([name.to_owned(), number(expected), number(got.value), range(got), trials])
    });
    let header = Row::new(
        [
            "",
            if other_detector.is_some() { "for energy" } else { "predicted" },
            "measured",
            &interval_name(*confidence),
            "trials",
        ]
        .map(str::to_owned),
    )
    .bold();
    frame.render_widget(Table::new(rows, [9, 10, 9, 21, 10]).header(header), area);
}
