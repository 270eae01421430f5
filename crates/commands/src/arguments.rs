//! The options that one run of a command was given.

use crate::option::{CAPTURE, Description, Opt, Repeats, lists};
use fdsense_engine::{Error, Result};
use std::ffi::{OsStr, OsString};

#[derive(Default)]
pub struct Arguments {
    /// Each with its value, which is empty for a switch.
    given: Vec<(Description, OsString)>,
}

impl Arguments {
    /// Fails unless `given` has names and values that these `options` take together.
    pub(crate) fn new(options: &[Description], given: Vec<(String, OsString)>) -> Result<Self> {
        let mut arguments = Self::default();
        for (name, value) in given {
            let unknown = || Error::bad_input(format!("this command has no {}", spelt(&name)), "leave it out");
            let option = options.iter().find(|option| option.name == name).ok_or_else(unknown)?;
            let values = match value.to_str() {
                Some(list) if option.repeats == Repeats::AsList => list.split(',').map(OsString::from).collect(),
                _ => vec![value],
            };
            for value in values {
                option.check(&value).map_err(|error| error.within(spelt(&name)))?;
                arguments.given.push((option.clone(), value));
            }
        }
        options.iter().try_for_each(|option| arguments.check_beside_others(option))?;
        Ok(arguments)
    }

    fn check_beside_others(&self, option: &Description) -> Result<()> {
        let own = spelt(option.name);
        if self.last(option.name).is_none() {
            return if option.is_required { Err(missing(option.name)) } else { Ok(()) };
        }
        if let Some((other, _)) = self.given().find(|(other, _)| lists(option.conflicts, other.name)) {
            return Err(Error::bad_input(format!("{own} cannot be used with {}", spelt(other.name)), "leave one out"));
        }
        match option.requires.split_whitespace().find(|needed| self.last(needed).is_none()).map(spelt) {
            Some(needed) => {
                Err(Error::bad_input(format!("{own} needs {needed}"), format!("add it, or leave out {own}")))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn given(&self) -> impl DoubleEndedIterator<Item = (&Description, &OsStr)> {
        self.given.iter().map(|(option, value)| (option, value.as_os_str()))
    }

    pub(crate) fn last(&self, name: &str) -> Option<&OsStr> {
        self.given().rfind(|(option, _)| option.name == name).map(|(_, value)| value)
    }

    pub(crate) fn has<T>(&self, option: &Opt<T>) -> bool {
        self.last(option.name).is_some()
    }

    /// The value that was given, or else any default.
    pub(crate) fn optional<T: Clone>(&self, option: &Opt<T>) -> Result<Option<T>> {
        self.last(option.name).or(option.default.map(OsStr::new)).map(|value| option.read(value)).transpose()
    }

    /// Of an option that is required, or has a default.
    pub(crate) fn value<T: Clone>(&self, option: &Opt<T>) -> Result<T> {
        self.optional(option)?.ok_or_else(|| missing(option.name))
    }

    /// Of an option that repeats.
    pub(crate) fn all<T: Clone>(&self, option: &Opt<T>) -> Result<Vec<T>> {
        self.given().filter(|(given, _)| given.name == option.name).map(|(_, value)| option.read(value)).collect()
    }
}

fn missing(name: &str) -> Error {
    Error::bad_input(format!("this command needs {}", spelt(name)), "add it")
}

fn spelt(name: &str) -> String {
    if name == CAPTURE { "a capture".to_owned() } else { format!("[key:{name}]") }
}
