//! Errors, as users see them.

use crate::key_names::{as_flags, as_keywords};
use crate::prose::tidied_prose;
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
    /// Boxed, so that a `Result` stays small on the sample path.
    text: Box<ErrorText>,
}

#[derive(Clone, Debug, PartialEq)]
struct ErrorText {
    cause: String,
    cure: String,
    /// The same two, before their keys were spelt as flags.
    with_keys: [String; 2],
}

impl Error {
    fn new(kind: ErrorKind, cause: String, cure: String) -> Self {
        let cause = tidied_prose(&cause);
        Self {
            kind,
            text: Box::new(ErrorText { cause: as_flags(&cause), cure: as_flags(&cure), with_keys: [cause, cure] }),
        }
    }

    /// A setting or a file cannot be used as given.
    pub fn bad_input(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self::new(ErrorKind::BadInput, cause.into(), cure.into())
    }

    /// Something failed while running.
    pub fn failed(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, cause.into(), cure.into())
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong.
    pub fn cause(&self) -> &str {
        &self.text.cause
    }

    /// What to do about it.
    pub fn cure(&self) -> &str {
        &self.text.cure
    }

    #[doc(hidden)]
    pub fn within(self, place: impl fmt::Display) -> Self {
        let [cause, cure] = self.text.with_keys;
        Self::new(self.kind, format!("{place}: {cause}"), cure)
    }

    /// With `more` after its cause.
    #[doc(hidden)]
    pub fn adding(self, more: impl fmt::Display) -> Self {
        let [cause, cure] = self.text.with_keys;
        Self::new(self.kind, format!("{cause}; {more}"), cure)
    }

    /// The cause and the cure with their keys still marked, to build another error from.
    #[doc(hidden)]
    pub fn with_keys(&self) -> &[String; 2] {
        &self.text.with_keys
    }

    /// The cause and the cure, with each key as a Python keyword.
    #[doc(hidden)]
    pub fn with_keywords(&self) -> [String; 2] {
        self.with_keys().each_ref().map(|text| as_keywords(text))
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
        write!(f, "{}; {}", self.cause(), self.cure())
    }
}

impl std::error::Error for Error {}
