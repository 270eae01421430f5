//! Errors, as users see them.

use std::{fmt, io, path::Path};

/// The result of anything in fdsense that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting or a file cannot be used as given. The command exits with code 2.
    BadInput,
    /// Something failed while running. The command exits with code 1.
    Failed,
}

/// What went wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    cause: String,
    cure: String,
}

impl Error {
    /// A setting or a file cannot be used as given.
    pub fn bad_input(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { kind: ErrorKind::BadInput, cause: cause.into(), cure: cure.into() }
    }

    /// Something failed while running.
    pub fn failed(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Failed, cause: cause.into(), cure: cure.into() }
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What to do about it.
    pub fn cure(&self) -> &str {
        &self.cure
    }

    #[doc(hidden)]
    pub fn within(self, place: impl fmt::Display) -> Self {
        Self { cause: format!("{place}: {}", self.cause), ..self }
    }

    #[doc(hidden)]
    pub fn reading(path: &Path, error: &io::Error) -> Self {
        let cause = format!("cannot read {}: {error}", path.display());
        match error.kind() {
            io::ErrorKind::NotFound => Self::bad_input(cause, "check the spelling of the path"),
            io::ErrorKind::PermissionDenied => Self::bad_input(cause, "make the file readable, or use a copy"),
            io::ErrorKind::IsADirectory | io::ErrorKind::NotADirectory => {
                Self::bad_input(cause, "name a file, not a folder")
            }
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput | io::ErrorKind::UnexpectedEof => {
                Self::bad_input(cause, "the file is damaged or cut off; get a fresh copy")
            }
            _ => Self::failed(cause, "check the file and its disk, then try again"),
        }
    }

    #[doc(hidden)]
    pub fn writing(path: &Path, error: &io::Error) -> Self {
        let cause = format!("cannot write {}: {error}", path.display());
        match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Self::bad_input(cause, "create its folder first"),
            io::ErrorKind::IsADirectory => Self::bad_input(cause, "name a file, not a folder"),
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
                Self::failed(cause, "free some space, or write to another disk")
            }
            _ => Self::failed(cause, "choose a folder that you can write to"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.cause, self.cure)
    }
}

impl std::error::Error for Error {}
