import json
import subprocess

import matplotlib
import numpy as np
import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_configure(config):
    matplotlib.use("Agg")
    config.addinivalue_line("filterwarnings", "ignore::fdsense.FdsenseWarning")


@pytest.fixture
def command():
    """The JSON of the command that came in the same wheel."""
    return lambda line: json.loads(subprocess.check_output(["fdsense", *line.split(), "--json"]))


@pytest.fixture
def noise():
    return 0.01 * np.random.default_rng(1).standard_normal(1_200_000, dtype=np.float32).view(np.complex64)
