"""The user's own detector, with checks of what it returns."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdsense._errors import BadArgument

USUAL_FIT_WINDOWS = 100
BUILT_IN_NAMES = ("energy", "arrival", "band", "cav", "mme", "met")

Function: TypeAlias = Callable[[NDArray[np.complex64]], ArrayLike]
Detector: TypeAlias = str | Function
Detectors: TypeAlias = Detector | Sequence[Detector] | Mapping[str, Function]


class OwnDetector:
    def __init__(self, detector: Any, name: str = "") -> None:
        if not callable(detector) or isinstance(detector, type):
            raise BadArgument(
                f"{detector!r} is not a detector\nhelp: pass a detector's name, a function from windows to their "
                "statistics, or an object (not a class) that can be called so; wrap a classifier's `decision_function`"
            )
        self.detector = detector
        self.name = name or str(getattr(detector, "__name__", type(detector).__name__))
        has_fit = hasattr(detector, "fit")
        self.training_windows = int(getattr(detector, "fit_windows", USUAL_FIT_WINDOWS)) if has_fit else 0
        if not 0 <= self.training_windows < 2**63:
            raise BadArgument(f"`{self.name}.fit_windows` is {self.training_windows}\nhelp: give a number of windows")

    def require_name(self, reason: str) -> None:
        if self.name.startswith("<lambda>"):
            raise BadArgument(
                f"{reason}, and one lambda cannot be told from another\n"
                "help: pass a function with a name, or a dictionary that names it"
            )

    def resume_warning(self) -> dict[str, Any]:
        """A sweep's folder holds a detector's name, and no more of it."""
        self.require_name("`out` holds a sweep already")
        message = f"the folder's points were kept; if `{self.name}` has changed since, pass a new `out`"
        return {"code": "resumed_by_name", "message": message, "undermines": ["rates", "throughput"]}

    def fit(self, windows: NDArray[np.complex64]) -> None:
        self.detector.fit(windows)

    def score(self, windows: NDArray[np.complex64]) -> NDArray[np.float64]:
        shape = windows.shape
        given = self.detector(windows)
        statistics = np.asarray(given)
        if statistics.dtype.kind not in "biuf":
            what = "None" if given is None else f"values of type {statistics.dtype}"
            raise ValueError(f"the detector `{self.name}` gave {what}\nhelp: return one real number for each window")
        if statistics.shape != shape[:1]:
            raise ValueError(
                f"the detector `{self.name}` gave the shape {statistics.shape} for windows of shape {shape}\n"
                f"help: return one number for each window, in the shape {shape[:1]}"
            )
        if not np.isfinite(statistics).all():
            raise ValueError(
                f"the detector `{self.name}` gave NaN or infinity for a window of finite samples\n"
                "help: make its statistic finite for every window"
            )
        return np.require(statistics, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def is_several(detector: object) -> bool:
    return isinstance(detector, list | tuple | Mapping) and not callable(detector)


def own_detectors(given: Any) -> list[OwnDetector]:
    """Of one, a list, or a mapping from names. Each gets a name that no other has."""
    if not is_several(given):
        return [OwnDetector(given)]
    named = list(given.items()) if isinstance(given, Mapping) else [("", each) for each in given]
    if not named:
        raise BadArgument("`detector` is empty\nhelp: give one or more, or leave it out")
    if word := next((each for _, each in named if isinstance(each, str)), None):
        raise BadArgument(
            f"`{word}` is a name, and it can stand beside your own detectors only in a list for `sweep`\n"
            "help: use its class in `fdsense.detectors`; `compare` adds the built-in ones that suit by itself"
        )
    detectors = [OwnDetector(each, str(name)) for name, each in named]
    taken: set[str] = set()
    for detector in detectors:
        stem = f"own {detector.name}" if detector.name in BUILT_IN_NAMES else detector.name
        names = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(detectors) + 1))
        detector.name = next(name for name in names if name not in taken)
        taken.add(detector.name)
    return detectors
