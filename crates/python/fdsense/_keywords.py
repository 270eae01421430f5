"""From keywords to options. The table of options says which there are, so none is listed here."""

import difflib
import functools
import inspect
import json
import numbers
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from fdsense import _native
from fdsense._errors import BadArgument

# The endings of names in JSON.
UNITS = {"s": "s", "hz": "Hz", "db": "dB", "dbm": "dBm", "dbfs": "dBFS"}
OTHER_NAMES_OF_RATE = ("fs", "sr", "rate")

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Keyword:
    name: str
    option: str
    unit: str
    annotation: str
    can_be_off: bool
    is_switch: bool
    help: str


@functools.cache
def keywords_of(command: str) -> dict[str, Keyword]:
    return {entry["name"]: Keyword(**entry) for entry in json.loads(_native.keywords(command))}


def keyword_and_unit(command: str, name: str) -> tuple[Keyword, str]:
    """A unit that the option does not take is refused later, by a message that names those which it does."""
    known = keywords_of(command)
    name = name.replace("-", "_")
    stem, _, ending = name.rpartition("_")
    if name in known:
        return known[name], known[name].unit
    if stem in known and ending in UNITS:
        return known[stem], UNITS[ending]
    near = difflib.get_close_matches("sample_rate" if name in OTHER_NAMES_OF_RATE else name, known, n=1)
    cure = f"did you mean `{near[0]}`?" if near else "`help()` on the function lists those that it takes"
    raise BadArgument(f"`{name}` is not a keyword of this function\nhelp: {cure}")


def text_of(value: object, unit: str = "") -> str:
    """As the option takes it."""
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
        f"{value!r} is not a value that a keyword takes\nhelp: give text, a number, a list, a slice or a path"
    )


def options_from(command: str, keywords: Mapping[str, object]) -> list[tuple[str, str]]:
    """Each option's name and value. `None` leaves one out, unless it can be off."""
    options = []
    given: dict[str, str] = {}
    for name, value in keywords.items():
        keyword, unit = keyword_and_unit(command, name)
        if value is None and not keyword.can_be_off:
            continue
        if given.setdefault(keyword.option, name) != name:
            raise BadArgument(f"`{given[keyword.option]}` and `{name}` set the same thing\nhelp: leave one out")
        is_bool = isinstance(value, bool | np.bool_)
        if is_bool and not value:
            continue
        if is_bool != keyword.is_switch:
            cure = "pass True or False" if keyword.is_switch else f"give it a value: {keyword.help}"
            raise BadArgument(f"`{name}` cannot be {value!r}\nhelp: {cure}")
        options.append((keyword.option, "" if is_bool else text_of(value, unit)))
    return options


def with_keywords_of(command: str, *left_out: str) -> Callable[[Function], Function]:
    """Lists the keywords in a function's signature and docstring, for `help()` and for a notebook's completion."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        # Spelt out, their types would fill the screen.
        bare = (each.replace(annotation=each.empty) for each in signature.parameters.values())
        named = [each for each in bare if each.kind != each.VAR_KEYWORD]
        others = [each for name, each in keywords_of(command).items() if name not in {*signature.parameters, *left_out}]
        added = [inspect.Parameter(each.name, inspect.Parameter.KEYWORD_ONLY, default=...) for each in others]
        vars(function)["__signature__"] = signature.replace(parameters=[*named, *added])
        function.__doc__ = f"{inspect.getdoc(function)}\n\nKeywords\n--------\n{_listed(others)}"
        return function

    return describe


def _listed(keywords: list[Keyword]) -> str:
    by_option: dict[str, list[Keyword]] = {}
    for keyword in keywords:
        by_option.setdefault(keyword.option, []).append(keyword)
    return "\n".join(_entry(tuple(names)) for names in by_option.values())


@functools.cache
def _entry(names: tuple[Keyword, ...]) -> str:
    head = ", or ".join(f"{keyword.name} : {keyword.annotation}" for keyword in names)
    return f"{head}\n{textwrap.fill(names[0].help, 100, initial_indent='    ', subsequent_indent='    ')}"
