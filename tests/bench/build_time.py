"""A clean release build, beside that of version 0.1.0."""

import resource
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from timing import show

FIRST_RELEASE = "63e4392"


@dataclass
class Build:
    seconds: float
    cpu_seconds: float


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def build_clean(source: Path, target: Path) -> Build:
    subprocess.run(["cargo", "fetch", "--quiet", "--locked"], cwd=source, check=True)
    command = ["cargo", "build", "--quiet", "--release", "--locked", "--target-dir", str(target)]
    start = time.perf_counter()
    cpu_start = children_cpu_seconds()
    subprocess.run(command, cwd=source, check=True)
    return Build(seconds=time.perf_counter() - start, cpu_seconds=children_cpu_seconds() - cpu_start)


def build() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", "--prefix", "old/", FIRST_RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        old = build_clean(folder / "old", folder / "old-target")
        new = build_clean(Path.cwd(), folder / "new-target")
    share = f"{new.cpu_seconds / old.cpu_seconds:.2f} of 0.1.0's {old.cpu_seconds:.0f}"
    show("clean release build", f"{new.seconds:.0f} s, and {new.cpu_seconds:.0f} s of CPU time, {share}")
