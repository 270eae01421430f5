"""JSON, with its keys as attributes."""

import copy
import functools
import typing
from collections.abc import Callable, Mapping
from typing import Any

_hints: Callable[[type], dict[str, Any]] = functools.cache(typing.get_type_hints)


def _record_class(hint: Any) -> "type[Record]":
    """The first that a hint such as `list[Contender] | None` names."""
    if typing.get_origin(hint) is None:
        return hint if isinstance(hint, type) and issubclass(hint, Record) else Record
    return next((found for found in map(_record_class, typing.get_args(hint)) if found is not Record), Record)


def _converted(value: Any, hint: Any) -> Any:
    if isinstance(value, list):
        return [_converted(item, hint) for item in value]
    return _record_class(hint)(value) if isinstance(value, dict) else value


class Record:
    """A subclass names the types of the keys that it knows. One of those that is absent is `None`."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = fields

    def __getattr__(self, name: str) -> Any:
        hints = {} if name.startswith("_") else _hints(type(self))
        if name.startswith("_") or name not in hints and name not in self._fields:
            raise AttributeError(f"{type(self).__name__} has no `{name}`")
        return _converted(self._fields.get(name), hints.get(name))

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._fields == other._fields

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={_shown(getattr(self, name))}" for name in self._fields)
        return f"{type(self).__name__}({fields})"

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return copy.deepcopy(dict(self._fields))


def _shown(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


class Doubt(Record):
    """A warning, as a result keeps it."""

    code: str
    message: str
    undermines: list[str]
