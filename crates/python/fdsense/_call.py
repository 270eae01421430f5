"""One call of a command: its options, and the requests that it makes while it runs."""

import os
import zlib
from collections.abc import Generator, Mapping
from typing import Any

import numpy as np

from fdsense import _native
from fdsense._captures import Gap, IteratorSource, Samples, Source, contiguous, is_path, short_capture, source_of
from fdsense._detector import OwnDetector, own_detectors
from fdsense._driver_host import driver_host
from fdsense._errors import BadArgument
from fdsense._keywords import options_from, text_of
from fdsense._masks import Gaps
from fdsense._training import training_warnings

# How often Python gets to see Ctrl-C.
POLL_SECONDS = 0.05
# Other work may finish in the background, but a radio must have stopped transmitting.
STOP_SECONDS = 0.3
RADIO_STOP_SECONDS = 10.0

# The option that a capture is given as.
CAPTURE = "FILE"
RANGES = ("stretch", "idle", "busy", "score")


class Call:
    def __init__(self, command: str, capture: object, keywords: Mapping[str, object]) -> None:
        self.command = command
        self.sources: list[tuple[str, Source, float | None]] = []
        # Of the samples that are measured on.
        self.gaps: Gaps | None = None
        self._process = os.getpid()
        keys = dict(keywords)
        if capture is None and not is_path(keys.get("capture")):
            capture = keys.pop("capture", None)
        samples = keys.get("noise") if capture is None else capture
        # Warnings that arise in Python, which the command cannot know of.
        self.doubts: list[dict[str, Any]] = list(samples._doubts) if isinstance(samples, Samples) else []
        self.detectors: list[OwnDetector] = []
        if not isinstance(keys.get("detector"), str | None):
            self.detectors = own_detectors(keys.pop("detector"))
            self.doubts += training_warnings(samples, stretch_in(keys))
        has_rate = any(keys.get(name) is not None for name in ("sample_rate", "sample_rate_hz"))
        if _rate_of(samples) and not has_rate:
            keys["sample_rate_hz"] = _rate_of(samples)
        self.uses_a_radio = command.startswith("radio") or any(keys.get(name) for name in ("device", "profile"))
        self.options = [] if capture is None else [(CAPTURE, self._name_of(capture, ""))]
        for name, value in keys.items():
            if value is not None and name == "noise":
                keys[name] = self._name_of(value, name)
            elif value is not None and name in ("noise_from", "pu_capture") and not is_path(value):
                keys[name] = self._name_of_short(value, name)
        if keys.get("reference") is not None:
            keys["reference"] = self._name_of(self._aligned(keys["reference"], keys), "reference")
        for option, text in options_from(command, keys):
            self._refuse_with_masks(option)
            self.options.append(
                (option, self.gaps.counted_ranges(option, text) if self.gaps and option in RANGES else text)
            )

    def _aligned(self, reference: object, keys: Mapping[str, object]) -> object:
        if isinstance(reference, np.ma.MaskedArray):
            # A gap of its own would shift it against the received samples.
            reference = reference.filled(np.nan)
        return self.gaps.cut_out_of(reference) if self.gaps and not keys.get("reference_repeats") else reference

    def _refuse_with_masks(self, option: str) -> None:
        """Where the library's indices, which leave the masked samples out, could be taken for the user's."""
        if self.gaps and (option == "detections" or (self.command, option) == ("cancel", "out")):
            raise BadArgument(
                f"the file of `{option}` would leave the masked samples out, and so have other indices\n"
                "help: use the result's `rows` or `residual`"
            )
        for _, source, _ in self.sources:
            if isinstance(source, IteratorSource) and option in (*RANGES, "reference"):
                source.needs_indices_for = option

    def _name_of(self, capture: object, role: str) -> str:
        if isinstance(capture, str | os.PathLike):
            return os.fspath(capture)
        source = source_of(capture)
        if role != "reference":
            self.gaps = source.gaps
        name = f"<{role or source.name}>"
        self.sources.append((name, source, None))
        return name

    def _name_of_short(self, capture: object, role: str) -> str:
        """With a checksum, since a sweep that resumes knows it only by its name."""
        array = short_capture(capture)
        source = source_of(array)
        name = f"<{role} {zlib.crc32(contiguous(array).tobytes()):08x}>"
        self.sources.append((name, source, _rate_of(capture)))
        return name

    def deliveries(self, wants_figures: bool = False) -> Generator[_native.Request, None, _native.Finished]:
        """Runs the command. Closing this, or any exception in it, stops the command."""
        self._require_own_process()
        _native.use_driver_host(driver_host())
        detectors = [(detector.name, detector.training_windows) for detector in self.detectors]
        sources = [(name, source.length, rate) for name, source, rate in self.sources]
        job = _native.Job(self.command, self.options, sources, detectors, wants_figures)
        try:
            while not isinstance(event := job.wait(POLL_SECONDS), _native.Finished):
                if event and event.kind == "take":
                    event.confirm()
                    yield event
                elif event:
                    self._serve(event)
                self._require_own_process()
            return event
        finally:
            if os.getpid() == self._process:
                job.stop(RADIO_STOP_SECONDS if self.uses_a_radio else STOP_SECONDS)

    def _require_own_process(self) -> None:
        """A forked process has none of the command's threads."""
        if os.getpid() != self._process:
            raise RuntimeError(
                "this iterator belongs to the process that made it, and cannot be used after a fork\n"
                "help: make one in each worker, with a `seed` of its own"
            )

    def finish(self, wants_figures: bool) -> _native.Finished:
        """For a command that delivers nothing on its way."""
        try:
            next(self.deliveries(wants_figures))
        except StopIteration as end:
            finished: _native.Finished = end.value
        return finished

    def _serve(self, request: _native.Request) -> None:
        if request.kind == "samples":
            chunk = self.sources[request.index][1].chunk(request.start)
            if isinstance(chunk, Gap):
                request.give_gap(chunk.lost)
            else:
                request.give_samples(chunk)
        elif request.kind == "fit":
            self.detectors[request.index].fit(request.samples.reshape(-1, request.length))
            request.confirm()
        else:
            request.give_statistics(self.detectors[request.index].score(request.samples.reshape(-1, request.length)))


def _rate_of(capture: object) -> float | None:
    return capture.sample_rate_hz if isinstance(capture, Samples) else None


def stretch_in(keywords: Mapping[str, object]) -> str:
    stretch = keywords.get("stretch", keywords.get("stretch_s"))
    return "" if stretch is None else text_of(stretch)
