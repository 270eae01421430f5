"""Runs fdsense, and reads what it says."""

import json
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

REFUSED = 2
TIME_LIMIT = 120

Json = dict[str, Any]


class Failed(Exception):
    """fdsense gave no result."""


class Refused(Failed):
    """fdsense called the input bad."""


@dataclass(frozen=True)
class Doubt:
    code: str
    undermines: frozenset[str]


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float
    trials: int | None = None


def estimate(found: Json) -> Estimate:
    return Estimate(found["value"], found["low"], found["high"], found.get("trials"))


def doubts(result: Json) -> list[Doubt]:
    return [Doubt(warning["code"], frozenset(warning.get("undermines", []))) for warning in result["warnings"]]


@dataclass
class Tool:
    binary: Path
    folder: Path
    # Every command so far, as a shell would take it in `folder`.
    history: list[str] = field(default_factory=list)

    def run(self, words: list[str], flags: dict[str, str], piped: str | None = None) -> Json:
        line = [str(self.binary), *words, *(word for pair in flags.items() for word in pair), "--json"]
        self.history.append((f"cat {piped} | " if piped else "") + shlex.join(line))
        given = (self.folder / piped).read_bytes() if piped else b""
        try:
            done = subprocess.run(line, cwd=self.folder, input=given, capture_output=True, timeout=TIME_LIMIT)
        except subprocess.TimeoutExpired as error:
            raise Failed(f"still running after {TIME_LIMIT} s") from error
        message = done.stderr.decode(errors="replace").strip()
        if done.returncode == REFUSED:
            raise Refused(message.partition("\n")[0])
        if done.returncode != 0:
            raise Failed(f"exit code {done.returncode}: {message}")
        result: Json = json.loads(done.stdout)
        return result
