//! One option of a command: its name, its help, and how its value is read.

use fdsense_engine::{Error, Hertz, Result, Seconds, parse};
use std::ffi::OsStr;
use std::path::PathBuf;

/// The name of the option that is given by its place, and has no flag or keyword.
pub const CAPTURE: &str = "FILE";

/// What an option takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Switch,
    Count,
    Number,
    /// A number with one of these units.
    Quantity(&'static [&'static str]),
    /// A number that may also be given in dB.
    Ratio,
    Text,
    Ranges,
    /// A count, or a list of channels.
    Channels,
    Path,
    /// A path, or samples that a program supplies.
    Samples,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Repeats {
    /// Of several values, the last counts.
    No,
    /// Also within one value, between commas.
    AsList,
    Yes,
}

/// All that is known of an option but the type of its value.
#[derive(Clone)]
pub struct Description {
    pub name: &'static str,
    pub kind: Kind,
    pub placeholder: String,
    pub help: String,
    pub heading: Option<&'static str>,
    pub default: Option<&'static str>,
    /// The words that it takes, if it takes no others: each with another spelling and its help, which may be empty.
    pub words: Vec<[&'static str; 3]>,
    pub alias: Option<&'static str>,
    pub repeats: Repeats,
    pub is_required: bool,
    pub is_scenario_key: bool,
    /// The names of other options, between spaces.
    pub requires: &'static str,
    pub conflicts: &'static str,
    entry: Option<&'static dyn Entry>,
}

impl Description {
    /// `Choices` reads its value.
    pub(crate) fn of_key(name: &'static str, kind: Kind, heading: &'static str) -> Self {
        let plain = Opt::text(name, "").under(heading).description();
        Self { kind, is_scenario_key: true, ..plain }
    }

    /// Fails if `value` cannot be read.
    pub fn check(&self, value: &OsStr) -> Result<()> {
        self.entry.map_or(Ok(()), |entry| entry.check(value))
    }
}

/// An option, or a group of them.
pub(crate) trait Entry: Sync {
    fn describe(&'static self, all: &mut Vec<Description>);

    fn check(&self, _value: &OsStr) -> Result<()> {
        Ok(())
    }
}

pub(crate) struct Group(pub &'static [&'static dyn Entry]);

impl Entry for Group {
    fn describe(&'static self, all: &mut Vec<Description>) {
        self.0.iter().for_each(|entry| entry.describe(all));
    }
}

/// A word, and another spelling of it after any `|`; what it stands for; and its help.
pub(crate) type Word<T> = (&'static str, T, &'static str);

enum Reader<T: 'static> {
    Text(fn(&str) -> Result<T>),
    /// A path need not be Unicode.
    Path(fn(&OsStr) -> T),
    Words(&'static [Word<T>]),
}

/// An option whose value is a `T`.
pub(crate) struct Opt<T: 'static> {
    pub name: &'static str,
    pub default: Option<&'static str>,
    pub repeats: Repeats,
    kind: Kind,
    reader: Reader<T>,
    help: &'static str,
    placeholder: Option<&'static str>,
    heading: Option<&'static str>,
    alias: Option<&'static str>,
    is_required: bool,
    requires: &'static str,
    conflicts: &'static str,
}

impl<T> Opt<T> {
    const fn with_reader(name: &'static str, kind: Kind, reader: Reader<T>, help: &'static str) -> Self {
        Self {
            name,
            default: None,
            repeats: Repeats::No,
            kind,
            reader,
            help,
            placeholder: None,
            heading: None,
            alias: None,
            is_required: false,
            requires: "",
            conflicts: "",
        }
    }

    pub const fn new(name: &'static str, kind: Kind, read: fn(&str) -> Result<T>, help: &'static str) -> Self {
        Self::with_reader(name, kind, Reader::Text(read), help)
    }

    pub const fn one_of(name: &'static str, words: &'static [Word<T>], help: &'static str) -> Self {
        Self::with_reader(name, Kind::Text, Reader::Words(words), help)
    }

