//! Tells arrays that describe the samples, such as a data set's labels, from the samples.

use super::layout::ChosenArray;
use crate::facts;

const ROWS_LOOKED_AT: u64 = 4096;

/// Whether two real columns are labels, by their name or their values.
pub(super) fn are_labels(choice: &ChosenArray) -> bool {
    let variable = choice.components[0].0;
    if variable.is_complex || choice.frame_length.is_some() {
        return false;
    }
    let words = facts::words(variable.plain_name().rsplit('.').next().unwrap_or_default());
    words.last().is_some_and(|word| ["label", "labels", "classes", "onehot"].contains(&word.as_str()))
        || are_shares(choice).unwrap_or(false)
}

/// Whether each row is one-hot, or holds two probabilities.
fn are_shares(choice: &ChosenArray) -> Option<bool> {
    let [first, second] = choice.components.each_ref().map(|(variable, line)| {
        let mut values = vec![0.0; choice.length.min(ROWS_LOOKED_AT) as usize];
        variable.component(line).ok()?.read(&mut values).ok()?;
        Some(values)
    });
    let (first, second) = first.zip(second)?;
    let is_share = |(a, b): (&f64, &f64)| a.min(*b) >= 0.0 && (a + b - 1.0).abs() < 1e-3;
    // A constant 1 + 0j is a carrier.
    Some(first.iter().zip(&second).all(is_share) && first.iter().any(|value| *value != first[0]))
}
