"""Warnings and exceptions."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from fdsense import _native


class FdsenseWarning(UserWarning):
    """A reason to doubt a result. `code` is stable, and `undermines` names the figures that it bears on."""

    def __init__(self, message: str, code: str = "", undermines: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.undermines = list(undermines)

    def __str__(self) -> str:
        return f"{self.args[0]} [{self.code}]"


class CheckFailed(AssertionError):
    """With `check=True`: measurement and prediction disagree by more than chance. `result` holds both."""

    result: Any


class BadArgument(ValueError, TypeError):
    """Bad input is a ValueError, and Python's own word for a wrong keyword or type is TypeError."""


def warn_of(doubts: Iterable[Mapping[str, Any]]) -> None:
    """Each is reported at the user's own line."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "fdsense":
        frame = frame.f_back
        level += 1
    for doubt in doubts:
        message = _native.with_keywords(doubt["message"])
        warnings.warn(FdsenseWarning(message, doubt["code"], doubt.get("undermines", ())), stacklevel=level)
