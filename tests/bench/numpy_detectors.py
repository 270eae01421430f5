"""The reference statistics in NumPy. Windows are rows."""

import time
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy_peer import WINDOW

BLOCK = 8
LAGS = 10


def blocks(windows: np.ndarray) -> np.ndarray:
    return np.asarray((abs(windows) ** 2).reshape(len(windows), -1, BLOCK).mean(-1))


def excise(windows: np.ndarray) -> np.ndarray:
    power = blocks(windows)
    median = np.median(sliding_window_view(np.pad(power, [(0, 0), (4, 4)], "reflect"), 9, -1), -1)
    gains = np.sqrt(np.where(power > 2.5 * median, median / np.maximum(power, 1e-30), 1))
    return np.asarray(windows * np.repeat(gains, BLOCK, -1))


def periodogram(windows: np.ndarray) -> np.ndarray:
    return np.asarray(abs(np.fft.fft(windows)) ** 2 / windows.shape[-1])


def weigh(windows: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    weights = 1 / spectrum**2
    return np.fft.ifft(np.fft.fft(windows) * np.sqrt(weights / weights.mean()))


def arrival(windows: np.ndarray, snr: float = 0.01) -> np.ndarray:
    ratios = BLOCK * (blocks(windows) * snr / (1 + snr) - np.log1p(snr))
    tails = np.cumsum(ratios[:, ::-1], -1)
    return np.asarray(np.logaddexp.reduce(tails, -1) - np.log(tails.shape[-1]))


def band(windows: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    inside = abs(np.fft.fftfreq(WINDOW)) < 1 / 16
    whitened = periodogram(windows) / spectrum
    return np.asarray(whitened[:, inside].mean(-1) / whitened[:, ~inside].mean(-1))


def covariance(windows: np.ndarray) -> np.ndarray:
    centred = windows - windows.mean(-1, keepdims=True)
    row = np.stack([(centred[:, : WINDOW - lag].conj() * centred[:, lag:]).mean(-1) for lag in range(LAGS)], -1)
    lag = np.subtract.outer(np.arange(LAGS), np.arange(LAGS))
    values = row[:, np.abs(lag).astype(int)]
    return np.where(lag >= 0, values, values.conj())


def cav(windows: np.ndarray) -> np.ndarray:
    matrices = covariance(windows)
    return np.asarray(abs(matrices).sum((-1, -2)) / LAGS / abs(matrices[:, 0, 0]))


def eigenvalue_ratio(windows: np.ndarray, below: Callable[..., np.ndarray]) -> np.ndarray:
    values = abs(np.linalg.eigvalsh(covariance(windows)))
    return np.asarray(values.max(-1) / below(values, -1))


def rates() -> dict[str, float]:
    """Samples per second, by the flags that do the same job."""
    windows = np.random.default_rng(1).standard_normal((256, 2 * WINDOW)).view(np.complex128)
    spectrum = periodogram(windows).mean(0)
    jobs: dict[str, Callable[[], np.ndarray]] = {
        "--detector arrival": lambda: arrival(windows),
        "--condition pulses": lambda: blocks(excise(windows)).mean(-1),
        "--condition spectrum": lambda: blocks(weigh(windows, spectrum)).mean(-1),
        "--detector arrival --condition pulses,spectrum": lambda: arrival(weigh(excise(windows), spectrum)),
        "--detector band": lambda: band(windows, spectrum),
        "--detector cav": lambda: cav(windows),
        "--detector mme": lambda: eigenvalue_ratio(windows, np.min),
        "--detector met": lambda: eigenvalue_ratio(windows, np.sum),
    }

    def rate(job: Callable[[], np.ndarray]) -> float:
        start = time.perf_counter()
        job()
        return windows.size / (time.perf_counter() - start)

    return {flags: max(rate(job) for _ in range(3)) for flags, job in jobs.items()}
