"""A measurement's arrays: each trial's statistic, and the ROC."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fdsense._tables import frame, html_table

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class _Columns:
    def _columns(self) -> dict[str, NDArray[Any]]:
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: column for name, column in columns.items() if isinstance(column, np.ndarray)}

    def __len__(self) -> int:
        return len(next(iter(self._columns().values())))

    def to_frame(self) -> "pandas.DataFrame":
        """One column for each array."""
        return frame(self._columns())

    def _repr_html_(self) -> str:
        columns = self._columns()
        return html_table(
            (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)), len(self)
        )


@dataclass(frozen=True, eq=False)
class Statistics(_Columns):
    """The trials that were scored, in their order. Those that set the threshold are not among them."""

    statistic: NDArray[np.float64]
    """The detector's. A window is decided busy where it is above the result's `threshold`."""
    label: NDArray[np.bool_]
    """True in an H1 trial, where the primary user (PU) comes on."""
    onset: NDArray[np.int64]
    """The sample of the window at which it does, or -1."""
    complete: bool
    """False if the run had more trials than are kept. The rates and the ROC are still those of all."""

    @property
    def h0(self) -> NDArray[np.float64]:
        """The statistics without the PU."""
        return self.statistic[~self.label]

    @property
    def h1(self) -> NDArray[np.float64]:
        """The statistics with it."""
        return self.statistic[self.label]


@dataclass(frozen=True, eq=False)
class Roc(_Columns):
    """The receiver operating characteristic, by rising P_f, with pointwise intervals."""

    threshold: NDArray[np.float64]
    pf: NDArray[np.float64]
    pd: NDArray[np.float64]
    pf_low: NDArray[np.float64]
    pf_high: NDArray[np.float64]
    pd_low: NDArray[np.float64]
    pd_high: NDArray[np.float64]


def from_arrays(
    arrays: tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.float64]], trials: int
) -> tuple[Statistics, Roc]:
    """`trials` is the number that was scored."""
    statistic, onset, points = arrays
    roc = Roc(*points.reshape(-1, len(fields(Roc))).T.copy())
    return Statistics(statistic, onset >= 0, onset, len(statistic) >= trials), roc
