"""Arrays and iterators, as sources of samples that stand in for a file."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fdsense._errors import BadArgument
from fdsense._masks import Gaps, gaps_in

# 1 MB: few calls into Python, and still within the cache.
CHUNK = 1 << 17


@dataclass(frozen=True)
class Gap:
    """An iterator yields this where samples were lost, so that no window spans the break."""

    lost: int = 0


class Samples(np.ndarray[Any, np.dtype[np.complex64]]):
    """An array with its sample rate.

    A contiguous slice, a copy, a pickle and arithmetic in place keep the rate. Any other derived array does not.
    """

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
        if array is self:
            return self
        return array[()] if array.ndim == 0 else np.asarray(array)

    def copy(self, order: Any = "C") -> Any:
        copied = super().copy(order)
        vars(copied).update(vars(self))
        return copied

    def __copy__(self) -> Any:
        return self.copy("K")

    def __deepcopy__(self, memo: object, /) -> Any:
        return self.copy("K")

    def __reduce_ex__(self, protocol: SupportsIndex, /) -> tuple[Any, ...]:
        return _restored, (np.asarray(self), vars(self))


def _restored(array: NDArray[np.complex64], facts: dict[str, Any]) -> Samples:
    samples = array.view(Samples)
    vars(samples).update(facts)
    return samples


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
    return array if len(array.shape) == 1 else np.asanyarray(array).ravel()


def contiguous(piece: Any) -> NDArray[np.complex64]:
    """A view, where it is complex64 already."""
    return np.require(piece, np.complex64, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


class ArraySource:
    name = "array"

    def __init__(self, array: Any) -> None:
        self.array = _checked(array)
        self.gaps: Gaps | None = gaps_in(self.array)
        self.length: int | None = self.array.shape[0] - (self.gaps.lost if self.gaps else 0)

    def chunk(self, start: int) -> NDArray[np.complex64] | Gap:
        """Empty at the end."""
        gap_start, gap_end = self.gaps.next_from(start) if self.gaps else (start + CHUNK,) * 2
        if gap_start <= start < gap_end:
            return Gap(gap_end - start)
        return contiguous(self.array[start : min(start + CHUNK, gap_start)])


class IteratorSource:
    name = "iterator"

    def __init__(self, pieces: Iterable[Any]) -> None:
        self.chunks = self._chunks_of(pieces)
        self.gaps: Gaps | None = None
        self.length: int | None = None
        self.needs_indices_for = ""

    def _chunks_of(self, pieces: Iterable[Any]) -> Iterator[NDArray[np.complex64] | Gap]:
        for piece in pieces:
            if isinstance(piece, Gap):
                yield piece
                continue
            source, start = ArraySource(piece), 0
            if source.gaps and self.needs_indices_for:
                raise BadArgument(
                    f"`{self.needs_indices_for}` cannot be matched to an iterator with masked samples\n"
                    "help: pass one masked array"
                )
            while start < source.array.shape[0]:
                chunk = source.chunk(start)
                start += chunk.lost if isinstance(chunk, Gap) else len(chunk)
                yield chunk

    def chunk(self, start: int) -> NDArray[np.complex64] | Gap:
        return next(self.chunks, np.empty(0, np.complex64))


Source: TypeAlias = ArraySource | IteratorSource


def is_path(capture: object) -> bool:
    return isinstance(capture, str | os.PathLike)


def short_capture(capture: Any) -> Any:
    """The noise alone, or a PU's waveform. As in a NumPy file, I and Q may be two columns, also of integers."""
    array = np.asanyarray(capture)
    if array.dtype.kind not in "if" or array.ndim != 2 or 2 not in array.shape:
        return array
    i, q = array.T if array.shape[1] == 2 else array
    return (i + 1j * q) / (2.0 ** (8 * array.itemsize - 1) if array.dtype.kind == "i" else 1)


def source_of(capture: object) -> Source:
    is_list_of_numbers = isinstance(capture, list | tuple) and all(np.isscalar(first) for first in capture[:1])
    if hasattr(capture, "__array__") or is_list_of_numbers:
        return ArraySource(capture)
    if isinstance(capture, Iterable) and not isinstance(capture, bytes):
        return IteratorSource(capture)
    raise BadArgument(
        f"a {type(capture).__name__} is not a capture\nhelp: pass a path, an array or an iterator of arrays"
    )
