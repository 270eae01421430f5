"""The types of results. Every key of a command's JSON is an attribute, also one that is not named here."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fdsense import _native
from fdsense._record import Doubt as Doubt
from fdsense._record import Record as Record
from fdsense._result import Result as Result
from fdsense._tables import Row, columns_of, flattened, frame, html_table, rows_of
from fdsense._trials import Roc as Roc
from fdsense._trials import Statistics as Statistics
from fdsense._trials import from_arrays

if TYPE_CHECKING:
    import pandas

WithFigures = Callable[[], _native.Finished] | None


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
    statistics: Statistics
    roc: Roc

    def __init__(self, finished: _native.Finished, with_figures: WithFigures = None) -> None:
        super().__init__(finished, with_figures)
        if finished.detectors:
            self.statistics, self.roc = from_arrays(
                finished.detectors[0], self.measured.pf.trials + self.measured.pd.trials
            )


class Contender(Record):
    detector: str
    condition: str
    threshold: float
    measured: Measured
    ranked: bool
    beaten: bool
    statistics: Statistics
    roc: Roc


class Comparison(Measurement):
    """`to_frame` has one row for each of its `detectors`."""

    detectors: list[Contender]
    winner: Record | None

    def __init__(self, finished: _native.Finished, with_figures: WithFigures = None) -> None:
        super().__init__(finished, with_figures)
        self.detectors = self.detectors
        for entry, arrays in zip(self.detectors, finished.detectors[1:], strict=True):
            entry.statistics, entry.roc = from_arrays(arrays, entry.measured.pf.trials + entry.measured.pd.trials)

    def _table(self) -> list[Row]:
        notes = " ".join(doubt.code for doubt in self.warnings)
        return [{**flattened(entry.to_dict()), "notes": notes} for entry in self.detectors]


class Optimum(Prediction):
    corner: bool
    max_overlap: float | None
    baselines: Record
    measured: Measured | None
    search: Record | None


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


class _WithRows(Result):
    rows: list[Row]
    _csv: str = ""

    def __init__(self, finished: _native.Finished, with_figures: WithFigures = None) -> None:
        super().__init__(finished, with_figures)
        self._csv = finished.rows or ""
        self.rows = rows_of(self._csv)

    def to_frame(self) -> "pandas.DataFrame":
        """Its `rows`. It needs pandas."""
        return frame(self.rows, columns_of(self._csv) or None)

    def _repr_html_(self) -> str:
        return (super()._repr_html_() or "") + html_table(self.rows, len(self.rows))


class Detections(_WithRows):
    """`rows` has one for each detection, as the file of `detections` does."""

    occupancy: float
    expected_pf: Estimate
    windows: int
    busy_windows: int
    detections: int
    channels: list[Record] | None
    noise_dbfs: float
    stream: Stream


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
    leakage: Record | None
    residual: NDArray[np.complex64] | None

    def __init__(self, finished: _native.Finished, with_figures: WithFigures = None) -> None:
        super().__init__(finished, with_figures)
        self.residual = finished.residual


class Sweep(_WithRows):
    """Its `rows` are those of `results.csv`, and `pandas.DataFrame` takes it as it is."""

    points: int
    _folder: "tempfile.TemporaryDirectory[str] | None" = None

    @property
    def results(self) -> str:
        """The path of `results.csv`. Without `out`, that file is written only now, and lasts as long as the result."""
        if self._fields["results"]:
            return str(self._fields["results"])
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="fdsense-")
        path = Path(self._folder.name, "results.csv")
        path.write_text(self._csv, encoding="utf-8")
        return str(path)

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "results": self.results}

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_folder": None}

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


class LiveMac(Simulation):
    live: Record
    simulated: Record | None
    radio: Record
