"""One call of a command: its command line, and the requests that it makes while it runs."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Generator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fdsense import _native
from fdsense._captures import Gap, Samples, Source, is_path, source_of
from fdsense._detector import OwnDetector
from fdsense._driver_host import driver_host
from fdsense._keywords import flags_from, text_of
from fdsense._training import training_warnings

# How often Python gets to see Ctrl-C.
POLL_SECONDS = 0.05
# Other work may finish in the background, but a radio must have stopped transmitting.
STOP_SECONDS = 0.3
RADIO_STOP_SECONDS = 10.0

STREAMED_KEYWORDS = ("reference", "noise")
# These are short, and are read by their path.
SAVED_KEYWORDS = ("noise_from", "pu_capture")


class Call:
    def __init__(self, command: str, capture: object, keywords: Mapping[str, object], *more_flags: str) -> None:
        self.sources: list[tuple[str, Source]] = []
        self.detector: OwnDetector | None = None
        self._folder: str | None = None
        keys = dict(keywords)
        samples = keys.get("noise") if capture is None else capture
        # Warnings that arise in Python, which the command cannot know of.
        self.doubts: list[dict[str, Any]] = list(samples._doubts) if isinstance(samples, Samples) else []
        if not isinstance(keys.get("detector"), str | None):
            self.detector = OwnDetector(keys.pop("detector"))
            self.doubts += training_warnings(samples, stretch_in(keys))
        has_rate = any(keys.get(name) is not None for name in ("sample_rate", "sample_rate_hz"))
        if isinstance(samples, Samples) and samples.sample_rate_hz and not has_rate:
            keys["sample_rate_hz"] = samples.sample_rate_hz
        for name in STREAMED_KEYWORDS:
            if keys.get(name) is not None:
                keys[name] = self._name_of(keys[name], name)
        for name in SAVED_KEYWORDS:
            if keys.get(name) is not None and not is_path(keys[name]):
                keys[name] = self._saved(keys[name], name)
        self.uses_a_radio = command.startswith("radio") or any(keys.get(name) for name in ("device", "profile"))
        self.words = ["fdsense", *command.split(), *flags_from(command, keys), *more_flags]
        self.capture = [] if capture is None else ["--", self._name_of(capture, "")]

    def temporary(self, name: str) -> Path:
        """A path that lasts as long as this call is kept."""
        if self._folder is None:
            self._folder = tempfile.mkdtemp(prefix="fdsense-")
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        return Path(self._folder, name)

    def _name_of(self, capture: object, role: str) -> str:
        if isinstance(capture, str | os.PathLike):
            return os.fspath(capture)
        source = source_of(capture)
        name = f"<{role or source.name}>"
        self.sources.append((name, source))
        return name

    def _saved(self, capture: object, name: str) -> Path:
        path = self.temporary(f"{name}.npy")
        np.save(path, np.asarray(capture))
        return path

    def deliveries(self, wants_figures: bool = False) -> Generator[_native.Request, None, _native.Finished]:
        """Runs the command. Closing this, or any exception in it, stops the command."""
        _native.use_driver_host(driver_host())
        detector = (self.detector.name, self.detector.training_windows) if self.detector else None
        sources = [(name, source.length) for name, source in self.sources]
        job = _native.Job(self.words + self.capture, sources, detector, wants_figures)
        try:
            while not isinstance(event := job.wait(POLL_SECONDS), _native.Finished):
                if event and event.kind == "take":
                    event.confirm()
                    yield event
                elif event:
                    self._serve(event)
            return event
        finally:
            job.stop(RADIO_STOP_SECONDS if self.uses_a_radio else STOP_SECONDS)

    def finish(self, wants_figures: bool) -> _native.Finished:
        """For a command that delivers nothing on its way."""
        try:
            next(self.deliveries(wants_figures))
        except StopIteration as end:
            finished: _native.Finished = end.value
        return finished

    def _serve(self, request: _native.Request) -> None:
        if request.kind == "samples":
            chunk = self.sources[request.source][1].chunk(request.start)
            if isinstance(chunk, Gap):
                request.give_gap(chunk.lost)
            else:
                request.give_samples(chunk)
        elif self.detector and request.kind == "fit":
            self.detector.fit(request.samples.reshape(-1, request.length))
            request.confirm()
        elif self.detector:
            request.give_statistics(self.detector.score(request.samples.reshape(-1, request.length)))


def stretch_in(keywords: Mapping[str, object]) -> str:
    stretch = keywords.get("stretch", keywords.get("stretch_s"))
    return "" if stretch is None else text_of(stretch)
