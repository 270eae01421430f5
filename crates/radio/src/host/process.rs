//! The drivers' process as its parent sees it: its start, its output and its end.

use super::wire::HOST_ARGUMENT;
use crate::soapy::LOG_TAG;
use crate::{DriverLog, profile};
use fdsense_support::text::printable;
use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How long it gets to close its radios.
const LONGEST_EXIT: Duration = Duration::from_secs(4);
const LONGEST_LINE: u64 = 4096;
/// C++ reports an uncaught exception in two lines.
const LAST_LINES: usize = 2;

#[derive(Default)]
struct ProcessOutput {
    log: DriverLog,
    /// The last lines that a driver printed by itself.
    last_lines: Vec<String>,
}

pub(super) struct Process {
    child: Mutex<Child>,
    output: Arc<Mutex<ProcessOutput>>,
    reading: JoinHandle<()>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Process {
    /// The process gets `socket` as its standard input.
    pub fn start(program: &Path, socket: UnixStream) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        let settings = profile::all().iter().flat_map(|profile| &profile.environment);
        let child = Command::new(program)
            .arg(HOST_ARGUMENT)
            .envs(settings.filter(|(name, _)| std::env::var_os(name).is_none()))
            .stdin(OwnedFd::from(socket))
            .stdout(writer.try_clone()?)
            .stderr(writer)
            // Ctrl-C is for the parent, which must still be able to stop the transmitter.
            .process_group(0)
            .spawn()?;
        let output = Arc::new(Mutex::default());
        let for_thread = Arc::clone(&output);
        let reading = std::thread::spawn(move || read_output(reader, &for_thread));
        Ok(Self { child: Mutex::new(child), output, reading })
    }

    pub fn log(&self) -> DriverLog {
        lock(&self.output).log.clone()
    }

    /// Waits for the process to end, and ends it if it will not.
    pub fn finish(&self) -> Option<ExitStatus> {
        let began = Instant::now();
        let mut child = lock(&self.child);
        while began.elapsed() < LONGEST_EXIT && (!self.reading.is_finished() || matches!(child.try_wait(), Ok(None))) {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().ok();
        child.wait().ok()
    }

    pub fn kill(&self) {
        lock(&self.child).kill().ok();
    }

    /// For a process that has stopped answering.
    pub fn exit_reason(&self) -> String {
        let status = self.finish().map_or("it is gone".to_owned(), |status| status.to_string());
        match lock(&self.output).last_lines.join(" ") {
            words if words.is_empty() => status,
            words => format!("{words} ({status})"),
        }
    }
}

/// What a driver prints by itself is passed on in whole lines, so that it never runs into ours or into the JSON.
fn read_output(reader: PipeReader, output: &Mutex<ProcessOutput>) {
    let mut reader = BufReader::new(reader);
    let mut bytes = Vec::new();
    let mut from_console: Option<String> = None;
    while reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes).is_ok_and(|count| count > 0) {
        let line = String::from_utf8_lossy(&bytes).into_owned();
        bytes.clear();
        let start = console_message(&line);
        if start.is_some() || line.contains(LOG_TAG) {
            from_console.take().inspect(|message| lock(output).log.push_unless_known(message));
        }
        // UHD writes all lines of a message at once.
        if let Some(message) =
            start.or(from_console.take().map(|message| format!("{message} {}", printable(line.trim()))))
        {
            if reader.buffer().is_empty() {
                lock(output).log.push_unless_known(&message);
            } else {
                from_console = Some(message);
            }
            continue;
        }
        let (printed, logged) = line.split_once(LOG_TAG).unwrap_or((&line, ""));
        let printed = printable(printed.trim());
        let mut output = lock(output);
        if !logged.is_empty() {
            output.log.push(logged);
        }
        if printed.is_empty() {
            continue;
        }
        output.log.push(&printed);
        output.last_lines.push(printed.clone());
        if output.last_lines.len() > LAST_LINES {
            output.last_lines.remove(0);
        }
        drop(output);
        io::stderr().write_all(format!("{printed}\n").as_bytes()).ok();
    }
}

/// The first line of a message on UHD's console, without its colours, as SoapySDR's log would have it.
fn console_message(line: &str) -> Option<String> {
    let mut parts = line.split('\u{1b}');
    let first = parts.next().unwrap_or_default();
    let plain = String::from_iter(std::iter::once(first).chain(parts.filter_map(|part| Some(part.split_once('m')?.1))));
    let as_level =
        |(tag, level): (&str, &str)| Some(format!("{level}:{}", printable(plain.strip_prefix(tag)?.trim_end())));
    [("[WARNING]", "WARN"), ("[ERROR]", "ERROR")].into_iter().find_map(as_level)
}
