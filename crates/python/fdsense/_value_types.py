"""What keywords take."""

import os
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

Number: TypeAlias = float | np.integer[Any] | np.floating[Any]
Path: TypeAlias = str | os.PathLike[str]
Ranges: TypeAlias = str | slice | range | Iterable[str | slice | range]
