"""The built-in detectors, as functions from windows to their test statistics.

    >>> import numpy as np
    >>> Energy()(np.full((2, 100), 2j))
    array([4., 4.])

The last axis holds a window's samples. A statistic is higher where the primary user (PU) is on, and NaN where a
sample is not finite, or is masked. Each detector can also be passed as `detector=`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdsense import _native
from fdsense._blocks import PIECE, complex_array
from fdsense._captures import contiguous
from fdsense._errors import BadArgument

__all__ = ["CAV", "MET", "MME", "Arrival", "Band", "Energy"]


def _windows(windows: ArrayLike) -> NDArray[Any]:
    array = complex_array(windows, "windows")
    if array.ndim == 0 or array.shape[-1] == 0:
        raise BadArgument(f"`windows` has the shape {array.shape}\nhelp: pass the shape (windows, N), or one window")
    return array


class _BuiltIn:
    def __init__(self, name: str, **parameters: float) -> None:
        self._name, self._parameters = name, parameters
        self._detector = _native.Detector(name, list(parameters.values()))

    def __call__(self, windows: ArrayLike) -> NDArray[np.float64]:
        """One statistic for each window, in the shape of `windows` without its last axis."""
        array = _windows(windows)
        length = array.shape[-1]
        rows = array.reshape(-1, length)
        statistics = np.empty(len(rows))
        step = max(1, PIECE // length)
        for first in range(0, len(rows), step):
            piece = contiguous(rows[first : first + step]).reshape(-1)
            statistics[first : first + step] = self._detector.statistics(piece, length)
        return statistics.reshape(array.shape[:-1])[()]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in self._parameters.items())})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_detector"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._detector = _native.Detector(self._name, list(self._parameters.values()))


class Energy(_BuiltIn):
    """The energy detector: the mean of |y|² over the window."""

    def __init__(self) -> None:
        super().__init__("energy")


class Arrival(_BuiltIn):
    """The log-likelihood ratio for a PU that comes on at an unknown moment within the window.

    `pu_snr_db` is the PU's power in dB over 1. `h0_power` is a window's mean power without the PU: the noise plus any
    self-interference.
    """

    def __init__(self, *, pu_snr_db: float = -20.0, h0_power: float = 1.0) -> None:
        super().__init__("arrival", pu_snr_db=pu_snr_db, h0_power=h0_power)


class Band(_BuiltIn):
    """The power in the PU's part of the band, over that in the rest.

    `pu_bandwidth`, and `pu_offset` from the centre, are shares of the sample rate. The noise is taken to be white until
    `fit` is called.
    """

    def __init__(self, *, pu_bandwidth: float = 0.5, pu_offset: float = 0.0) -> None:
        super().__init__("band", pu_bandwidth=pu_bandwidth, pu_offset=pu_offset)
        self._h0_windows: NDArray[np.complex64] | None = None

    def fit(self, h0_windows: ArrayLike) -> "Band":
        """Takes the noise's spectrum from windows that hold no PU."""
        array = np.array(_windows(h0_windows), np.complex64, order="C")
        self._detector.fit(array.reshape(-1), array.shape[-1])
        self._h0_windows = array
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self._h0_windows is not None:
            self.fit(self._h0_windows)


class CAV(_BuiltIn):
    """The covariance absolute value: the sum of the covariance matrix's magnitudes, over that of its diagonal."""

    def __init__(self) -> None:
        super().__init__("cav")


class MME(_BuiltIn):
    """The ratio of the sample covariance matrix's maximum eigenvalue to its minimum."""

    def __init__(self) -> None:
        super().__init__("mme")


class MET(_BuiltIn):
    """The ratio of the sample covariance matrix's maximum eigenvalue to its trace."""

    def __init__(self) -> None:
        super().__init__("met")
