"""Remembers which captures gave windows for training, to warn when a detector is then scored on the same noise."""

import os
import weakref
from typing import Any

import numpy as np

_paths: dict[str, set[str]] = {}
_arrays: list[tuple["weakref.ref[Any]", str]] = []


def _stretches(capture: object) -> set[str]:
    if isinstance(capture, str | os.PathLike):
        return _paths.get(os.path.realpath(capture), set())
    if isinstance(capture, np.ndarray):
        return {stretch for array, stretch in _arrays if array() is capture}
    return set()


def note_training(capture: object, stretch: str) -> None:
    """An empty `stretch` is all of it."""
    if isinstance(capture, str | os.PathLike):
        _paths.setdefault(os.path.realpath(capture), set()).add(stretch)
    elif isinstance(capture, np.ndarray):
        _arrays[:] = [known for known in _arrays if known[0]() is not None] + [(weakref.ref(capture), stretch)]


def training_warnings(capture: object, stretch: str) -> list[dict[str, Any]]:
    trained = _stretches(capture)
    if trained and (not stretch or trained & {"", stretch}):
        message = (
            "this capture's noise gave windows for training, and a detector that learnt from them does too well on it; "
            'pass stretch="..50%" to `windows`, and stretch="50%.." here'
        )
        return [{"message": message, "code": "scored_on_training_noise", "undermines": ["rates", "throughput"]}]
    return []
