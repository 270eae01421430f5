"""What the blocks share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdsense._errors import BadArgument

# Samples in one call of the library, so that Ctrl-C is seen, and a converted copy stays small.
PIECE = 1 << 22


def complex_array(samples: ArrayLike, name: str) -> NDArray[Any]:
    """A block has no gaps, so a masked sample becomes NaN."""
    array = np.asanyarray(samples)
    if array.dtype.kind != "c":
        raise BadArgument(f"`{name}` is {array.dtype}, and not complex\nhelp: join I and Q, as in `i + 1j * q`")
    return np.asarray(array.filled(np.nan) if isinstance(array, np.ma.MaskedArray) else array)
