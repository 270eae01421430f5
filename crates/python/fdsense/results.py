"""The types of results. Every key of a command's JSON is an attribute, also one that is not named here."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fdsense._record import Doubt as Doubt
from fdsense._record import Record as Record
from fdsense._record import Result as Result


class Estimate(Record):
    """A measured value and its confidence interval."""

    value: float
    low: float
    high: float

    def __float__(self) -> float:
        return float(self.value)


class Rate(Estimate):
    trials: int


class Predicted(Record):
    pf: float
    pd: float
    throughput: float
    threshold: float
    primary_overlap: float
    timeline_throughput: float


class Measured(Record):
    pf: Rate
    pd: Rate
    throughput: Estimate
    auc: Estimate | None
    timeline_throughput: Estimate
    primary_overlap: Estimate
    pf_with_bursts: Rate | None
    pd_with_bursts: Rate | None


class Levels(Record):
    noise_dbfs: float | None
    noise_source: str | None
    leakage_dbfs: float | None
    residual_dbfs: float | None
    residual_over_noise_db: float | None


class Stream(Record):
    samples: int
    lost_samples: int
    gaps: int
    discarded_windows: int
    left_out_samples: int


class Prediction(Result):
    scenario: Record
    samples_per_window: int
    threshold: float
    predicted: Predicted


class Measurement(Prediction):
    measured: Measured
    levels: Levels
    seed: int
    confidence: float
    detector: str | None
    stream: Stream | None


class Contender(Record):
    detector: str
    condition: str
    threshold: float
    measured: Measured
    ranked: bool
    beaten: bool


class Comparison(Measurement):
    detectors: list[Contender]
    winner: Record | None


class Optimum(Prediction):
    corner: bool
    max_overlap: float | None
    baselines: Record
    measured: Measured | None


class MeasuredOnTimeline(Measured):
    past_evacuation: Estimate
    time_between_false_alarms_s: Estimate | None
    delay_to_detection_s: Estimate | None


class Simulation(Prediction):
    measured: MeasuredOnTimeline
    levels: Levels
    protocol: Record
    time_to_leave: Record
    comparison: Record | None


class Sensitivity(Result):
    scenario: Record
    min_pu_snr_db: float | None
    min_sensing_time_s: float | None
    predicted: Record
    measured: Record | None


class Detections(Result):
    """`rows` has one for each detection, as `--detections` writes them."""

    occupancy: float
    expected_pf: Estimate
    windows: int
    busy_windows: int
    detections: int
    noise_dbfs: float
    stream: Stream
    rows: list[dict[str, Any]]


class Inspection(Result):
    samples: int
    sample_rate_hz: float | None
    center_frequency_hz: float | None
    ac_power_dbfs: float
    clipped_samples: int
    noise: Record | None
    causes: list[Record]


class Cancellation(Result):
    """`residual` has one sample for each that was received, unless it went to `out`."""

    depth_db: float
    delay_samples: int | None
    levels: Levels
    residual: NDArray[np.complex64] | None


class Sweep(Result):
    """Its `rows` are those of `results.csv`, and `pandas.DataFrame` takes it as it is."""

    points: int
    rows: list[dict[str, Any]]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> dict[str, Any]:
        return self.rows[index]


class Leakage(Record):
    """The self-interference ζ·P^ξ at a transmit power P, and its delay from TX to RX."""

    zeta: Estimate
    xi: Estimate
    delay_samples: int


class Calibration(Result):
    """Pass it, or its `file`, as `calibration`."""

    file: str
    noise_dbfs: float
    leakage: Leakage | None
    radio: Record

    def __fspath__(self) -> str:
        return self.file


class RadioMeasurement(Measurement):
    radio: Record
    calibrated_leakage: Leakage | None
