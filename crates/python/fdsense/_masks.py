"""A masked array's masked samples, as gaps. The library counts only the samples that it is given."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fdsense._errors import BadArgument


class Gaps:
    """The runs of masked samples."""

    def __init__(self, mask: NDArray[np.bool_]) -> None:
        self.mask = mask
        edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
        self.starts, self.ends = edges[::2], edges[1::2]
        self._lost_before = np.concatenate([[0], np.cumsum(self.ends - self.starts)])
        self.lost = int(self._lost_before[-1])

    def next_from(self, index: int) -> tuple[int, int]:
        """The first run that ends after `index`, or an empty one at the end."""
        place = int(np.searchsorted(self.ends, index, "right"))
        return (int(self.starts[place]), int(self.ends[place])) if place < len(self.ends) else (len(self.mask),) * 2

    def counted(self, index: int) -> int:
        """The unmasked samples before `index`."""
        place = int(np.searchsorted(self.ends, index, "right"))
        return min(index, self.next_from(index)[0]) - int(self._lost_before[place])

    def index_of(self, count: int) -> int:
        """The inverse of `counted`."""
        return count + int(self._lost_before[np.searchsorted(self.starts - self._lost_before[:-1], count, "right")])

    def counted_ranges(self, keyword: str, ranges: str) -> str:
        """`ranges` are indices into the array."""
        if ranges != "all" and not re.fullmatch(r"[\d, ]*(\.\.[\d, ]*)+", ranges):
            raise BadArgument(
                f"`{keyword}` is not in samples, and the array has masked ones\n"
                "help: give indices, as in `slice(0, 5000)`"
            )
        return re.sub(r"\d+", lambda index: str(self.counted(int(index[0]))), ranges)

    def spread(self, samples: NDArray[np.complex64]) -> NDArray[np.complex64]:
        """One sample for each unmasked one, back in their places."""
        whole: Any = np.ma.masked_array(np.zeros(len(self.mask), np.complex64), True)
        whole[np.flatnonzero(~self.mask)[: len(samples)]] = samples
        spread: NDArray[np.complex64] = whole
        return spread


def gaps_in(array: Any) -> Gaps | None:
    return Gaps(np.ma.getmaskarray(array)) if isinstance(array, np.ma.MaskedArray) and array.mask.any() else None
