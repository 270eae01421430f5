//! Where SoapySDR's log goes. It has one for the whole process.

use crate::DriverLog;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

/// Starts each printed line of the log, to tell it from what a driver prints by itself.
pub(crate) const TAG: &str = "\u{1e}";

static KEPT: Mutex<DriverLog> = Mutex::new(DriverLog::new());

struct Logger {
    prints: bool,
}

impl log::Log for Logger {
    fn enabled(&self, about: &log::Metadata<'_>) -> bool {
        about.target().starts_with("soapysdr")
    }

    fn log(&self, record: &log::Record<'_>) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let line = format!("{}: {}", record.level(), record.args()).replace('\n', " ");
        if self.prints {
            std::io::stdout().write_all(format!("{TAG}{line}\n").as_bytes()).ok();
        } else {
            KEPT.lock().unwrap_or_else(PoisonError::into_inner).push(&line);
        }
    }

    fn flush(&self) {}
}

/// A program that has a logger of its own keeps it.
fn install(logger: &'static Logger) {
    if log::set_logger(logger).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
        soapysdr::configure_logging();
    }
}

pub(super) fn keep() {
    install(&Logger { prints: false });
}

#[cfg(unix)]
pub(super) fn print() {
    install(&Logger { prints: true });
}

pub(super) fn kept() -> DriverLog {
    KEPT.lock().unwrap_or_else(PoisonError::into_inner).clone()
}
