"""The true ROC and the area under it, counted from the statistics of trials."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from streams import Reals
from uncertain import Truth, binomial_scatter, pooled


def share_over(ordered: Reals, levels: Reals | float) -> Reals:
    """A tie counts as half."""
    below = np.searchsorted(ordered, levels, "left") + np.searchsorted(ordered, levels, "right")
    return np.asarray(1 - below / (2 * len(ordered)))


@dataclass(frozen=True)
class Curve:
    """Each row of statistics is one pass."""

    idle: Reals
    arrival: Reals

    @cached_property
    def ordered_idle(self) -> Reals:
        return np.sort(self.idle, axis=None)

    @cached_property
    def ordered_arrival(self) -> Reals:
        return np.sort(self.arrival, axis=None)

    def pf_at(self, threshold: float) -> float:
        return float(share_over(self.ordered_idle, threshold))

    def pd_at(self, pf: float) -> float:
        threshold = self.ordered_idle[round((1 - pf) * (self.idle.size - 1))]
        return float(share_over(self.ordered_arrival, threshold))

    def true_pf(self, threshold: float) -> Truth:
        pf = self.pf_at(threshold)
        return pooled(pf, np.mean(self.idle > threshold, axis=1).tolist(), binomial_scatter(pf, self.idle.shape[1]))

    def true_pd(self, pf: float) -> Truth:
        pd = self.pd_at(pf)
        by_pass = np.mean(self.arrival > np.quantile(self.idle, 1 - pf, axis=1, keepdims=True), axis=1)
        return pooled(pd, by_pass.tolist(), binomial_scatter(pd, self.idle.shape[1]))

    def area(self) -> Truth:
        """DeLong's variance stands in for the passes' scatter, which is too small as both kinds share their noise."""
        outranked = share_over(self.ordered_arrival, self.ordered_idle)
        outranking = share_over(self.ordered_idle, self.ordered_arrival)
        passes, rounds = self.idle.shape
        scatter = float((outranked.var() + outranking.var()) / rounds + 1 / rounds**2) ** 0.5
        return Truth(float(outranked.mean()), error=scatter / passes**0.5, scatter=scatter)
