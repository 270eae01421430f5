//! Warnings: a [`Doubt`] with a message.

use crate::doubt::{Doubt, Finding};
use crate::key_names::as_flags;
use crate::prose::tidied_prose;
use serde::{Deserialize, Serialize};

/// Something that a reader of the result should know.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredWarning")]
#[non_exhaustive]
pub struct Warning {
    /// A stable name for scripts, such as `clipping`.
    pub code: String,
    /// The explanation for people. Its wording may change.
    pub message: String,
    /// The code as a type. It tells which findings are undermined.
    #[serde(skip)]
    pub doubt: Doubt,
}

impl Warning {
    /// For a front end to report its own faults.
    pub fn new(doubt: Doubt, message: impl Into<String>) -> Self {
        // A warning is part of the result, which is the same in every interface, so its keys are always flags.
        Self { code: doubt.code().to_owned(), message: tidied_prose(&as_flags(&message.into())), doubt }
    }
}

#[derive(Deserialize)]
struct StoredWarning {
    code: String,
    message: String,
}

impl From<StoredWarning> for Warning {
    fn from(StoredWarning { code, message }: StoredWarning) -> Self {
        Self { doubt: Doubt::from_code(&code), code, message }
    }
}

/// The gravest of the doubts among `warnings` that undermine `finding`. One that voids it comes first.
pub fn undermined_by<'a>(warnings: impl IntoIterator<Item = &'a Warning>, finding: Finding) -> Option<Doubt> {
    let doubts = warnings.into_iter().map(|warning| warning.doubt).filter(|doubt| doubt.undermines(finding));
    doubts.min_by_key(|&doubt| (!doubt.voids(finding), doubt))
}

/// Adds those of `more` whose doubt is not among `warnings` yet, so that a result names each doubt once.
pub fn add_unless_known(warnings: &mut Vec<Warning>, more: impl IntoIterator<Item = Warning>) {
    for warning in more {
        if warnings.iter().all(|known| known.doubt != warning.doubt) {
            warnings.push(warning);
        }
    }
}
