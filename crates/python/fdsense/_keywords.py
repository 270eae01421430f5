"""From keywords to flags. The command's own definition says which there are, so none is listed here."""

import difflib
import numbers
import os
from collections.abc import Iterable, Mapping

import numpy as np

from fdsense import _native
from fdsense._errors import BadArgument

# The endings of names in JSON.
UNITS = {"s": "s", "hz": "Hz", "db": "dB", "dbm": "dBm", "dbfs": "dBFS"}
OTHER_NAMES_OF_RATE = ("fs", "sr", "rate")


_flags: dict[str, list[str]] = {}


def flag_and_unit(command: str, keyword: str) -> tuple[str, str]:
    if command not in _flags:
        _flags[command] = _native.flags_of(command.split())
    flags = _flags[command]
    flag = keyword.replace("_", "-")
    stem, _, ending = flag.rpartition("-")
    if flag in flags:
        return flag, ""
    if stem in flags and ending in UNITS:
        return stem, UNITS[ending]
    raise BadArgument(f"`{keyword}` is not a keyword of this function\nhelp: {_cure_for(flag, flags)}")


def _cure_for(flag: str, flags: list[str]) -> str:
    near = difflib.get_close_matches("sample-rate" if flag in OTHER_NAMES_OF_RATE else flag, flags, n=1)
    if near:
        return f"did you mean `{near[0].replace('-', '_')}`?"
    return f"it takes {', '.join(flags).replace('-', '_')}"


def text_of(value: object, unit: str = "") -> str:
    """As the flag takes it."""
    if value is None:
        return "off"
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return f"{int(value)}{unit}"
    if isinstance(value, numbers.Real):
        return f"{float(value)!r}{unit}"
    if isinstance(value, slice | range) and value.step in (None, 1):
        if isinstance(value, slice) and any(isinstance(end, int) and end < 0 for end in (value.start, value.stop)):
            raise BadArgument(f"{value!r} counts from the end\nhelp: count from the start, as `len(samples) - n` does")
        return "..".join("" if end is None else text_of(end, unit) for end in (value.start, value.stop))
    if isinstance(value, np.ndarray):
        return text_of(value.tolist(), unit)
    if isinstance(value, Iterable) and not isinstance(value, bytes | Mapping):
        return ",".join(text_of(item, unit) for item in value)
    raise BadArgument(
        f"{value!r} is not a value that a flag takes\nhelp: give text, a number, a list, a slice or a path"
    )


def flags_from(command: str, keywords: Mapping[str, object]) -> list[str]:
    """`None` leaves a flag out, unless it can be `off`."""
    words = []
    given: dict[str, str] = {}
    for keyword, value in keywords.items():
        flag, unit = flag_and_unit(command, keyword)
        if value is None and not _native.can_be_off(flag):
            continue
        if given.setdefault(flag, keyword) != keyword:
            raise BadArgument(f"`{given[flag]}` and `{keyword}` set the same thing\nhelp: leave one out")
        if not isinstance(value, bool | np.bool_):
            words.append(f"--{flag}={text_of(value, unit)}")
        elif value:
            words.append(f"--{flag}")
    return words
