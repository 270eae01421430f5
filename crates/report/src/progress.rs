//! Shows how far long work has got, on standard error.

use fdsense_engine::Progress;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

const STEPS: u64 = 1000;
const BEFORE_BAR: Duration = Duration::from_secs(1);
const BETWEEN_DRAWS: Duration = Duration::from_millis(100);
/// A shorter run leaves nothing in a log.
const BETWEEN_LOG_LINES: Duration = Duration::from_secs(60);

/// Runs `work`, and shows its progress if it takes long: a bar on a terminal, a line a minute in a log.
pub fn with_progress<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    let (finished, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || show_until(&waiting, progress));
        let _finished = finished;
        work()
    })
}

fn show_until(finished: &Receiver<()>, progress: &Progress) {
    let bar = ProgressBar::new(STEPS);
    let is_log = bar.is_hidden();
    let mut pause = if is_log { BETWEEN_LOG_LINES } else { BEFORE_BAR };
    while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        let position = (progress.share().min(1.0) * STEPS as f64) as u64;
        let template = if position > 0 { "[{bar:30}] {percent}% done, {eta} left" } else { "working for {elapsed}" };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        bar.set_style(style.progress_chars("#> "));
        bar.set_position(position);
        if is_log {
            crate::console::note(&log_line(position, bar.elapsed()));
        } else {
            pause = BETWEEN_DRAWS;
        }
    }
    if pause == BETWEEN_DRAWS {
        bar.finish_and_clear();
    }
}

fn log_line(position: u64, elapsed: Duration) -> String {
    match position {
        0 => format!("working for {}", HumanDuration(elapsed)),
        _ => {
            let left = HumanDuration(elapsed.mul_f64((STEPS - position) as f64 / position as f64));
            format!("{}% done, about {left} left", 100 * position / STEPS)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_in_a_log_says_what_is_left() {
        assert_eq!(log_line(250, Duration::from_secs(120)), "25% done, about 6 minutes left");
        assert_eq!(log_line(0, Duration::from_secs(120)), "working for 2 minutes");
    }
}
