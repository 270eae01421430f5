//! `monitor`: the terminal and its keys.

use crate::arguments::Arguments;
use crate::command::Command;
use crate::option::Group;
use crate::options::{measuring, scenario, testbed};
use crate::output::Output;
use crate::session::Session;
use fdsense_engine::{Decibels, Error, Result, Scenario, Seconds, Stop, study};
use fdsense_report::{Document, measurement, screen};
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use std::io::{self, IsTerminal};
use std::time::Duration;

const FRAME: Duration = Duration::from_millis(100);
const TIME_STEP: f64 = 1.25;

pub const MONITOR: Command = Command {
    name: "monitor",
    about: "Watch the emulator, a capture or a radio live in the terminal",
    example: "--pu-snr -12dB",
    options: Group(&[&testbed::TESTBED, &measuring::THRESHOLD, &measuring::RANDOM, &scenario::SCENARIO]),
    run,
    ..Command::USUAL
};

/// Restores the terminal however the monitor ends.
struct TerminalGuard;

impl Drop for TerminalGuard {
    fn drop(&mut self) {
        ratatui::try_restore().ok();
        ratatui::crossterm::execute!(io::stdout(), ratatui::crossterm::cursor::Show).ok();
    }
}

fn run(arguments: &Arguments, session: &mut Session) -> Result<Output> {
    let choices = scenario::choices(arguments, session)?;
    let settings = measuring::settings(arguments, session)?;
    if !io::stdout().is_terminal() {
        return Err(Error::bad_input(
            "`monitor` needs a terminal",
            "in a script, use `run`, `replay` or `radio measure` with [key:json]",
        ));
    }
    let mut monitor = study::monitor(&testbed::testbed(arguments, session)?, &choices, &settings)?;
    let shown = show(&mut monitor, &session.stop);
    session.stopped_on_purpose = !session.stop.is_requested();
    let Some(outcome) = &monitor.view().outcome else {
        shown?;
        let json = serde_json::json!({"format": 1, "warnings": []});
        return Ok(Output { document: Document::new("Too few windows were measured for a result"), json });
    };
    session.failure = shown.err();
    Ok(Output::new(outcome, measurement::outcome))
}

fn show(monitor: &mut study::Monitor, stop: &Stop) -> Result<()> {
    let failed =
        |e: io::Error| Error::failed(format!("the terminal failed: {e}"), "run the monitor in an ordinary terminal");
    let _restore = TerminalGuard;
    // Its own `drop` panics if the terminal has gone, so `TerminalGuard` does that work.
    let mut terminal = std::mem::ManuallyDrop::new(ratatui::try_init().map_err(failed)?);
    // On a thread of its own, because `crossterm` never returns from reading a terminal that has hung up.
    let (sender, events) = std::sync::mpsc::channel();
    std::thread::spawn(move || std::iter::repeat_with(event::read).try_for_each(|event| sender.send(event)));
    let mut last_power = Decibels(0.0);
    while !stop.is_requested() {
        monitor.update()?;
        terminal.draw(|frame| screen::draw(frame, monitor.view())).map_err(failed)?;
        let Some(Event::Key(key)) = events.recv_timeout(FRAME).ok().transpose().map_err(failed)? else {
            continue;
        };
        last_power = monitor.view().scenario.sensing_power.unwrap_or(last_power);
        let louder =
            |s: &mut Scenario, by: f64| s.sensing_power = Some(Decibels((last_power.0 + by).min(s.max_power.0)));
        let longer = |s: &mut Scenario, by: f64| s.sensing_time = Seconds((s.sensing_time.0 * by).min(s.data_time.0));
        match key.code {
            _ if key.kind == KeyEventKind::Release => {}
            KeyCode::Char('c') if key.modifiers == KeyModifiers::CONTROL => break,
            KeyCode::Char('q') | KeyCode::Esc => break,
            KeyCode::Right => monitor.change(|s| longer(s, TIME_STEP)),
            KeyCode::Left => monitor.change(|s| longer(s, 1.0 / TIME_STEP)),
            KeyCode::Char('+' | '=') => monitor.change(|s| louder(s, 1.0)),
            KeyCode::Char('-') => monitor.change(|s| louder(s, -1.0)),
            KeyCode::Char('o') => monitor.change(|s| s.sensing_power = s.sensing_power.xor(Some(last_power))),
            KeyCode::Up => monitor.change(|s| s.pu_snr.0 += 1.0),
            KeyCode::Down => monitor.change(|s| s.pu_snr.0 -= 1.0),
            KeyCode::Char('r') => monitor.change(|_| ()),
            _ => {}
        }
    }
    Ok(())
}
