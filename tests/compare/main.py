"""Runs every line of lines.txt with two builds of fdsense, and lists each difference in what they print and write."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[2]
REAL = CHECKOUT.parent / "shared/captures"
# Sums of floats may differ in their last bits when their order changes.
TOLERANCE = 1e-12
PROGRESS = re.compile(r"^ *(\d+% done|working for).*\n", re.MULTILINE)
# Wording may change between releases. Numbers, keys, codes and data files may not.
REWORDED = os.environ.get("REWORDED") == "1"
WORDING_KEYS = {"message", "core:description"} if REWORDED else set()
WORDING_FILES = {".html", ".svg", ".png"} if REWORDED else set()
OF_A_RADIO = re.compile(r"^(live|radio)")


@dataclass
class Output:
    exit_code: int
    printed: str
    errors: str


def prepare(folder: Path, binary: Path) -> None:
    (folder / "bin").mkdir(parents=True)
    (folder / "bin/fdsense").symlink_to(binary.resolve())
    shutil.copytree(CHECKOUT / "captures", folder / "captures")
    shutil.copytree(CHECKOUT / "tests/stored/format-1", folder / "stored")
    shutil.copy(CHECKOUT / "docs/scenarios/bench.toml", folder)


def run(line: str, folder: Path) -> Output:
    environment = os.environ | {"PATH": f"{folder / 'bin'}:{os.environ['PATH']}"}
    done = subprocess.run(line, shell=True, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    return Output(done.returncode, done.stdout, PROGRESS.sub("", done.stderr))


def differences(old: Any, new: Any, path: str, shape_only: bool) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        if list(old) != list(new):
            yield f"{path}: the keys {list(old)} became {list(new)}"
        for key in old.keys() & new.keys() - WORDING_KEYS:
            yield from differences(old[key], new[key], f"{path}/{key}", shape_only and key != "code")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (old_item, new_item) in enumerate(zip(old, new, strict=True)):
            yield from differences(old_item, new_item, f"{path}/{index}", shape_only)
    elif not is_same(old, new, shape_only):
        yield f"{path}: {old} became {new}"


def is_same(old: Any, new: Any, shape_only: bool) -> bool:
    if shape_only and not isinstance(old, list):
        return type(old) is type(new)
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=TOLERANCE)
    return bool(old == new)


def compare_line(line: str, old_folder: Path, new_folder: Path) -> Iterator[str]:
    on_radio = line.startswith("~")
    line = line.removeprefix("~ ").replace("REAL", str(REAL))
    old, new = (run(f"{line} --json", folder) for folder in (old_folder, new_folder))
    if old.exit_code != 0:
        print(f"Exit code {old.exit_code}, which is compared too: {line}", flush=True)
    if old.exit_code != new.exit_code:
        yield f"exit code {old.exit_code} became {new.exit_code}: {new.errors}"
    yield from differences(json.loads(old.printed or "{}"), json.loads(new.printed or "{}"), "", on_radio)
    if not on_radio and not REWORDED:
        old, new = (run(f"{line} --force", folder) for folder in (old_folder, new_folder))
        if old != new:
            yield f"the text\n{old.errors}{old.printed}became\n{new.errors}{new.printed}"


def compare_files(old_folder: Path, new_folder: Path) -> Iterator[str]:
    old_names, new_names = (
        {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()} - {Path("bin/fdsense")}
        for folder in (old_folder, new_folder)
    )
    for name in sorted(old_names ^ new_names):
        yield f"only one build wrote {name}"
    for name in sorted(old_names & new_names):
        if OF_A_RADIO.match(str(name)) or name.suffix in WORDING_FILES:
            continue
        old, new = ((folder / name).read_bytes() for folder in (old_folder, new_folder))
        if name.suffix == ".sigmf-meta":
            yield from differences(json.loads(old), json.loads(new), str(name), False)
        elif old != new:
            yield f"{name} differs"


def main(old_binary: Path, new_binary: Path, folder: Path) -> int:
    old_folder, new_folder = folder / "old", folder / "new"
    prepare(old_folder, old_binary)
    prepare(new_folder, new_binary)
    lines = [line for line in (Path(__file__).parent / "lines.txt").read_text().splitlines() if line[:1] != "#"]
    if not REAL.is_dir():
        print("The public captures are absent, so their lines do not run.")
        lines = [line for line in lines if "REAL" not in line]
    count = 0
    for line in lines:
        for difference in compare_line(line, old_folder, new_folder):
            print(f"{line}\n    {difference}", flush=True)
            count += 1
    for difference in compare_files(old_folder, new_folder):
        print(difference)
        count += 1
    print(f"{len(lines)} command lines, {count} differences")
    return int(count > 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        kept = Path(sys.argv[3]).resolve() if len(sys.argv) > 3 else Path(scratch)
        sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2]), kept))
