"""Arrays and iterators, as sources of samples that stand in for a file."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fdsense._errors import BadArgument

# 1 MB: few calls into Python, and still within the cache.
CHUNK = 1 << 17


@dataclass(frozen=True)
class Gap:
    """An iterator yields this where samples were lost, so that no window spans the break."""

    lost: int = 0


class Samples(np.ndarray[Any, np.dtype[np.complex64]]):
    """An array with its sample rate. A contiguous slice keeps the rate; any other derived array does not."""

    sample_rate_hz: float | None = None
    center_frequency_hz: float | None = None
    _doubts: tuple[dict[str, Any], ...] = ()
    """The warnings from reading them, which apply to every result from them."""

    def __getitem__(self, index: Any) -> Any:
        part = super().__getitem__(index)
        if isinstance(index, slice) and index.step in (None, 1):
            part.__dict__.update(self.__dict__)
        return part

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False, /) -> Any:
        return array[()] if array.ndim == 0 else np.asarray(array)


Capture: TypeAlias = str | os.PathLike[str] | NDArray[Any] | Iterable[NDArray[Any] | Gap]


def _checked(array: Any) -> Any:
    """Anything that can be sliced as an array can, such as an HDF5 dataset, stays where it is."""
    if not isinstance(getattr(array, "dtype", None), np.dtype) or hasattr(array, "index"):
        array = np.asarray(array)
    if array.dtype.kind != "c":
        raise BadArgument(
            f"the samples are {array.dtype}, and not complex\n"
            "help: join I and Q, as in `i + 1j * q`, scaled so that 1 is full scale"
        )
    if sum(length > 1 for length in array.shape) > 1:
        raise BadArgument(f"the samples have the shape {array.shape}\nhelp: pass one channel, as a flat array")
    return array if len(array.shape) == 1 else np.asarray(array).reshape(-1)


def _contiguous(piece: Any) -> NDArray[np.complex64]:
    """A view, where it is complex64 already."""
    return np.require(piece, np.complex64, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


class ArraySource:
    name = "array"

    def __init__(self, array: Any) -> None:
        self.array = _checked(array)
        self.length: int | None = self.array.shape[0]

    def chunk(self, start: int) -> NDArray[np.complex64] | Gap:
        return _contiguous(self.array[start : start + CHUNK])


class IteratorSource:
    name = "iterator"

    def __init__(self, pieces: Iterable[Any]) -> None:
        self.chunks = self._chunks_of(pieces)
        self.length: int | None = None

    @staticmethod
    def _chunks_of(pieces: Iterable[Any]) -> Iterator[NDArray[np.complex64] | Gap]:
        for piece in pieces:
            if isinstance(piece, Gap):
                yield piece
                continue
            array = _checked(piece)
            for start in range(0, array.shape[0], CHUNK):
                yield _contiguous(array[start : start + CHUNK])

    def chunk(self, start: int) -> NDArray[np.complex64] | Gap:
        return next(self.chunks, np.empty(0, np.complex64))


Source: TypeAlias = ArraySource | IteratorSource


def is_path(capture: object) -> bool:
    return isinstance(capture, str | os.PathLike)


def source_of(capture: object) -> Source:
    is_list_of_numbers = isinstance(capture, list | tuple) and all(np.isscalar(first) for first in capture[:1])
    if hasattr(capture, "__array__") or is_list_of_numbers:
        return ArraySource(capture)
    if isinstance(capture, Iterable) and not isinstance(capture, bytes):
        return IteratorSource(capture)
    raise BadArgument(
        f"a {type(capture).__name__} is not a capture\nhelp: pass a path, an array or an iterator of arrays"
    )
