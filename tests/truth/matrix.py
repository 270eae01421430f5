"""Checks numbered combinations of features, and sums up what became of their figures."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import detecting
import numpy as np
from combination import Combination, draw
from judge import Verdict
from measuring import Measuring
from tool import Failed, Refused, Tool

# These tell of the answer or of the run's end, and not of a doubt.
HARMLESS = {"corner", "noise_ran_out"}


@dataclass(frozen=True)
class Outcome:
    combination: Combination
    commands: list[str]
    verdict: Verdict


def of_several_sensors(combination: Combination) -> set[str]:
    """Theory takes them to be independent, so its threshold may miss the target even on ideal samples."""
    scenario = combination.scenario
    if scenario.sensors == 1:
        return set()
    allowed = {"dependent_sensors", "target_missed"} if scenario.rule == "theory" else {"dependent_sensors"}
    # A sum of these gains has no simple law, and fdsense says that it approximates it.
    if scenario.fusion == "sum" and (scenario.impairments.rician_k or scenario.impairments.pu_shadowing_db):
        allowed.add("laws_do_not_hold")
    return allowed


def judge(tool: Tool, combination: Combination) -> Verdict:
    # A stream apart from the one that drew the combination.
    rng = np.random.default_rng([combination.number, 1])
    verdict = Verdict()
    measuring = Measuring(rng, tool, combination, verdict)
    checks: dict[str, Callable[[], None]] = {
        "run": measuring.run_or_replay,
        "replay": measuring.run_or_replay,
        "compare": measuring.compare,
        "mac": measuring.mac,
        "sensitivity": measuring.sensitivity,
        "optimize": measuring.optimize,
        "sweep": measuring.sweep,
        "detect": partial(detecting.check, rng, tool, combination, verdict),
    }
    try:
        checks[combination.command]()
    except Failed as error:
        # Every drawn input is valid, but no setting need meet the optimiser's limit.
        limit = "P_f" if combination.scenario.target_pf is None else "collision ratio"
        if isinstance(error, Refused) and combination.command == "optimize" and limit in str(error):
            verdict.refusal = str(error)
        else:
            verdict.failures.append(f"no result: {error}")
    if combination.clean:
        allowed = HARMLESS | of_several_sensors(combination)
        if combination.command == "optimize" and combination.scenario.target_pf is not None:
            # `--max-overlap` adds listen-and-talk as a baseline, and this doubts only that.
            allowed.add("busy_primary")
        verdict.forbid_all_but(allowed)
    return verdict


def outcome(binary: Path, keep: Path | None, number: int) -> Outcome:
    combination = draw(number)
    with tempfile.TemporaryDirectory() as folder:
        tool = Tool(binary, Path(folder))
        verdict = judge(tool, combination)
        if keep:
            shutil.copytree(folder, keep / str(number), dirs_exist_ok=True)
    return Outcome(combination, tool.history, verdict)


def show(found: Outcome, verbose: bool) -> None:
    verdict = found.verdict
    if not (verdict.failures or verdict.refusal or verbose):
        return
    lines = [f"$ {command}" for command in found.commands]
    lines += [f"WRONG: {failure}" for failure in verdict.failures]
    if verdict.refusal:
        lines.append(f"refused: {verdict.refusal}")
    if verbose:
        lines += [f"covered: {figure}" for figure in verdict.covered]
    lines.append(f"warnings: {', '.join(doubt.code for doubt in verdict.doubts) or 'none'}")
    print(found.combination, *lines, sep="\n    ", end="\n\n", flush=True)


def sum_up(outcomes: list[Outcome]) -> None:
    verdicts = [found.verdict for found in outcomes]
    excused = Counter(excuse for verdict in verdicts for excuse in verdict.excused)
    clean = sum(found.combination.clean for found in outcomes)
    refused = sum(verdict.refusal is not None for verdict in verdicts)
    print(f"{len(outcomes)} combinations, of which {clean} are clean and {refused} were refused")
    print(f"{sum(len(verdict.covered) for verdict in verdicts)} figures cover their truth")
    print(f"{excused.total()} are amiss, and a warning names them")
    for excuse, count in excused.most_common():
        print(f"    {count} {excuse}")
    failed = [str(found.combination.number) for found in outcomes if found.verdict.failures]
    print(f"{sum(len(verdict.failures) for verdict in verdicts)} failures")
    if failed:
        print(f"    in combinations {', '.join(failed)}")
        print(f"    `matrix --first {failed[0]} --count 1 --keep DIR` leaves that one's inputs in DIR/{failed[0]}")


def check(binary: Path, numbers: range, jobs: int, keep: Path | None, verbose: bool) -> bool:
    outcomes = []
    with ProcessPoolExecutor(jobs) as pool:
        for found in pool.map(partial(outcome, binary, keep), numbers):
            show(found, verbose)
            outcomes.append(found)
    sum_up(outcomes)
    return not any(found.verdict.failures for found in outcomes)
