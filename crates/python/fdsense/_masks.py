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
        """The ends of `ranges` are indices into the array, or percentages of it."""
        if ranges.strip() == "all":
            return ranges
        counted = []
        for one in ranges.split(","):
            ends = [self._counted_end(keyword, end.strip()) for end in one.split("..")]
            if ends[0] and ends[0] == ends[-1]:
                raise BadArgument(f"`{keyword}` has no unmasked sample in {one}\nhelp: leave that range out")
            counted.append("..".join(ends))
        return ",".join(counted)

    def _counted_end(self, keyword: str, end: str) -> str:
        if re.fullmatch(r"\d+(\.\d+)?%", end):
            return str(self.counted(round(len(self.mask) * float(end[:-1]) / 100)))
        if end and not end.isdecimal():
            raise BadArgument(
                f"`{keyword}` has `{end}`, and the array has masked samples\n"
                "help: give indices, as in `slice(0, 5000)`, or percentages"
            )
        return end and str(self.counted(int(end)))

    def cut_out_of(self, reference: Any) -> Any:
        """A canceller's `reference`, without the samples that were sent during the gaps."""
        if not hasattr(reference, "__array__"):
            raise BadArgument(
                "the capture has masked samples, so its reference must be an array too\n"
                "help: get one from `fdsense.read`"
            )
        flat = np.asarray(reference).reshape(-1)
        if len(flat) == len(self.mask) - self.lost:
            return flat
        is_kept = np.ones(len(flat), bool)
        is_kept[: len(self.mask)] = ~self.mask[: len(flat)]
        return flat[is_kept]

    def spread(self, samples: NDArray[np.complex64]) -> NDArray[np.complex64]:
        """One sample for each unmasked one, back in their places."""
        whole: Any = np.ma.masked_array(np.zeros(len(self.mask), np.complex64), True)
        whole[np.flatnonzero(~self.mask)[: len(samples)]] = samples
        spread: NDArray[np.complex64] = whole
        return spread


def gaps_in(array: Any) -> Gaps | None:
    return Gaps(np.ma.getmaskarray(array)) if isinstance(array, np.ma.MaskedArray) and array.mask.any() else None
