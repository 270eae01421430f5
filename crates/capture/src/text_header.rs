//! Notices text before raw samples, which would otherwise be read as a loud burst.

use std::collections::BTreeSet;

/// Random bytes are printable this many times in a row once in 10^10.
const LEAST_LENGTH: usize = 24;
const LEAST_PADDING: usize = 8;

/// The length of the text that `head` starts with, and of its padding. `None` if it starts with none, or has no samples.
pub(crate) fn length(head: &[u8]) -> Option<usize> {
    let run = text_run(head);
    if run == head.len() || !reads_as_text(&head[..run]) {
        return None;
    }
    let zeros = head[run..].iter().take_while(|&&byte| byte == 0).count();
    if zeros >= LEAST_PADDING {
        return Some(roundest(run, run + zeros));
    }
    // The first samples may be printable by chance, so a padding or a line's end just before them counts for more.
    let mut ends = (run - LEAST_LENGTH / 2..=run).rev();
    let padded = ends.clone().find(|&end| head[..end].ends_with(&[b' '; LEAST_PADDING]));
    let closed = |marks: &[u8]| ends.clone().find(|&end| marks.contains(&head[end - 1]));
    let end = padded.map(|end| roundest(end - 2, end)).or(closed(b"\n")).or(closed(b">}"));
    end.or(ends.next())
}

/// The number of bytes that are printable, as ASCII or as UTF-8.
fn text_run(head: &[u8]) -> usize {
    let text = head.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    text.find(|letter: char| letter.is_control() && !"\t\r\n".contains(letter)).unwrap_or(text.len())
}

/// A slow signal may stay among the printable bytes, but each of its rails moves in small steps.
fn reads_as_text(run: &[u8]) -> bool {
    let ink = Vec::from_iter(run.iter().copied().filter(|&byte| byte != b' '));
    let jumps = ink.windows(3).filter(|three| three[0].abs_diff(three[2]) > 24).count();
    let has_a_word = ink.windows(4).any(|four| four.iter().all(u8::is_ascii_alphabetic));
    run.len() >= LEAST_LENGTH
        && has_a_word
        && 8 * jumps >= ink.len()
        && BTreeSet::from_iter(&ink).len() >= 12
        && ink.iter().any(|byte| b"\n=:<".contains(byte))
}

/// Padding ends on a round number, and the first samples may look like more of it.
fn roundest(least: usize, most: usize) -> usize {
    (least.max(most.saturating_sub(LEAST_PADDING))..=most).max_by_key(|end| end.trailing_zeros()).unwrap_or(most)
}
