//! Standard output and standard error. A broken pipe is not an error.

use fdsense_support::{Error, Result, text::printable};
use std::io::{self, Write};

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
