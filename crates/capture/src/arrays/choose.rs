//! Which of a file's variables are the samples, and along which axis.

use super::variable::{AxisSlice, ComplexPart, Contents, Variable};
use crate::{Options, facts};
use fdsense_support::{Error, Result, bad_input, text};

const MOST_CHANNELS: u64 = 64;
/// If there is a longer array, one shorter than this is assumed to be something else, such as a filter's taps.
const LEAST_LIKELY_LENGTH: u64 = 256;
const MOST_LISTED: usize = 12;

pub(super) struct ChosenArray<'a> {
    /// The name, as `--variable` takes it.
    pub name: String,
    /// I and Q.
    pub components: [(&'a Variable, AxisSlice); 2],
    /// The same for the second channel, if one is asked for.
    pub second_channel: Option<[(&'a Variable, AxisSlice); 2]>,
    pub length: u64,
    pub channels: usize,
}

/// The axes of more than one element, the longest first.
fn long_axes(variable: &Variable) -> Vec<usize> {
    let mut axes = Vec::from_iter((0..variable.shape.len()).filter(|&axis| variable.shape[axis] != 1));
    axes.sort_by_key(|&axis| std::cmp::Reverse(variable.shape[axis]));
    axes
}

/// The elements along `axis`, at `index` on the axis `across`.
fn line(variable: &Variable, part: ComplexPart, axis: usize, (across, index): (usize, u64)) -> (&Variable, AxisSlice) {
    let mut first = vec![0; variable.shape.len()];
    first[across] = index;
    (variable, AxisSlice { part, axis, first, step: 1 })
}

fn of_one<'a>(variable: &'a Variable, options: &Options) -> Result<ChosenArray<'a>> {
    let Variable { name, shape, is_complex, .. } = variable;
    let form = variable.form();
    let complex =
        |axis, across| [ComplexPart::Real, ComplexPart::Imaginary].map(|part| line(variable, part, axis, across));
    let choice = |components, length, channels| {
        Ok(ChosenArray { name: name.clone(), components, second_channel: None, length, channels })
    };
    match long_axes(variable)[..] {
        _ if shape.contains(&0) => Err(bad_input!("`{name}` is empty", "save the samples in it")),
        [] => Err(bad_input!("`{name}` is one number", "name an array of samples")),
        [axis] if *is_complex => choice(complex(axis, (axis, 0)), shape[axis], 1),
        [axis, across] if *is_complex && shape[across] <= MOST_CHANNELS => {
            let of_channel = |channel: usize| complex(axis, (across, (channel as u64).min(shape[across] - 1)));
            let chosen = choice(of_channel(options.channel.unwrap_or(0)), shape[axis], shape[across] as usize)?;
            Ok(ChosenArray { second_channel: options.second_channel.map(of_channel), ..chosen })
        }
        [axis, across] if shape[across] == 2 => {
            choice([0, 1].map(|index| line(variable, ComplexPart::Real, axis, (across, index))), shape[axis], 1)
        }
        [axis] if options.format.is_some_and(|format| format.scalar == variable.number.encoding().scalar) => {
            let mut components = [0, 1].map(|index| line(variable, ComplexPart::Real, axis, (axis, index)));
            for (_, line) in &mut components {
                line.step = 2;
            }
            choice(components, shape[axis] / 2, 1)
        }
        [_] => {
            let format = crate::format::usual_name(variable.number.encoding());
            Err(bad_input!(
                "`{name}` is {form}, not IQ",
                "if it holds I and Q in turn, pass [key:format={format}]; if they are two variables, pass [key:variable=I,Q]"
            ))
        }
        _ => Err(bad_input!(
            "`{name}` is {form}, and which way time runs in it is not known",
            "save it as one complex vector, or as two rows or columns"
        )),
    }
}

fn of_two<'a>(i: &'a Variable, q: &'a Variable) -> Result<ChosenArray<'a>> {
    let name = format!("{},{}", i.name, q.name);
    match (&long_axes(i)[..], &long_axes(q)[..]) {
        (&[of_i], &[of_q])
            if i.shape[of_i] == q.shape[of_q] && i.number == q.number && !i.is_complex && !q.is_complex =>
        {
            let components = [line(i, ComplexPart::Real, of_i, (of_i, 0)), line(q, ComplexPart::Real, of_q, (of_q, 0))];
            Ok(ChosenArray { name, components, second_channel: None, length: i.shape[of_i], channels: 1 })
        }
        _ => Err(bad_input!(
            "`{name}` are not two real vectors of one length and type",
            "name the I and the Q of one signal"
        )),
    }
}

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

fn named<'a>(contents: &'a Contents, name: &str) -> Result<&'a Variable> {
    let plain = |name: &str| name.trim().trim_start_matches('/').replace('/', ".");
    contents.variables.iter().find(|variable| plain(&variable.name) == plain(name)).ok_or_else(|| {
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
    let pairs = facts::iq_pairs(&Vec::from_iter(variables.iter().map(|variable| variable.name.as_str())));
    let as_they_say = Options { format: None, ..options.clone() };
    let mut choices = Vec::from_iter(variables.iter().filter_map(|variable| of_one(variable, &as_they_say).ok()));
    choices.extend(pairs.into_iter().filter_map(|[i, q]| of_two(&variables[i], &variables[q]).ok()));
    if choices.is_empty() {
        choices.extend(variables.iter().filter_map(|variable| of_one(variable, options).ok()));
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

fn why_none(contents: &Contents, options: &Options) -> Error {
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
