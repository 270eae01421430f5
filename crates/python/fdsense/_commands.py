"""One function for each command. Further keywords are the flags that `fdsense COMMAND --help` lists."""

import csv
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fdsense import results
from fdsense._call import Call
from fdsense._captures import Capture
from fdsense._detector import Detector
from fdsense._errors import CheckFailed, warn_of
from fdsense._keywords import flag_and_unit, text_of

Kind = TypeVar("Kind", bound=results.Result)


def conclude(call: Call, kind: type[Kind], *, has_slow_figures: bool = False) -> Kind:
    finished = call.finish(wants_figures=not has_slow_figures)
    result = kind(finished, (lambda: call.finish(wants_figures=True)) if has_slow_figures else None)
    result._add_doubts(call.doubts)
    warn_of(doubt.to_dict() for doubt in result.warnings)
    failure = finished.failure()
    if failure or finished.disagreement():
        error: Any = RuntimeError(failure) if failure else CheckFailed(f"the check failed\n{result}")
        error.result = result
        raise error
    return result


def model(**keys: object) -> results.Prediction:
    """Predicts P_f, P_d and throughput from theory alone."""
    return conclude(Call("model", None, keys), results.Prediction)


def run(*, detector: Detector | None = None, **keys: object) -> results.Measurement:
    """Measures P_f, P_d and throughput in software loopback.

    `detector` is the name of one, or a function from complex64 windows of shape (windows, N) to one statistic for each,
    which is higher with a PU. If it has a method `fit`, it is first trained on H0 windows that are not scored.
    """
    return conclude(Call("run", None, {"detector": detector, **keys}), results.Measurement)


def replay(capture: Capture, *, detector: Detector | None = None, **keys: object) -> results.Measurement:
    """Measures on real samples: a path, a complex array, or an iterator of arrays. Arrays need `sample_rate_hz`."""
    return conclude(Call("replay", capture, {"detector": detector, **keys}), results.Measurement)


def detect(capture: Capture, *, detector: Detector | None = None, **keys: object) -> results.Detections:
    """Decides each window of a capture, and injects nothing, as `replay --detect-only` does."""
    call = Call("replay", capture, {"detector": detector, "detect_only": True, **keys})
    log = Path(text_of(keys["detections"])) if keys.get("detections") else call.temporary("detections.csv")
    call.words.append(f"--detections={log}")
    found = conclude(call, results.Detections)
    found.rows = _rows_of(log) if log.suffix.lower() == ".csv" else []
    return found


def inspect(capture: Capture, **keys: object) -> results.Inspection:
    """Describes a capture: its power, its faults, and how white its noise is."""
    return conclude(Call("inspect", capture, keys), results.Inspection)


def cancel(capture: Capture, reference: Capture | None = None, **keys: object) -> results.Cancellation:
    """Cancels the self-interference of the transmitted `reference` in the received `capture`, and gives the depth."""
    call = Call("cancel", capture, {"reference": reference, **keys})
    if keys.get("out"):
        return conclude(call, results.Cancellation)
    path = call.temporary("residual.cf32")
    call.words.append(f"--out={path}")
    cancellation = conclude(call, results.Cancellation)
    # Mapped, so that a long one takes no memory. The map outlives the file's name.
    cancellation.residual = np.asarray(np.memmap(path, np.complex64, "c"))
    cancellation._fields = {**cancellation._fields, "files": []}
    return cancellation


def compare(capture: Capture | None = None, *, detector: Detector | None = None, **keys: object) -> results.Comparison:
    """Measures `detector` and every other that suits the scenario, on the same windows.

    Each has its figures in `detectors`. The result's own `measured` is that of `detector`, or else of energy.
    """
    return conclude(Call("compare", capture, {"detector": detector, **keys}), results.Comparison)


def optimize(**keys: object) -> results.Optimum:
    """Finds the setting with the most throughput, within `max_pf` and the PU collision ratio `max_overlap`."""
    writes_figures = bool(keys.get("report") or keys.get("plots"))
    return conclude(Call("optimize", None, keys), results.Optimum, has_slow_figures=not writes_figures)


def sensitivity(
    capture: Capture | None = None, *, detector: Detector | None = None, **keys: object
) -> results.Sensitivity:
    """Finds the weakest PU that can be detected, or with `find="time"` the shortest time that it takes."""
    return conclude(Call("sensitivity", capture, {"detector": detector, **keys}), results.Sensitivity)


def sweep(
    capture: Capture | None = None,
    *,
    over: Mapping[str, object] | Iterable[str] | str,
    out: str | os.PathLike[str] | None = None,
    detector: Detector | None = None,
    **keys: object,
) -> results.Sweep:
    """Runs a grid of scenarios, such as `over={"pu_snr_db": [-15, -10], "sensing_time": "0.1ms..2ms:6:log"}`.

    With a folder as `out`, a sweep that was stopped resumes there.
    """
    axes = [over] if isinstance(over, str) else list(over)
    if isinstance(over, Mapping):
        keys_and_units = [flag_and_unit("sweep", keyword) for keyword in over]
        axes = [
            f"{key}={text_of(values, unit)}" for (key, unit), values in zip(keys_and_units, over.values(), strict=True)
        ]
    call = Call("sweep", capture, {"detector": detector, **keys}, *(f"--over={axis}" for axis in axes))
    if call.detector and out and Path(out, "sweep.json").exists():
        call.doubts.append(call.detector.resume_warning())
    call.words.append(f"--out={os.fspath(out or call.temporary('sweep'))}")
    swept = conclude(call, results.Sweep)
    swept.rows = _rows_of(Path(swept.results))
    return swept


def mac(*, detector: Detector | None = None, **keys: object) -> results.Simulation:
    """Simulates the protocol. `noise` may be a capture of any kind but an iterator."""
    return conclude(Call("mac", None, {"detector": detector, **keys}), results.Simulation)


def _rows_of(path: Path) -> list[dict[str, Any]]:
    with path.open(newline="", encoding="utf-8") as file:
        return [{name: _cell(name, text) for name, text in row.items()} for row in csv.DictReader(file)]


def _cell(column: str, text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text if text or column == "notes" else None
