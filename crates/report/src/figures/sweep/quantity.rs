//! What one of a sweep's figures shows of each point.

use crate::figures::axes;
use crate::plot::PlotAxis;
use fdsense_engine::Finding;
use fdsense_engine::study::Point;
use fdsense_model::Estimate;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Throughput,
    FalseAlarm,
    Detection,
}

impl Quantity {
    pub const ALL: [Self; 3] = [Self::Throughput, Self::FalseAlarm, Self::Detection];

    pub fn title(self) -> &'static str {
        match self {
            Self::Throughput => "Throughput",
            Self::FalseAlarm => "False alarms",
            Self::Detection => "Detection",
        }
    }

    pub fn axis(self) -> PlotAxis {
        match self {
            Self::Throughput => axes::throughput(),
            Self::FalseAlarm => axes::false_alarm(),
            Self::Detection => axes::detection(),
        }
    }

    fn finding(self) -> Finding {
        if self == Self::Throughput { Finding::Throughput } else { Finding::Rates }
    }

    /// Whether a warning voids the prediction, or the measurement too. A detector with no theory has such a warning.
    pub fn is_partly_void(self, point: &Point) -> bool {
        point.is_void(Finding::Prediction) || point.is_void(self.finding())
    }

    pub fn predicted(self, point: &Point) -> Option<f64> {
        point.predicted.filter(|_| !self.is_partly_void(point)).map(|predicted| match self {
            Self::Throughput => predicted.throughput,
            Self::FalseAlarm => predicted.false_alarm,
            Self::Detection => predicted.detection,
        })
    }

    pub fn measured(self, point: &Point) -> Option<Estimate> {
        point.measured.filter(|_| !point.is_void(self.finding())).map(|measured| match self {
            Self::Throughput => measured.throughput,
            Self::FalseAlarm => measured.false_alarm.estimate,
            Self::Detection => measured.detection.estimate,
        })
    }

    /// Theory never stands in for a measurement that is void.
    pub fn value(self, point: &Point) -> Option<f64> {
        if point.measured.is_some() {
            self.measured(point).map(|estimate| estimate.value)
        } else {
            self.predicted(point)
        }
    }
}
