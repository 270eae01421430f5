"""`fdsense run --cancel` in NumPy: least squares on as many weights, as seldom, and with no gain to follow."""

import time

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Samples = NDArray[np.complex64]

BLOCK = 8192
BLOCKS_BETWEEN_FITS = 64
TAPS = 32
HIGHER_TAPS = 7
AMPLITUDE = 100


def terms(sent: Samples, is_nonlinear: bool) -> list[Samples]:
    """Each starts as many samples before the block as it has taps, less one."""
    if not is_nonlinear:
        return [sent]
    size = np.abs(sent)
    higher = [sent * size**degree for degree in [1, 3, 4, 5, 6]] + [sent * np.roll(size, by) ** 2 for by in [-1, 1]]
    return [sent, sent * size**2, sent.conj(), *(term[TAPS - HIGHER_TAPS :] for term in higher)]


def fit(signals: list[Samples], received: Samples) -> list[Samples]:
    columns = [sliding_window_view(signal, len(signal) - BLOCK + 1)[:, ::-1] for signal in signals]
    matrix = np.hstack(columns).astype(np.complex128)
    weights = np.linalg.solve(matrix.conj().T @ matrix, matrix.conj().T @ received).astype(np.complex64)
    return np.split(weights, np.cumsum([len(part.T) for part in columns])[:-1])


def cancel(is_nonlinear: bool, blocks: int = 4 * BLOCKS_BETWEEN_FITS) -> tuple[float, float]:
    """Returns samples per second, and the power that is left over the noise's."""
    random = np.random.Generator(np.random.SFC64(1))

    def draw(count: int) -> Samples:
        return (random.standard_normal(2 * count, np.float32) * np.float32(0.5**0.5)).view(np.complex64)

    paths = AMPLITUDE * draw(8)
    left = 0.0
    weights: list[Samples] = []
    start = time.perf_counter()
    for block in range(blocks):
        sent = draw(BLOCK + TAPS - 1)
        received = np.convolve(sent[TAPS - len(paths) :], paths, "valid") + draw(BLOCK)
        signals = terms(sent, is_nonlinear)
        if block % BLOCKS_BETWEEN_FITS == 0:
            weights = fit(signals, received)
        for signal, taps in zip(signals, weights, strict=True):
            received -= np.convolve(signal, taps, "valid")
        left += float(np.vdot(received, received).real)
    return blocks * BLOCK / (time.perf_counter() - start), left / (blocks * BLOCK)
