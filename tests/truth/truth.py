"""The true figures, counted from trials."""

from dataclasses import dataclass, replace

import numpy as np
from curve import Curve
from fusion import fused
from numpy.random import Generator
from scenario import TARGET_PD, Scenario
from streams import Reals
from thresholds import forecasts, theory
from throughput import throughput
from timeline import on_timeline
from trials import Trials
from uncertain import Truth, binomial_scatter, pooled

SEARCH_RANGE_DB = 30.0


@dataclass(frozen=True)
class Figures:
    """All but the curve have the names of fdsense's JSON."""

    pf: Truth
    pd: Truth
    throughput: Truth
    auc: Truth
    timeline_throughput: Truth
    primary_overlap: Truth
    curve: Curve


def on_target(scenario: Scenario, idle: Reals, arrival: Reals) -> float:
    if scenario.target_pf is None:
        return float(np.quantile(arrival, 1 - TARGET_PD))
    return float(np.quantile(idle, 1 - scenario.target_pf))


def tracked_floors(scenario: Scenario, trials: Trials) -> Reals:
    idle = fused(scenario, trials.idle)
    return forecasts(idle) if scenario.rule == "tracking" else np.ones_like(idle)


def true_figures(rng: Generator, scenario: Scenario, trials: Trials, extra_db: float = 0.0) -> Figures:
    """For a PU that is `extra_db` stronger than the one that the trials were made with."""
    scenario = replace(scenario, pu_snr_db=scenario.pu_snr_db + extra_db)
    floors = tracked_floors(scenario, trials)
    idle = fused(scenario, trials.idle) / floors
    arrival = fused(scenario, trials.arrival(extra_db)) / floors
    switching = fused(scenario, trials.switching(extra_db)) / floors
    weights = np.exp(trials.arrival_time / scenario.mean_active)
    law = theory(rng, scenario) if scenario.rule == "theory" else None

    def from_rates(pf: float, weighted_pd: float, free_and_on: float, free_and_off: float) -> dict[str, float]:
        timeline = on_timeline(scenario, pf, free_and_on, free_and_off)
        return {
            "throughput": throughput(scenario, pf, weighted_pd),
            "timeline_throughput": timeline.throughput,
            "primary_overlap": timeline.overlap,
        }

    def measure(rows: slice) -> dict[str, float]:
        if law is None:
            threshold = on_target(scenario, idle[rows], arrival[rows])
        elif scenario.captured:
            threshold = law.threshold / law.floor * float(trials.idle[rows].mean())
        else:
            threshold = law.threshold
        pf = float(np.mean(idle[rows] > threshold))
        detected = arrival[rows] > threshold
        weighted_pd = float(np.mean(detected * weights[rows]))
        free, ends_on = switching[rows] <= threshold, trials.ends_on[rows]
        figures = from_rates(pf, weighted_pd, float(np.mean(free & ends_on)), float(np.mean(free & ~ends_on)))
        return {"pf": pf, "pd": float(detected.mean())} | figures

    passes, rounds = idle.shape
    whole = measure(slice(None))
    each = [measure(slice(row, row + 1)) for row in range(passes)]
    # A pass that sets its own threshold meets the target exactly, and so hides the scatter of counting that rate.
    least = {name: binomial_scatter(whole[name], rounds) for name in ["pf", "pd"]}
    by_pf, by_pd = from_rates(least["pf"], 0, 0, 0), from_rates(0, least["pd"], least["pd"], 0)
    for name, base in from_rates(0, 0, 0, 0).items():
        least[name] = float(np.hypot(by_pf[name] - base, by_pd[name] - base))
    found = {name: pooled(value, [one[name] for one in each], least[name]) for name, value in whole.items()}
    if law is None:
        found[scenario.targeted] = replace(found[scenario.targeted], value=scenario.target, error=0.0)
    curve = Curve(idle, arrival)
    return Figures(**found, auc=curve.area(), curve=curve)


def true_min_snr(scenario: Scenario, trials: Trials, max_pf: float) -> Truth:
    """The weakest PU, in dB, that the threshold for `max_pf` finds as often as the target asks."""
    floors = tracked_floors(scenario, trials)

    def search(rows: slice) -> float:
        part = trials.part(rows)
        thresholds = floors[rows] * np.quantile(fused(scenario, part.idle) / floors[rows], 1 - max_pf)
        low = -SEARCH_RANGE_DB
        high = SEARCH_RANGE_DB
        while high - low > 0.002:
            middle = (low + high) / 2
            if np.mean(fused(scenario, part.arrival(middle)) > thresholds) >= TARGET_PD:
                high = middle
            else:
                low = middle
        return scenario.pu_snr_db + high

    return pooled(search(slice(None)), [search(slice(row, row + 1)) for row in range(len(floors))])
