//! `core:datetime`, and the samples that two of them show to be lost.

/// A host's clock and a radio's may differ by this fraction.
const CLOCK_ERROR: f64 = 50e-6;

#[derive(Clone, Copy)]
pub(super) struct Datetime {
    /// Since 1970.
    seconds: i64,
    fraction: f64,
    /// The value of its last decimal place, in seconds.
    resolution: f64,
}

impl Datetime {
    /// Such as `2024-01-01T12:00:05.0055Z`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let text = text.strip_suffix(['Z', 'z']).or(text.strip_suffix("+00:00")).unwrap_or(text);
        let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
        let fields: Option<Vec<i64>> =
            whole.split(['-', 'T', 't', ' ', ':']).map(|field| field.parse::<u16>().ok().map(i64::from)).collect();
        let [year, month @ 1..=12, day, hour, minute, second] = fields?[..] else { return None };
        if !decimals.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let fraction = format!("0.{decimals}0").parse().ok()?;
        // Many writers pad milliseconds or microseconds with zeros.
        let significant = decimals.trim_end_matches('0').len().max(1).next_multiple_of(3).min(decimals.len());
        let seconds = ((days(year, month, day) * 24 + hour) * 60 + minute) * 60 + second;
        Some(Self { seconds, fraction, resolution: 0.1f64.powi(significant.min(18) as i32) })
    }

    pub fn resolution(self) -> f64 {
        self.resolution
    }

    /// The samples lost since `earlier`, given that the file has `samples` between the two times, each rounded to
    /// `resolution`. Negative if time runs backwards.
    pub fn lost_since(self, earlier: Self, samples: u64, rate: f64, resolution: f64) -> i128 {
        let elapsed = (self.seconds - earlier.seconds) as f64 + (self.fraction - earlier.fraction);
        let sampled = samples as f64 / rate;
        let tolerance = resolution + rate.recip() + CLOCK_ERROR * sampled;
        // A writer that repeats its first time says nothing of the later ones.
        if elapsed == 0.0 || (elapsed - sampled).abs() <= tolerance {
            return 0;
        }
        ((elapsed - sampled) * rate).round().clamp(-1e18, 1e18) as i128
    }
}

/// Since 1970, in the Gregorian calendar. Years are counted from March, so that a leap day comes last.
fn days(year: i64, month: i64, day: i64) -> i64 {
    let year = year - i64::from(month <= 2);
    let day_of_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
    365 * year + year / 4 - year / 100 + year / 400 + day_of_year - 719_468
}
