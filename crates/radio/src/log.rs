//! What the drivers have logged.

/// A long run keeps this many of its first kinds of line, and as many of its latest.
const KEPT_AT_EACH_END: usize = 100;
const LONGEST_LINE: usize = 500;
/// So many characters tell whether two lines are copies. Their ends may have been cut off at different places.
const COMPARED: usize = 200;

/// Lines that differ only in their numbers are kept once, so that the retries of one packet hide nothing else.
#[derive(Clone, Debug, Default)]
pub struct DriverLog {
    entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    line: String,
    without_numbers: String,
    count: u64,
}

impl DriverLog {
    pub const fn new() -> Self {
        Self { entries: Vec::new() }
    }

    pub fn push(&mut self, line: &str) {
        let new = Entry::new(line);
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.without_numbers == new.without_numbers) {
            entry.count += 1;
            return;
        }
        if self.entries.len() == 2 * KEPT_AT_EACH_END {
            self.entries.remove(KEPT_AT_EACH_END);
        }
        self.entries.push(new);
    }

    /// For a line that may be a second copy of one that was pushed. The first may have more between its level and its text.
    pub fn push_unless_known(&mut self, line: &str) {
        let text = Entry::new(line).without_numbers;
        let text: String = text.split_once(": ").map_or(&*text, |(_, text)| text).chars().take(COMPARED).collect();
        if self.entries.iter().all(|entry| !entry.without_numbers.contains(&text)) {
            self.push(line);
        }
    }

    /// Its warnings too, beside its [`DriverLog::alarms`].
    pub fn complaints(&self) -> Vec<String> {
        self.entries
            .iter()
            .filter(|entry| entry.is_alarm() || entry.line.starts_with("WARN"))
            .map(Entry::text)
            .collect()
    }

    pub fn lines(&self) -> Vec<String> {
        self.entries.iter().map(Entry::text).collect()
    }

    /// The lines that tell of a failure.
    pub fn alarms(&self) -> Vec<String> {
        self.entries.iter().filter(|entry| entry.is_alarm()).map(Entry::text).collect()
    }
}

impl Entry {
    fn new(line: &str) -> Self {
        let line: String = Vec::from_iter(line.split_whitespace()).join(" ").chars().take(LONGEST_LINE).collect();
        Self { without_numbers: line.chars().filter(|c| !c.is_ascii_digit()).collect(), line, count: 1 }
    }

    fn is_alarm(&self) -> bool {
        self.line.starts_with("ERROR") || self.line.to_lowercase().contains("fail")
    }

    fn text(&self) -> String {
        match self.count - 1 {
            0 => self.line.clone(),
            more => format!("{} (and {more} more like it)", self.line),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_console_s_copy_of_a_line_is_left_out() {
        let mut log = DriverLog::new();
        log.push("WARN: [udp_common.hpp:190] [UDP] The buffer\nis small");
        log.push_unless_known("WARN: [UDP] The buffer is small");
        log.push_unless_known("WARN: [B200] No image");
        assert_eq!(log.complaints(), ["WARN: [udp_common.hpp:190] [UDP] The buffer is small", "WARN: [B200] No image"]);
    }

    #[test]
    fn retries_count_once_and_the_last_line_survives_a_flood() {
        let mut log = DriverLog::new();
        for attempt in 0..3 {
            log.push(&format!("ERROR: control packet attempt {attempt}, sequence number 7{attempt}"));
        }
        for length in 1..400 {
            log.push(&format!("INFO: {}", "x".repeat(length)));
        }
        log.push("ERROR: link dead");
        let retries = "ERROR: control packet attempt 0, sequence number 70 (and 2 more like it)";
        assert_eq!(log.alarms(), [retries, "ERROR: link dead"]);
        assert_eq!(log.lines().len(), 200);
    }
}
