"""Samples out: a capture as an array, and labelled windows to train a detector on."""

import json
import os
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fdsense import _native, keywords
from fdsense._call import Call, stretch_in
from fdsense._captures import Capture, Samples
from fdsense._errors import BadArgument, warn_of
from fdsense._keywords import with_keywords_of
from fdsense._training import note_training

if TYPE_CHECKING:
    from typing_extensions import Unpack

Item = TypeVar("Item")


@dataclass(frozen=True)
class Batch:
    """Windows as a detector gets them: after any canceller and conditioning, scaled so that the noise floor is 1."""

    samples: NDArray[np.complex64]
    """Of shape (windows, N)."""
    busy: NDArray[np.bool_]
    """Whether each is an H1 window, in which the PU comes on."""
    onset: NDArray[np.int64]
    """The sample at which it does, or -1."""

    def __len__(self) -> int:
        return len(self.busy)


def _delivered(call: Call, make: Callable[[_native.Request], Item]) -> Generator[Item, None, dict[str, Any]]:
    deliveries = call.deliveries()
    try:
        while True:
            yield make(next(deliveries))
    except StopIteration as end:
        facts: dict[str, Any] = json.loads(end.value.json)
    finally:
        deliveries.close()
    warn_of(facts["warnings"])
    return facts


@with_keywords_of("read")
def read(path: str | os.PathLike[str], **keys: "Unpack[keywords.ReadKeywords]") -> Samples:
    """All samples of a capture in any format, as complex64 with full scale at 1. Of its metadata, the rate is kept."""
    facts: dict[str, Any] = {}

    def chunks() -> Iterator[NDArray[np.complex64]]:
        facts.update((yield from _delivered(Call("read", path, keys), lambda request: request.samples)))

    # It grows in place, so that the samples are never held twice.
    held = bytearray()
    for chunk in chunks():
        held += chunk.view(np.uint8).data
    samples = np.frombuffer(held, np.complex64).view(Samples)
    samples.sample_rate_hz = facts["sample_rate_hz"]
    samples.center_frequency_hz = facts["center_frequency_hz"]
    samples._doubts = tuple(facts["warnings"])
    return samples


@with_keywords_of("windows", "detector")
def windows(
    capture: Capture | None = None, *, batch: int = 256, **keys: "Unpack[keywords.WindowsKeywords]"
) -> Iterator[Batch]:
    """Labelled windows: `trials` each of H0 (no PU) and H1 (a PU), in shuffled order, or as many as a capture gives.

    With no capture they are emulated, from random streams that no measurement has. To keep a capture's noise apart
    from what a detector is later scored on, give each its own `stretch`, such as "..50%" and "50%..".
    """
    if keys.get("detector") is not None:
        raise BadArgument("`windows` scores nothing, so it takes no detector\nhelp: leave it out")
    call = Call("windows", capture, {"batch": batch, **keys})
    note_training(capture, stretch_in(keys))

    def labelled(request: _native.Request) -> Batch:
        return Batch(request.samples.reshape(-1, request.length), request.onsets >= 0, request.onsets)

    return _delivered(call, labelled)
