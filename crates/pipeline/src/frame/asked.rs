//! Deals single windows on request, for work that decides each from the last, as the protocol does.

use super::framer::{FaultCheck, Windows};
use super::schedule::{Deal, Part, WindowSchedule};
use super::trial::{Role, Trial};
use crate::cancel::InjectAndCancel;
use crate::detect::AnyDetector;
use crate::source::{Position, SampleStream};
use fdsense_support::Result;
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Request {
    /// Names the window's random streams.
    pub number: u64,
    pub length: u64,
    /// The samples in which the PU is on.
    pub primary_on: Vec<Range<u64>>,
    /// When it starts, in seconds. If `None`, its number tells.
    pub time: Option<f64>,
}

#[derive(Default)]
pub struct Asked {
    request: Option<Request>,
}

impl WindowSchedule for Asked {
    fn deal(&mut self, _place: &Position) -> Deal {
        let Some(request) = &self.request else { return Deal::End };
        Deal::Part(Part::whole(Trial::without_primary(Role::Idle, request.number), request.length))
    }

    fn cue(&self, _part: &Part, sensor: &mut InjectAndCancel) {
        if let Some(request) = &self.request {
            sensor.begin(request.number, &request.primary_on, request.time);
        }
    }

    fn complete(&mut self, _part: &Part) {
        self.request = None;
    }
}

impl Windows<Asked> {
    /// For a stream that holds no NaN.
    pub fn on_request(sensor: InjectAndCancel, detector: AnyDetector) -> Self {
        Self::new(Box::default(), sensor, detector, FaultCheck::NotNeeded)
    }

    /// The steps that follow make this window, and then end.
    pub fn ask(&mut self, request: Request) {
        self.dealer.request = Some(request);
    }

    /// The statistic of one window. `None` when the stream has ended.
    pub fn listen<S: SampleStream + ?Sized>(&mut self, stream: &mut S, request: Request) -> Result<Option<f64>> {
        self.ask(request);
        Ok(self.next(stream)?.map(|window| window.observation.statistic))
    }
}
