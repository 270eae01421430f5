"""A true value, and how well the brute force knows it."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Truth:
    value: float
    # The standard error of `value`.
    error: float = 0.0
    # The standard deviation of a sound measurement from one pass, where that is known.
    scatter: float | None = None


def pooled(value: float, by_pass: list[float], least_scatter: float = 0.0) -> Truth:
    scatter = max(float(np.std(by_pass, ddof=1)), least_scatter)
    return Truth(value, error=scatter / len(by_pass) ** 0.5, scatter=scatter)


def counted(hits: int, trials: int) -> Truth:
    """A rate. Two more hits keep its error from vanishing when there are few."""
    return Truth(hits / trials, error=(hits + 2) ** 0.5 / trials)


def binomial_scatter(rate: float, trials: int) -> float:
    return float((rate * (1 - rate) / trials + 1 / trials**2) ** 0.5)
