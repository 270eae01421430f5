"""Measure what self-interference costs a full-duplex cognitive radio.

    >>> import fdsense
    >>> result = fdsense.run(pu_snr="-10dB", sensing_time_s=1e-3, trials=2000)
    >>> result.measured.pf.value < 0.2
    True

`help(fdsense.run)` lists a function's keywords. A quantity is text with its unit, as in `pu_snr="-10dB"`, or a number
with the unit in its name, as in `pu_snr_db=-10`.
"""

from fdsense import detectors, keywords, radio, results
from fdsense._arrays import Batch, read, windows
from fdsense._canceller import Canceller
from fdsense._captures import Gap, Samples
from fdsense._commands import cancel, compare, detect, inspect, mac, model, optimize, replay, run, sensitivity, sweep
from fdsense._errors import CheckFailed, FdsenseWarning
from fdsense._native import __version__

__all__ = [
    "Batch",
    "Canceller",
    "CheckFailed",
    "FdsenseWarning",
    "Gap",
    "Samples",
    "__version__",
    "cancel",
    "compare",
    "detect",
    "detectors",
    "inspect",
    "keywords",
    "mac",
    "model",
    "optimize",
    "radio",
    "read",
    "replay",
    "results",
    "run",
    "sensitivity",
    "sweep",
    "windows",
]
