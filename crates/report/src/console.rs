//! Standard output and standard error. A reader that goes away is no fault.

use fdsense_engine::Progress;
use fdsense_model::Seconds;
use fdsense_support::{Error, Result, text::printable};
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc;
use std::time::{Duration, Instant};

pub fn print(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(e) if e.kind() != io::ErrorKind::BrokenPipe => Err(Error::writing("standard output".as_ref(), &e)),
        _ => Ok(()),
    }
}

pub fn note(message: &str) {
    writeln!(io::stderr(), "{}", printable(message)).ok();
}

pub fn error(error: &Error) {
    note(&format!("error: {}\n help: {}", error.cause(), error.cure()));
}

/// Runs `work`, and shows its progress if it takes long: a bar on a terminal, a line now and then in a log.
pub fn with_progress<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    let (finished, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let terminal = io::stderr().is_terminal();
            let start = Instant::now();
            let mut pause = Duration::from_secs(1);
            let mut drawn = false;
            while waiting.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
                let share = progress.share().min(1.0);
                let elapsed = start.elapsed().as_secs_f64();
                let status = if share > 0.0 {
                    format!("{:3.0}% done, about {:.2} left", 100.0 * share, Seconds(elapsed * (1.0 - share) / share))
                } else {
                    format!("working for {elapsed:.0}s")
                };
                if terminal {
                    write!(io::stderr(), "\r[{:<30}] {status}\x1b[K", "#".repeat((30.0 * share) as usize)).ok();
                    pause = Duration::from_millis(200);
                    drawn = true;
                } else {
                    note(&status);
                    pause = (2 * pause).min(Duration::from_secs(30));
                }
            }
            if drawn {
                write!(io::stderr(), "\r\x1b[K").ok();
            }
        });
        let _finished = finished;
        work()
    })
}
