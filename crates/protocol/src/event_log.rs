//! The events of a simulation: all of them to a file, and a few for the timing diagram.

use fdsense_support::Result;
use fdsense_support::output::{LineWriter, Overwrite};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::ops::Range;
use std::path::Path;

const MOST_IN_EXCERPT: usize = 2000;

/// What happens on the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// The PU is on.
    Primary,
    /// Slots in which nobody sends.
    Contention,
    /// Several SUs send in one slot.
    Collision,
    /// RTS, CTS and the rest of the fixed overhead.
    Handshake,
    /// A handshake that was given up.
    Voided,
    /// The sensing stage.
    Sensing,
    /// The transmission stage.
    Transmission,
    /// The rest of a data phase after a decision of "busy".
    Silence,
    /// On a radio: a time in which the SU should have sent, and was silent because of a fault or a late host.
    Late,
}

impl EventKind {
    fn name(self) -> &'static str {
        match self {
            Self::Primary => "primary",
            Self::Contention => "contention",
            Self::Collision => "collision",
            Self::Handshake => "handshake",
            Self::Voided => "voided",
            Self::Sensing => "sensing",
            Self::Transmission => "transmission",
            Self::Silence => "silence",
            Self::Late => "late",
        }
    }
}

/// Something that happened on the channel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// What it was.
    pub kind: EventKind,
    /// When, in seconds.
    pub time: Range<f64>,
}

pub(crate) struct EventLog {
    file: Option<LineWriter>,
    /// The PU's periods are known ahead, and wait here so that events come out in order.
    primary: VecDeque<Range<f64>>,
    pub excerpt_span: Range<f64>,
    excerpt: Vec<Event>,
}

impl EventLog {
    pub fn create(path: Option<&Path>, overwrite: &Overwrite) -> Result<Self> {
        let mut file = path.map(|path| LineWriter::create(path, overwrite)).transpose()?;
        file.as_mut().map(|file| file.write_line(format_args!("start_s,end_s,event,user"))).transpose()?;
        Ok(Self { file, primary: VecDeque::new(), excerpt_span: 0.0..0.0, excerpt: Vec::new() })
    }

    pub fn foresee(&mut self, active: Range<f64>) {
        self.primary.push_back(active);
    }

    pub fn note(&mut self, kind: EventKind, time: Range<f64>, user: Option<usize>) -> Result<()> {
        while let Some(active) = self.primary.front().filter(|active| active.start <= time.start).cloned() {
            self.primary.pop_front();
            self.write(EventKind::Primary, active, None)?;
        }
        if time.is_empty() { Ok(()) } else { self.write(kind, time, user) }
    }

    fn write(&mut self, kind: EventKind, time: Range<f64>, user: Option<usize>) -> Result<()> {
        if let Some(file) = &mut self.file {
            let user = user.map(|user| user.to_string()).unwrap_or_default();
            file.write_line(format_args!("{:.9},{:.9},{},{user}", time.start, time.end, kind.name()))?;
        }
        let time = time.start.max(self.excerpt_span.start)..time.end.min(self.excerpt_span.end);
        if !time.is_empty() && self.excerpt.len() < MOST_IN_EXCERPT {
            self.excerpt.push(Event { kind, time });
        }
        Ok(())
    }

    pub fn finish(mut self, end: f64) -> Result<Vec<Event>> {
        self.note(EventKind::Contention, end..end, None)?;
        self.file.map(LineWriter::commit).transpose()?;
        Ok(self.excerpt)
    }
}
