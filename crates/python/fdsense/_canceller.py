"""The self-interference canceller as a streaming block."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdsense import _native
from fdsense._blocks import PIECE, complex_array
from fdsense._captures import contiguous
from fdsense._errors import BadArgument


class Canceller:
    """The adaptive digital self-interference (SI) canceller, which keeps its state from one call to the next.

    It finds the delay by itself, up to 4096 samples. It cannot look ahead, so the SI must not precede its reference.
    With `nonlinear`, it also cancels the IQ image and the amplifier's distortion.
    """

    unsettled_samples: int
    """How many leading samples of the last residual may still hold SI, because the canceller had not settled."""

    def __init__(self, taps: int = 32, nonlinear: bool = True) -> None:
        try:
            self._canceller = _native.Canceller(taps, bool(nonlinear))
        except (ValueError, OverflowError) as error:
            cure = str(error).partition("help: ")[2] or "give the length of the filter, such as 32"
            raise BadArgument(f"`taps` is out of range at {taps}\nhelp: {cure}") from None
        self.unsettled_samples = 0

    def process(self, received: ArrayLike, reference: ArrayLike) -> NDArray[np.complex64]:
        """The residual: `received` without the SI and the DC. `reference` is what was sent at the same time."""
        ours, theirs = complex_array(received, "received"), complex_array(reference, "reference")
        if ours.ndim != 1 or ours.shape != theirs.shape:
            raise BadArgument(
                f"`received` has the shape {ours.shape}, and `reference` {theirs.shape}\n"
                "help: pass two flat arrays of the same length"
            )
        residual = np.empty(len(ours), np.complex64)
        self.unsettled_samples = 0
        for start in range(0, len(ours), PIECE):
            piece = slice(start, start + PIECE)
            if unsettled := self._canceller.process(
                contiguous(ours[piece]), contiguous(theirs[piece]), residual[piece]
            ):
                self.unsettled_samples = start + unsettled
        return residual

    def note_gap(self) -> None:
        """Says that samples of both signals were lost before the next call. It keeps its weights, and checks them."""
        self._canceller.note_gap()

    @property
    def delay_samples(self) -> int | None:
        """From the reference to the strongest path. `None` until the SI has been found."""
        return self._canceller.delay()
