//! Ranges of a capture, as users type them.

use fdsense_model::{Hertz, Seconds, quantity};
use fdsense_support::{Result, bad_input};
use std::fmt::Debug;
use std::ops::Range;

/// A range of a capture, in samples or in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    start: Moment,
    end: Moment,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Moment {
    Sample(u64),
    Time(Seconds),
    /// Of the capture's length.
    Share(f64),
}

impl Span {
    /// Reads `all`, or ranges such as `0..380000,0.25s..`. A bare number counts samples, and `50%` is half the capture.
    pub fn parse_list(text: &str) -> Result<Vec<Self>> {
        let parse = |item: &str| {
            let ends = item.split_once("..").or_else(|| item.split_once(':')).or_else(|| item.split_once('-'));
            let (start, end) = ends.or(item.eq_ignore_ascii_case("all").then_some(("", ""))).ok_or_else(|| {
                bad_input!("`{item}` is not a range", "write START..END in samples or time, as in 0..380000,0.25s..")
            })?;
            Ok(Self { start: Moment::parse(start, 0)?, end: Moment::parse(end, u64::MAX)? })
        };
        text.split(',').map(str::trim).map(parse).collect()
    }

    pub(crate) fn is_in_time(&self) -> bool {
        [self.start, self.end].iter().any(|moment| matches!(moment, Moment::Time(_)))
    }

    pub(crate) fn samples(self, rate: Hertz, length: Option<u64>) -> Result<Range<u64>> {
        if length.is_none() && [self.start, self.end].iter().any(|moment| matches!(moment, Moment::Share(_))) {
            return Err(bad_input!("a stream has no length to take a share of", "give the range in samples or time"));
        }
        let [start, end] = [self.start, self.end].map(|moment| match moment {
            Moment::Sample(index) => index,
            Moment::Time(time) => (time.0 * rate.0).round() as u64,
            Moment::Share(share) => (share * length.unwrap_or(0) as f64).round() as u64,
        });
        if start >= end {
            return Err(bad_input!("the range from sample {start} to {end} is empty", "put the earlier moment first"));
        }
        Ok(start..end)
    }
}

impl Moment {
    fn parse(text: &str, open_end: u64) -> Result<Self> {
        if text.trim().is_empty() {
            return Ok(Self::Sample(open_end));
        }
        if text.trim().ends_with('%') {
            return quantity::number(text).map(Self::Share);
        }
        quantity::count(text).map(Self::Sample).or_else(|_| quantity::time(text).map(Self::Time))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(text: &str, length: Option<u64>) -> Result<Vec<Range<u64>>> {
        Span::parse_list(text)?.into_iter().map(|span| span.samples(Hertz(1e6), length)).collect()
    }

    #[test]
    fn samples_times_and_shares_name_the_same_places() {
        let found = samples("250..500, 250us..0.5ms, 25%..50%, ..7, 7.., all", Some(1000)).unwrap();
        assert_eq!(found, [250..500, 250..500, 250..500, 0..7, 7..u64::MAX, 0..u64::MAX]);
    }

    #[test]
    fn an_empty_range_and_a_share_of_a_pipe_are_refused() {
        assert!(samples("1ms..1000", None).unwrap_err().to_string().contains("is empty"));
        assert!(samples("..50%", None).unwrap_err().to_string().contains("no length"));
    }
}
