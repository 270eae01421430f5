"""Radios, through SoapySDR. In a package that was built without them, each function says how to get them."""

from fdsense import results
from fdsense._call import Call
from fdsense._commands import conclude
from fdsense._detector import Detector

__all__ = ["calibrate", "measure"]


def calibrate(**keys: object) -> results.Calibration:
    """Measures the noise floor and the self-interference's delay and power law. Saves them in `out`, or a new file."""
    return conclude(Call("radio calibrate", None, keys), results.Calibration)


def measure(*, detector: Detector | None = None, **keys: object) -> results.RadioMeasurement:
    """Measures on live samples. If a fault ends the run, the RuntimeError has the `result` so far."""
    return conclude(Call("radio measure", None, {"detector": detector, **keys}), results.RadioMeasurement)
