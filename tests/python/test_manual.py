import json
import os
import subprocess
import sys
from pathlib import Path

import fdsense
from IPython.core.interactiveshell import InteractiveShell

DOCS = Path(__file__).parents[2] / "docs"


def test_the_manual_s_page_and_the_example_run():
    os.symlink(DOCS.parent / "captures", "captures")
    blocks = (DOCS / "python.md").read_text().split("```python\n")[1:]
    assert len(blocks) >= 3
    exec("".join(block.split("```")[0] for block in blocks), {})
    printed = subprocess.check_output([sys.executable, DOCS / "examples/learned_detector.py"], text=True)
    rates = {row.split()[0]: float(row.split()[2]) for row in printed.splitlines() if "  off  " in row}
    assert rates["learned"] < rates["energy"] and "arrival" in rates


def test_the_notebook_runs(monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", os.getcwd())
    shell, shown = InteractiveShell.instance(), []
    for cell in json.loads((DOCS / "examples/tour.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            run = shell.run_cell("".join(cell["source"]))
            run.raise_error()
            shown.append(shell.display_formatter.format(run.result)[0])
    assert "<svg" in shown[0]["text/html"] and "late_energy" in shown[3]["text/html"]
    assert len(shell.user_ns["curves"]) == 12


def test_the_reference_names_all_that_is_public():
    pages = (DOCS / "python-reference.md").read_text() + (DOCS / "python.md").read_text()
    classes = (fdsense.results.Result, fdsense.Canceller)
    members = [name for kind in classes for name in vars(kind) if not name.startswith("_")]
    for name in [*fdsense.__all__, *fdsense.detectors.__all__, *fdsense.radio.__all__, *members]:
        assert name in pages or name == "__version__"
