//! A capture's idle samples, handed out once each as the simulation asks for them.

use crate::captures::Replay;
use crate::samples::{Conditioner, State};
use crate::{Complex32, Error, Result, Warning};
use fdsense_model::Choices;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

const SURVEYED: u64 = 1 << 26;
const QUEUED_BLOCKS: usize = 64;

enum Message {
    /// About how many idle samples there are, the capture's files, and its faults.
    Ready(u64, Vec<PathBuf>, Vec<Warning>),
    /// Samples at N₀ = 1, and whether they follow on from the last.
    Block(Vec<Complex32>, bool),
    Failed(Error),
}

pub(super) struct RecordedNoise {
    pub length: u64,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Warning>,
    messages: Receiver<Message>,
    block: Vec<Complex32>,
    used: usize,
    ended: bool,
}

impl RecordedNoise {
    /// A stream pushes its samples and a simulation pulls them, so the stream gets a thread.
    pub fn open(replay: &Replay, choices: &Choices) -> Result<Self> {
        let ((sender, messages), replay, choices) = (sync_channel(QUEUED_BLOCKS), replay.clone(), choices.clone());
        std::thread::spawn(move || {
            supply(&replay, &choices, &sender).or_else(|error| sender.send(Message::Failed(error))).ok()
        });
        match messages.recv() {
            Ok(Message::Ready(length, files, warnings)) => {
                Ok(Self { length, files, warnings, messages, block: Vec::new(), used: 0, ended: false })
            }
            Ok(Message::Failed(error)) => Err(error),
            _ => Err(Error::failed("the capture's reader failed", "report this as a bug")),
        }
    }

    /// Up to `most` samples, and whether they follow on from the last; `None` at the end.
    pub fn take(&mut self, most: u64) -> Result<Option<(&mut [Complex32], bool)>> {
        let mut continues = true;
        if self.used == self.block.len() {
            (self.block, continues, self.used) = match self.messages.recv() {
                Ok(Message::Block(block, continues)) => (block, continues, 0),
                Ok(Message::Failed(error)) => return Err(error),
                _ => {
                    self.ended = true;
                    return Ok(None);
                }
            };
        }
        let start = self.used;
        self.used += most.min((self.block.len() - start) as u64) as usize;
        Ok(Some((&mut self.block[start..self.used], continues)))
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }
}

fn supply(replay: &Replay, choices: &Choices, sender: &SyncSender<Message>) -> Result<()> {
    let mut opened = replay.open(choices, true)?;
    let stream = &mut opened.stream;
    let survey = stream.survey(SURVEYED, 0)?;
    let length = stream.source.feed.length_hint().unwrap_or(0) as f64 / stream.stride() * survey.idle_share;
    sender.send(Message::Ready(length as u64, opened.description.files, stream.warnings())).ok();
    stream.source.rewind(true)?;
    let (conditioner, mut broken) = (Conditioner { dc: survey.dc32(), noise: survey.floor() }, false);
    let pass = stream.pass(survey.gate, |stretch| {
        if stretch.state != State::Idle || !stretch.samples.iter().all(|sample| sample.is_finite()) {
            broken = true;
            return ControlFlow::Continue(());
        }
        conditioner.apply(stretch.samples);
        let continues = stretch.continues & !std::mem::take(&mut broken);
        sender
            .send(Message::Block(stretch.samples.to_vec(), continues))
            .map_or(ControlFlow::Break(()), ControlFlow::Continue)
    });
    pass.map(drop)
}
