import inspect
import subprocess
import sys
import typing
from pathlib import Path

import fdsense
import pytest

FUNCTIONS = [getattr(fdsense, name) for name in fdsense.__all__ if inspect.isfunction(getattr(fdsense, name))]


@pytest.mark.parametrize("function", [*FUNCTIONS, fdsense.radio.calibrate, fdsense.radio.measure])
def test_help_lists_the_keywords_that_the_types_have(function):
    typed = typing.get_type_hints(getattr(fdsense.keywords, f"{function.__name__.title()}Keywords"))
    named = function.__code__.co_varnames[: function.__code__.co_argcount + function.__code__.co_kwonlyargcount]
    assert set(inspect.signature(function).parameters) == {*typed, *named} and len(typed) > 5
    assert all(f"{name} : " in function.__doc__ for name in typed)


def test_mypy_catches_a_misspelt_keyword_and_a_wrong_type():
    lines = [
        "import fdsense, numpy",
        "result = fdsense.run(pu_snr_db=-10, sensing_time='1ms', sensing_power_db=None, zeta_db=numpy.float32(-3))",
        "result.statistics.h0.mean() + result.roc.pf[0] + result.measured.pf.value",
        "fdsense.replay('x.cf32', idle=slice(0, 5), condition=['pulses'], noise_floor_dbfs=-60, check=True)",
        "fdsense.compare(detector=[fdsense.detectors.CAV(), lambda windows: abs(windows).max(axis=1)]).to_frame()",
        "fdsense.run(pu_snrr_db=-10)",
        "fdsense.run(pu_snr=-10)",
        "fdsense.model(trials=10)",
    ]
    Path("script.py").write_text("\n".join(lines))
    said = subprocess.run([sys.executable, "-m", "mypy", "script.py"], capture_output=True, text=True).stdout
    assert [line.split(":")[1] for line in said.splitlines() if ": error" in line] == ["6", "7", "8"], said


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: fdsense.run(trials="many"), "`trials`"),
        (lambda: fdsense.run(sensing_time_s=-1), "`sensing_time`"),
        (lambda: fdsense.run(check="yes"), "`check`"),
        (lambda: fdsense.run(report=True), "`report`"),
        (lambda: fdsense.replay("x.cf32", detections="d.csv"), "`detect_only`"),
        (
            lambda: fdsense.sweep(over={"zeta": [1, 2]}, precision=0.1, trials=5),
            "`precision` cannot be used with `trials`",
        ),
        (lambda: fdsense.mac(pareto_shape=2), '`pu_periods="pareto"`'),
    ],
)
def test_errors_name_keywords(call, named):
    with pytest.raises(ValueError) as raised:
        call()
    assert named in str(raised.value) and "--" not in str(raised.value)


def test_warnings_name_keywords():
    with pytest.warns(fdsense.FdsenseWarning, match='`law="exact"`'):
        fdsense.model(law="gaussian", sensing_time="10us")
