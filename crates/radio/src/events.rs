//! Counts of the stream faults that were recovered from.

use crate::driver::Fault;

/// Counts of the faults in a radio's streams that were recovered from.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Events {
    /// Overflow codes from the driver.
    pub overflows: u64,
    /// Times that the received samples were not contiguous.
    pub timestamp_jumps: u64,
    /// Times that the streams were stopped and started again.
    pub restarts: u64,
    /// Restarts that also reset the radio's clock, so that the host's clock had to measure the gap.
    pub estimated_gaps: u64,
    /// Times that samples reached the radio after their transmit time.
    pub late_transmissions: u64,
    /// Times that packets went missing on their way to the radio.
    pub lost_transmissions: u64,
    /// Times that the radio ran out of samples to send.
    pub underflows: u64,
    /// Times that a transmitted signal was missing from the received one.
    pub unconfirmed_transmissions: u64,
    /// Times that a transmitted signal was found again at another delay.
    pub realignments: u64,
}

impl Events {
    /// Counts a transmitter's reports as one event. One fault brings others after it, in this order.
    pub(crate) fn add_tx_faults(&mut self, faults: &[Fault]) {
        if faults.contains(&Fault::Lost) {
            self.lost_transmissions += 1;
        } else if faults.contains(&Fault::Underflow) {
            self.underflows += 1;
        } else if faults.contains(&Fault::Late) {
            self.late_transmissions += 1;
        } else {
            self.lost_transmissions += 1;
        }
    }

    #[doc(hidden)]
    pub fn add(&mut self, later: &Self) {
        self.add_sender(later);
        self.overflows += later.overflows;
        self.timestamp_jumps += later.timestamp_jumps;
        self.estimated_gaps += later.estimated_gaps;
        self.unconfirmed_transmissions += later.unconfirmed_transmissions;
        self.realignments += later.realignments;
    }

    /// Adds the faults of another radio that sends to this one.
    pub(crate) fn add_sender(&mut self, sender: &Self) {
        self.restarts += sender.restarts;
        self.late_transmissions += sender.late_transmissions;
        self.lost_transmissions += sender.lost_transmissions;
        self.underflows += sender.underflows;
    }

    /// Each count, with its name for people.
    pub fn named(&self) -> [(&'static str, u64); 9] {
        [
            ("overflows", self.overflows),
            ("timestamp jumps", self.timestamp_jumps),
            ("restarts", self.restarts),
            ("gaps timed by the host's clock", self.estimated_gaps),
            ("late transmissions", self.late_transmissions),
            ("lost transmissions", self.lost_transmissions),
            ("TX underflows", self.underflows),
            ("transmissions that were not heard", self.unconfirmed_transmissions),
            ("changes of delay", self.realignments),
        ]
    }
}

impl std::fmt::Display for Events {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let happened = self.named().into_iter().filter(|(_, count)| *count > 0);
        let listed: Vec<String> = happened.map(|(name, count)| format!("{name}: {count}")).collect();
        if listed.is_empty() { f.write_str("no faults") } else { f.write_str(&listed.join(", ")) }
    }
}
