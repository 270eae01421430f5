//! Which of a file's variables are the samples.

use super::labels::are_labels;
use super::layout::{ChosenArray, long_axes, of_one, of_two};
use super::variable::{Contents, Variable, plain};
use crate::{Options, facts};
use fdsense_support::{Error, Result, bad_input, text};

/// If there is a longer array, one shorter than this is assumed to be something else, such as a filter's taps.
const LEAST_LIKELY_LENGTH: u64 = 256;
const MOST_LISTED: usize = 12;

fn listed(items: impl Iterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items.take(MOST_LISTED + 1));
    if items.len() > MOST_LISTED {
        items[MOST_LISTED] = "…".to_owned();
    }
    if items.is_empty() { "nothing".to_owned() } else { items.join(", ") }
}

fn all_names(contents: &Contents) -> String {
    let arrays = contents.variables.iter().map(|variable| format!("{} ({})", variable.name, variable.form()));
    listed(arrays.chain(contents.others.iter().map(|name| format!("{name} (no numbers)"))))
}

fn unreadable(name: &str, why: &str) -> Error {
    let name = text::printable(name);
    bad_input!("`{name}` cannot be read ({why})", "get a whole copy, or save the samples as a plain dataset")
}

fn named<'a>(contents: &'a Contents, name: &str) -> Result<&'a Variable> {
    if let Some((_, why)) = contents.unreadable.iter().find(|(own, _)| plain(own) == plain(name)) {
        return Err(unreadable(name, why));
    }
    let exact = contents.variables.iter().find(|variable| variable.name == name);
    exact.or_else(|| contents.variables.iter().find(|variable| variable.plain_name() == plain(name))).ok_or_else(|| {
        Error::bad_input(
            format!("it has no array `{}`", text::printable(name)),
            format!("pass [key:variable] with one of: {}", all_names(contents)),
        )
    })
}

pub(super) fn choose<'a>(contents: &'a Contents, options: &Options) -> Result<ChosenArray<'a>> {
    let Some(name) = &options.variable else { return likely(contents, options) };
    match (named(contents, name), name.split_once(',')) {
        (Err(_), Some((i, q))) => of_two(named(contents, i)?, named(contents, q)?),
        (variable, _) => of_one(variable?, options),
    }
}

fn likely<'a>(contents: &'a Contents, options: &Options) -> Result<ChosenArray<'a>> {
    let variables = &contents.variables;
    let names = Vec::from_iter(variables.iter().map(|variable| variable.name.as_str()));
    let paired = |[i, q]: [usize; 2]| of_two(&variables[i], &variables[q]).ok();
    let as_they_say = Options { format: None, ..options.clone() };
    let mut choices = Vec::from_iter(variables.iter().filter_map(|variable| of_one(variable, &as_they_say).ok()));
    choices.extend(facts::iq_pairs(&names).into_iter().filter_map(paired));
    choices.retain(|choice| !are_labels(choice));
    settle_frames(&mut choices);
    if choices.is_empty() {
        choices.extend(facts::joined_iq_pairs(&names).into_iter().filter_map(paired));
    }
    if choices.is_empty() {
        choices.extend(variables.iter().filter_map(|variable| of_one(variable, options).ok()));
        choices.retain(|choice| !are_labels(choice));
    }
    let longest = choices.iter().map(|choice| choice.length).max().unwrap_or(0);
    choices.retain(|choice| choice.length >= longest.min(LEAST_LIKELY_LENGTH));
    if choices.iter().any(|choice| Some(&choice.name) == options.likely_variable.as_ref()) {
        choices.retain(|choice| Some(&choice.name) == options.likely_variable.as_ref());
    }
    if choices.len() > 1 {
        let list = listed(choices.iter().map(|choice| format!("{} ({} samples)", choice.name, choice.length)));
        return Err(bad_input!(
            "it has several arrays that could be the samples",
            "pass [key:variable], or name it as FILE:VARIABLE, with one of: {list}"
        ));
    }
    choices.pop().ok_or_else(|| why_none(contents, options))
}

/// An array with one row for each frame describes the frames. Frames beside a longer vector are cut from it, or are not samples.
fn settle_frames(choices: &mut Vec<ChosenArray>) {
    let counts = Vec::from_iter(choices.iter().filter_map(|choice| Some(choice.length / choice.frame_length?)));
    choices.retain(|choice| {
        choice.frame_length.is_some() || choice.components[0].0.is_complex || !counts.contains(&choice.length)
    });
    let longest = choices.iter().filter(|choice| choice.frame_length.is_none()).map(|choice| choice.length).max();
    choices.retain(|choice| choice.frame_length.is_none() || Some(choice.length) > longest);
}

fn why_none(contents: &Contents, options: &Options) -> Error {
    if let Some((name, why)) = contents.unreadable.first() {
        return unreadable(name, why);
    }
    if let [first, second] = Vec::from_iter(contents.variables.iter().filter(|v| !long_axes(v).is_empty()))[..]
        && let Ok(ChosenArray { name, .. }) = of_two(first, second)
    {
        return bad_input!(
            "it has two real vectors, whose names do not say that they are I and Q",
            "if they are, in this order, pass [key:variable={name}]"
        );
    }
    let largest = contents.variables.iter().max_by_key(|variable| variable.shape.iter().product::<u64>());
    match largest.filter(|variable| !long_axes(variable).is_empty()).map(|variable| of_one(variable, options)) {
        Some(Err(error)) => error,
        _ => {
            let all = all_names(contents);
            bad_input!(
                "it has no array of samples, only: {all}",
                "save them as one complex vector, in no cell or object"
            )
        }
    }
}
