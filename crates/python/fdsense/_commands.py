"""One function for each command. Its keywords are the command's options."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from fdsense import keywords, results
from fdsense._call import Call
from fdsense._captures import Capture
from fdsense._detector import Detector, Detectors, is_several
from fdsense._errors import BadArgument, CheckFailed, warn_of
from fdsense._keywords import keyword_and_unit, text_of, with_keywords_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Kind = TypeVar("Kind", bound=results.Result)


def conclude(call: Call, kind: type[Kind], *, has_slow_figures: bool = False) -> Kind:
    finished = call.finish(wants_figures=not has_slow_figures)
    result = kind(finished, (lambda: call.finish(wants_figures=True)) if has_slow_figures else None)
    result._add_doubts(call.doubts)
    warn_of(doubt.to_dict() for doubt in result.warnings)
    failure = finished.failure
    if failure or finished.disagreement:
        error: Any = RuntimeError(failure) if failure else CheckFailed(f"the check failed\n{result}")
        error.result = result
        raise error
    return result


@with_keywords_of("model")
def model(**keys: "Unpack[keywords.ModelKeywords]") -> results.Prediction:
    """Predicts P_f, P_d and throughput from theory alone."""
    return conclude(Call("model", None, keys), results.Prediction)


@with_keywords_of("run")
def run(*, detector: Detector | None = None, **keys: "Unpack[keywords.RunKeywords]") -> results.Measurement:
    """Measures P_f, P_d and throughput in software loopback.

    `detector` is the name of one, or a function from complex64 windows of shape (windows, N) to one statistic for each,
    which is higher with a PU. If it has a method `fit`, it is first trained on H0 windows that are not scored.
    """
    return conclude(Call("run", None, {"detector": detector, **keys}), results.Measurement)


@with_keywords_of("replay")
def replay(
    capture: Capture, *, detector: Detector | None = None, **keys: "Unpack[keywords.ReplayKeywords]"
) -> results.Measurement:
    """Measures on real samples: a path, a complex array, or an iterator of arrays. Arrays need `sample_rate_hz`."""
    return conclude(Call("replay", capture, {"detector": detector, **keys}), results.Measurement)


@with_keywords_of("detect")
def detect(
    capture: Capture | None = None, *, detector: Detector | None = None, **keys: "Unpack[keywords.DetectKeywords]"
) -> results.Detections:
    """Decides each window of a capture or a radio, in the whole band or in each of `channels`. Injects nothing."""
    call = Call("detect", capture, {"detector": detector, **keys})
    found = conclude(call, results.Detections)
    if call.gaps:
        found.rows = [{**row, "first_sample": call.gaps.index_of(row["first_sample"])} for row in found.rows]
    return found


@with_keywords_of("inspect")
def inspect(capture: Capture, **keys: "Unpack[keywords.InspectKeywords]") -> results.Inspection:
    """Describes a capture: its power, its faults, and how white its noise is."""
    return conclude(Call("inspect", capture, keys), results.Inspection)


@with_keywords_of("cancel")
def cancel(
    capture: Capture, reference: Capture | None = None, **keys: "Unpack[keywords.CancelKeywords]"
) -> results.Cancellation:
    """Cancels the self-interference of the transmitted `reference` in the received `capture`, and gives the depth."""
    call = Call("cancel", capture, {"reference": reference, **keys})
    cancellation = conclude(call, results.Cancellation)
    if call.gaps and cancellation.residual is not None:
        first_scored = call.gaps.index_of(cancellation.first_scored_sample)
        cancellation._fields = {**cancellation._fields, "first_scored_sample": first_scored}
        cancellation.residual = call.gaps.spread(cancellation.residual)
    return cancellation


@with_keywords_of("compare")
def compare(
    capture: Capture | None = None, *, detector: Detectors | None = None, **keys: "Unpack[keywords.CompareKeywords]"
) -> results.Comparison:
    """Measures `detector` and every other that suits the scenario, on the same windows.

    `detector` may be a list of your own, or a mapping from their names. Each has its figures in `detectors`. The
    result's own `measured` is that of the first `detector`, or else of energy.
    """
    return conclude(Call("compare", capture, {"detector": detector, **keys}), results.Comparison)


@with_keywords_of("optimize")
def optimize(**keys: "Unpack[keywords.OptimizeKeywords]") -> results.Optimum:
    """Finds the setting with the most throughput, within `max_pf` and the PU collision ratio `max_overlap`."""
    writes_figures = bool(keys.get("report") or keys.get("plots"))
    return conclude(Call("optimize", None, keys), results.Optimum, has_slow_figures=not writes_figures)


@with_keywords_of("sensitivity")
def sensitivity(
    capture: Capture | None = None, *, detector: Detector | None = None, **keys: "Unpack[keywords.SensitivityKeywords]"
) -> results.Sensitivity:
    """Finds the weakest PU that can be detected, or with `find="time"` the shortest time that it takes."""
    return conclude(Call("sensitivity", capture, {"detector": detector, **keys}), results.Sensitivity)


@with_keywords_of("sweep")
def sweep(
    capture: Capture | None = None,
    *,
    over: Mapping[str, object] | Iterable[str] | str,
    out: str | os.PathLike[str] | None = None,
    detector: Detectors | None = None,
    **keys: "Unpack[keywords.SweepKeywords]",
) -> results.Sweep:
    """Runs a grid of scenarios, such as `over={"pu_snr_db": [-15, -10], "sensing_time": "0.1ms..2ms:6:log"}`.

    Several detectors, by name or your own, are one more key of the grid. With a folder as `out`, a sweep that was
    stopped resumes there.
    """
    chosen: Any = detector
    if isinstance(over, Mapping) and is_several(over.get("detector")):
        names, own = _names_and_own(over["detector"])
        if own and detector is not None:
            raise BadArgument("`over` and `detector` both have detectors of your own\nhelp: list them all in one")
        over, chosen = {**over, "detector": names}, own or detector
    axes = _axes(over)
    if is_several(chosen):
        names, chosen = _names_and_own(chosen)
        axes, chosen = axes + _axes({"detector": names}), chosen or None
    call = Call("sweep", capture, {"detector": chosen, "out": out or None, **keys})
    call.options += [("over", axis) for axis in axes]
    if keys.get("shard"):
        for own_detector in call.detectors:
            own_detector.require_name("`merge` knows a detector only by its name")
    if out and Path(out, "sweep.json").exists():
        call.doubts += [detector.resume_warning() for detector in call.detectors]
    return conclude(call, results.Sweep)


def _names_and_own(detectors: Any) -> tuple[list[str], Any]:
    if isinstance(detectors, Mapping):
        return [], detectors
    return [each for each in detectors if isinstance(each, str)], [
        each for each in detectors if not isinstance(each, str)
    ]


def _axes(over: Mapping[str, object] | Iterable[str] | str) -> list[str]:
    if not isinstance(over, Mapping):
        return [over] if isinstance(over, str) else list(over)
    axes = []
    for name, values in over.items():
        keyword, unit = keyword_and_unit("sweep", name)
        if (text := text_of(values, unit)) or name != "detector":
            axes.append(f"{keyword.option}={text}")
    return axes


@with_keywords_of("mac")
def mac(*, detector: Detector | None = None, **keys: "Unpack[keywords.MacKeywords]") -> results.Simulation:
    """Simulates the protocol. `noise` may be a capture of any kind but an iterator."""
    return conclude(Call("mac", None, {"detector": detector, **keys}), results.Simulation)