    pub const fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// What stands for the value in the help.
    pub const fn shown_as(self, placeholder: &'static str) -> Self {
        Self { placeholder: Some(placeholder), ..self }
    }

    pub const fn under(self, heading: &'static str) -> Self {
        Self { heading: Some(heading), ..self }
    }

    pub const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub const fn alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    pub const fn repeats(self, repeats: Repeats) -> Self {
        Self { repeats, ..self }
    }

    pub const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub const fn requires(self, requires: &'static str) -> Self {
        Self { requires, ..self }
    }

    pub const fn conflicts(self, conflicts: &'static str) -> Self {
        Self { conflicts, ..self }
    }

    fn description(&self) -> Description {
        let words = if let Reader::Words(words) = self.reader { words } else { &[] };
        let spellings = |&(word, _, help): &Word<T>| {
            let (word, other) = word.split_once('|').unwrap_or((word, ""));
            [word, other, help]
        };
        Description {
            name: self.name,
            kind: self.kind,
            placeholder: self.placeholder.map_or_else(|| self.name.to_uppercase().replace('-', "_"), str::to_owned),
            help: self.help.to_owned(),
            heading: self.heading,
            default: self.default,
            words: words.iter().map(spellings).collect(),
            alias: self.alias,
            repeats: self.repeats,
            is_required: self.is_required,
            is_scenario_key: false,
            requires: self.requires,
            conflicts: self.conflicts,
            entry: None,
        }
    }
}

impl<T: Clone> Opt<T> {
    pub fn read(&self, value: &OsStr) -> Result<T> {
        match self.reader {
            Reader::Path(read) => Ok(read(value)),
            Reader::Text(read) => read(as_text(value)?),
            Reader::Words(words) => {
                let text = as_text(value)?;
                let is_meant = |word: &&Word<T>| word.0.split('|').any(|spelt| spelt.eq_ignore_ascii_case(text));
                words.iter().find(is_meant).map(|word| word.1.clone()).ok_or_else(|| {
                    let known = Vec::from_iter(self.description().words.iter().map(|[word, ..]| *word)).join(", ");
                    Error::bad_input(format!("`{text}` is not one of its words"), format!("give one of {known}"))
                })
            }
        }
    }
}

impl<T: Clone + Sync> Entry for Opt<T> {
    fn describe(&'static self, all: &mut Vec<Description>) {
        all.push(Description { entry: Some(self), ..self.description() });
    }

    fn check(&self, value: &OsStr) -> Result<()> {
        self.read(value).map(drop)
    }
}

impl Opt<()> {
    pub const fn switch(name: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Switch, |_| Ok(()), help)
    }
}

impl Opt<u64> {
    pub const fn count(name: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Count, parse::count, help)
    }
}

impl Opt<usize> {
    pub const fn index(name: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Count, |text| Ok(usize::try_from(parse::count(text)?).unwrap_or(usize::MAX)), help)
    }
}

impl Opt<f64> {
    pub const fn number(name: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Number, parse::number, help)
    }
}

impl Opt<Seconds> {
    pub const fn time(name: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Quantity(&["s"]), parse::time, help).shown_as("TIME")
    }
}

impl Opt<Hertz> {
    pub const fn rate(name: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Quantity(&["Hz"]), parse::frequency, help).shown_as("RATE")
    }
}

impl Opt<String> {
    pub const fn text(name: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Text, |text| Ok(text.to_owned()), help).shown_as("NAME")
    }
}

impl Opt<PathBuf> {
    pub const fn path(name: &'static str, help: &'static str) -> Self {
        Self::with_reader(name, Kind::Path, Reader::Path(|path| path.into()), help).shown_as("FILE")
    }

    pub const fn samples(name: &'static str, help: &'static str) -> Self {
        Self::path(name, help).of_kind(Kind::Samples)
    }
}

pub(crate) fn as_text(value: &OsStr) -> Result<&str> {
    value.to_str().ok_or_else(|| Error::bad_input(format!("{value:?} is not Unicode"), "write it in UTF-8"))
}

/// Whether `name` is one of the `words`, which are between spaces.
pub fn lists(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}
