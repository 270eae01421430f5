"""Radios, through SoapySDR. In a package that was built without them, each function says how to get them."""

from fdsense import results
from fdsense._call import Call
from fdsense._commands import conclude
from fdsense._detector import Detector

__all__ = ["calibrate", "measure"]


def calibrate(**keys: object) -> results.Calibration:
    """Measures the floor, the delay and the leakage law, and saves them in `out`, or else in a new file here."""
    return conclude(Call("radio calibrate", None, keys), results.Calibration)


def measure(*, detector: Detector | None = None, **keys: object) -> results.RadioMeasurement:
    """Measures on live samples. If a fault ends the run, the RuntimeError has the `result` so far."""
    return conclude(Call("radio measure", None, {"detector": detector, **keys}), results.RadioMeasurement)
