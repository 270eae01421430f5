"""Validates fdsense's recordings in this folder with the `sigmf` package, repacks one, and prints its power."""

import numpy as np
import sigmf

for name in ["y.sigmf", "found.sigmf-meta", "x.sigmf-meta"]:
    recording = sigmf.fromfile(name)
    recording.validate()
    samples = recording.read_samples()
    assert len(samples) == 1_200_000 and recording.get_annotations(), name

for suffix in ["", ".gz", ".xz", ".zip"]:
    recording.tofile("z.sigmf" + suffix)
print(10 * np.log10(np.var(samples.astype(np.complex128))))
