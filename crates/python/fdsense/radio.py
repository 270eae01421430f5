"""Radios, through SoapySDR. In a package that was built without them, each function says how to get them."""

from typing import TYPE_CHECKING

from fdsense import keywords, results
from fdsense._call import Call
from fdsense._commands import conclude
from fdsense._detector import Detector
from fdsense._keywords import with_keywords_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["calibrate", "mac", "measure"]


@with_keywords_of("radio calibrate")
def calibrate(**keys: "Unpack[keywords.CalibrateKeywords]") -> results.Calibration:
    """Measures the noise floor and the self-interference's delay and power law. Saves them in `out`, or a new file."""
    return conclude(Call("radio calibrate", None, keys), results.Calibration)


@with_keywords_of("radio measure")
def measure(
    *, detector: Detector | None = None, **keys: "Unpack[keywords.MeasureKeywords]"
) -> results.RadioMeasurement:
    """Measures on live samples. If a fault ends the run, the RuntimeError has the `result` so far."""
    return conclude(Call("radio measure", None, {"detector": detector, **keys}), results.RadioMeasurement)


@with_keywords_of("radio mac")
def mac(*, detector: Detector | None = None, **keys: "Unpack[keywords.LiveMacKeywords]") -> results.LiveMac:
    """Runs the MAC protocol live. If a fault ends the run, the RuntimeError has the `result` so far."""
    return conclude(Call("radio mac", None, {"detector": detector, **keys}), results.LiveMac)
