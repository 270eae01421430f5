"""The true figures, counted from trials."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scenario import TARGET_PD, Scenario
from streams import Reals
from thresholds import forecasts, theory
from throughput import throughput
from trials import Trials

SEARCH_RANGE_DB = 30.0


@dataclass(frozen=True)
class Truth:
    value: float
    # The standard error of `value`.
    error: float = 0.0
    # The standard deviation of a sound measurement from one pass, where that is known.
    scatter: float | None = None


@dataclass(frozen=True)
class Figures:
    pf: Truth
    pd: Truth
    throughput: Truth


def pooled(value: float, by_pass: list[float], least_scatter: float = 0.0) -> Truth:
    scatter = max(float(np.std(by_pass, ddof=1)), least_scatter)
    return Truth(value, error=scatter / len(by_pass) ** 0.5, scatter=scatter)


def counted(hits: int, trials: int) -> Truth:
    """A rate. Two more hits keep its error from vanishing when there are few."""
    return Truth(hits / trials, error=(hits + 2) ** 0.5 / trials)


def binomial_scatter(rate: float, trials: int) -> float:
    return float((rate * (1 - rate) / trials + 1 / trials**2) ** 0.5)


def on_target(arrival: Reals) -> float:
    return float(np.quantile(arrival, 1 - TARGET_PD))


def true_figures(rng: Generator, scenario: Scenario, trials: Trials, extra_db: float = 0.0) -> Figures:
    """For a PU that is `extra_db` stronger than the one that the trials were made with."""
    scenario = replace(scenario, pu_snr_db=scenario.pu_snr_db + extra_db)
    floors = forecasts(trials.idle) if scenario.rule == "tracking" else 1.0
    idle = trials.idle / floors
    arrival = trials.arrival(extra_db) / floors
    weights = np.exp(trials.arrival_time / scenario.mean_active)
    law = theory(rng, scenario) if scenario.rule == "theory" else None

    def measure(rows: slice) -> dict[str, float]:
        if law is None:
            threshold = on_target(arrival[rows])
        elif scenario.captured:
            threshold = law.threshold / law.floor * float(idle[rows].mean())
        else:
            threshold = law.threshold
        pf = float(np.mean(idle[rows] > threshold))
        detected = arrival[rows] > threshold
        weighted_pd = float(np.mean(detected * weights[rows]))
        return {"pf": pf, "pd": float(detected.mean()), "throughput": throughput(scenario, pf, weighted_pd)}

    passes, rounds = idle.shape
    whole = measure(slice(None))
    each = [measure(slice(row, row + 1)) for row in range(passes)]
    pf = pooled(whole["pf"], [one["pf"] for one in each], binomial_scatter(whole["pf"], rounds))
    pd = pooled(whole["pd"], [one["pd"] for one in each], binomial_scatter(whole["pd"], rounds))
    if law is None:
        pd = replace(pd, value=TARGET_PD, error=0.0)
    cost_of_pf = throughput(scenario, 0, TARGET_PD) - throughput(scenario, 1, TARGET_PD)
    least_scatter = cost_of_pf * binomial_scatter(whole["pf"], rounds)
    return Figures(pf, pd, pooled(whole["throughput"], [one["throughput"] for one in each], least_scatter))


def true_min_snr(scenario: Scenario, trials: Trials, max_pf: float) -> Truth:
    """The weakest PU, in dB, that the threshold for `max_pf` finds as often as the target asks."""
    floors = forecasts(trials.idle) if scenario.rule == "tracking" else np.ones_like(trials.idle)
    relative = Trials(trials.idle / floors, trials.arrival_time, trials.cross / floors, trials.primary / floors)

    def search(rows: slice) -> float:
        part = Trials(relative.idle[rows], relative.arrival_time[rows], relative.cross[rows], relative.primary[rows])
        threshold = np.quantile(part.idle, 1 - max_pf)
        low = -SEARCH_RANGE_DB
        high = SEARCH_RANGE_DB
        while high - low > 0.002:
            middle = (low + high) / 2
            if np.mean(part.arrival(middle) > threshold) >= TARGET_PD:
                high = middle
            else:
                low = middle
        return scenario.pu_snr_db + high

    return pooled(search(slice(None)), [search(slice(row, row + 1)) for row in range(len(floors))])
