"""Trains a small classifier on labelled windows, and compares it with the built-in detectors on windows that it has
not seen. It needs scikit-learn."""

from typing import Any

import fdsense
import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression

# Windows of 400 samples.
SCENARIO: dict[str, Any] = {"sample_rate": "1.6MHz", "sensing_time": "0.25ms", "pu_snr": "-5dB"}
PARTS = 10


def features(windows: NDArray[np.complex64]) -> NDArray[np.float32]:
    """The power in each tenth of a window. A PU that arrives within it shows in the later ones."""
    powers: NDArray[np.float32] = (np.abs(windows) ** 2).reshape(len(windows), PARTS, -1).mean(axis=2)
    return powers


batches = list(fdsense.windows(trials=5000, **SCENARIO))
classifier = LogisticRegression().fit(
    np.concatenate([features(batch.samples) for batch in batches]),
    np.concatenate([batch.busy for batch in batches]),
)


def learned(windows: NDArray[np.complex64]) -> NDArray[np.float64]:
    return np.asarray(classifier.decision_function(features(windows)))


print(fdsense.compare(detector=learned, trials=5000, **SCENARIO))
