//! Along which of an array's axes time, I and Q, channels and frames run.

use super::variable::{AxisSlice, ComplexPart, Variable};
use crate::Options;
use fdsense_support::{Result, bad_input};

const MOST_CHANNELS: u64 = 64;
/// Beside an axis of I and Q, an axis of up to this length is taken for channels, and a longer one for frames or time.
const FEW_CHANNELS: u64 = 8;
/// Rows are taken for frames if they are this many times as long as they are many.
const CLEAR_RATIO: u64 = 4;

/// I and Q.
pub(super) type Components<'a> = [(&'a Variable, AxisSlice); 2];

pub(super) struct ChosenArray<'a> {
    /// The name, as `--variable` takes it.
    pub name: String,
    pub components: Components<'a>,
    pub second_channel: Option<Components<'a>>,
    /// Of all frames together.
    pub length: u64,
    pub frame_length: Option<u64>,
    pub channels: usize,
    /// Whether `--input-channels 1` would read its channels as frames.
    pub may_be_frames: bool,
}

impl<'a> ChosenArray<'a> {
    fn new(name: String, components: Components<'a>, length: u64) -> Self {
        Self { name, components, second_channel: None, length, frame_length: None, channels: 1, may_be_frames: false }
    }
}

/// The axes of more than one element, the longest first.
pub(super) fn long_axes(variable: &Variable) -> Vec<usize> {
    let mut axes = Vec::from_iter((0..variable.shape.len()).filter(|&axis| variable.shape[axis] != 1));
    axes.sort_by_key(|&axis| std::cmp::Reverse(variable.shape[axis]));
    axes
}

fn line(variable: &Variable, axis: usize) -> (&Variable, AxisSlice) {
    (variable, AxisSlice::along(axis, vec![0; variable.shape.len()]))
}

/// One channel along `time`. `rails` is the axis of I and Q, which a complex array does not have.
fn vector(variable: &Variable, time: usize, rails: Option<usize>) -> ChosenArray<'_> {
    let mut components = [line(variable, time), line(variable, time)];
    match rails {
        Some(rails) => components[1].1.first[rails] = 1,
        None => components[1].1.part = ComplexPart::Imaginary,
    }
    ChosenArray::new(variable.name.clone(), components, variable.shape[time])
}

fn with_channels<'a>(one: ChosenArray<'a>, axis: usize, options: &Options) -> ChosenArray<'a> {
    let channels = one.components[0].0.shape[axis];
    let of_channel = |channel: usize| {
        let mut components = one.components.clone();
        for (_, line) in &mut components {
            line.first[axis] = (channel as u64).min(channels - 1);
        }
        components
    };
    let components = of_channel(options.channel.unwrap_or(0));
    let second_channel = options.second_channel.map(of_channel);
    ChosenArray { components, second_channel, channels: channels as usize, ..one }
}

fn with_frames(mut one: ChosenArray<'_>, axis: usize) -> ChosenArray<'_> {
    for (_, line) in &mut one.components {
        line.frames = Some(axis);
    }
    ChosenArray { length: one.length * one.components[0].0.shape[axis], frame_length: Some(one.length), ..one }
}

/// `long` and `short` are its axes besides `rails`. A frame's samples lie together, so frames run along the outer one.
fn matrix<'a>(
    variable: &'a Variable,
    [long, short]: [usize; 2],
    rails: Option<usize>,
    options: &Options,
) -> Result<ChosenArray<'a>> {
    let Variable { name, shape, .. } = variable;
    let [outer, inner] = [long.min(short), long.max(short)];
    let frames = || Ok(with_frames(vector(variable, inner, rails), outer));
    let may_be_frames = shape[short] > 2 && !variable.has_named_channels;
    let most_channels = if rails.is_some() { FEW_CHANNELS } else { MOST_CHANNELS };
    if may_be_frames && options.channels == Some(1) {
        frames()
    } else if shape[short] <= most_channels || options.channels.is_some_and(|stated| stated as u64 == shape[short]) {
        Ok(ChosenArray { may_be_frames, ..with_channels(vector(variable, long, rails), short, options) })
    } else if rails.is_some() || shape[inner] / CLEAR_RATIO >= shape[outer] {
        frames()
    } else {
        let (form, count, length) = (variable.form(), shape[outer], shape[inner]);
        Err(bad_input!(
            "`{name}` is {form}, and which way time runs in it is not known",
            "if it is {count} frames of {length} samples, pass [key:input-channels=1]; otherwise save it as one complex vector"
        ))
    }
}

pub(super) fn of_one<'a>(variable: &'a Variable, options: &Options) -> Result<ChosenArray<'a>> {
    let Variable { name, shape, is_complex, .. } = variable;
    let form = variable.form();
    match long_axes(variable)[..] {
        _ if shape.contains(&0) => Err(bad_input!("`{name}` is empty", "save the samples in it")),
        [] => Err(bad_input!("`{name}` is one number", "name an array of samples")),
        _ if variable.has_named_channels => Ok(with_channels(vector(variable, 0, None), 1, options)),
        [time] if *is_complex => Ok(vector(variable, time, None)),
        [long, short] if *is_complex => matrix(variable, [long, short], None, options),
        [time, rails] if shape[rails] == 2 => Ok(vector(variable, time, Some(rails))),
        // With I and Q outermost, nothing tells frames from time. Of two axes of 2, the inner is I and Q.
        [long, short, rails] if !is_complex && shape[rails] == 2 && rails > long.min(short) => {
            matrix(variable, [long, short], Some(rails), options)
        }
        [axis] if options.format.is_some_and(|format| format.scalar == variable.number.encoding().scalar) => {
            let mut in_turn = vector(variable, axis, Some(axis));
            for (_, line) in &mut in_turn.components {
                line.step = 2;
            }
            Ok(ChosenArray { length: shape[axis] / 2, ..in_turn })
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

pub(super) fn of_two<'a>(i: &'a Variable, q: &'a Variable) -> Result<ChosenArray<'a>> {
    let name = format!("{},{}", i.name, q.name);
    match (&long_axes(i)[..], &long_axes(q)[..]) {
        (&[of_i], &[of_q])
            if i.shape[of_i] == q.shape[of_q] && i.number == q.number && !i.is_complex && !q.is_complex =>
        {
            Ok(ChosenArray::new(name, [line(i, of_i), line(q, of_q)], i.shape[of_i]))
        }
        _ => Err(bad_input!(
            "`{name}` are not two real vectors of one length and type",
            "name the I and the Q of one signal"
        )),
    }
}
