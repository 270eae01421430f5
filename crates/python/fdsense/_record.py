"""JSON, with its keys as attributes."""

import copy
import functools
import json
import os
import typing
from collections.abc import Callable, Mapping
from typing import Any

from fdsense import _native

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


class Result(Record):
    """What a command gave. It prints as the command's table, and shows its figures in Jupyter."""

    warnings: list[Doubt]

    def __init__(self, finished: _native.Finished, with_figures: Callable[[], _native.Finished] | None = None) -> None:
        """`with_figures` runs it again, where figures take too long to make unasked."""
        super().__init__(json.loads(finished.json()))
        self._text = finished.text()
        self._with_figures: Callable[[], _native.Finished] | None = functools.cache(with_figures or (lambda: finished))

    def _add_doubts(self, doubts: list[dict[str, Any]]) -> None:
        known = self._fields.get("warnings", [])
        new = [doubt for doubt in doubts if all(doubt["code"] != other["code"] for other in known)]
        if new:
            self._fields = {**self._fields, "warnings": [*known, *new]}

    def _with_its_figures(self) -> _native.Finished:
        if self._with_figures is None:
            raise ValueError("a result that was pickled has no figures\nhelp: save its report before")
        return self._with_figures()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_with_figures": None}

    def __repr__(self) -> str:
        return "\n".join([self._text.rstrip(), *(f"warning: {doubt.message}" for doubt in self.warnings)])

    def _repr_html_(self) -> str | None:
        return self._with_its_figures().fragment() if self._with_figures else None

    @property
    def figures(self) -> dict[str, str]:
        """Each as SVG, by its name."""
        return dict(self._with_its_figures().figures())

    def to_html(self) -> str:
        """The page that `--report` writes."""
        return self._with_its_figures().page()

    def save_report(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        self._with_its_figures().save(path, None, force)

    def save_plots(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Each figure as SVG and PNG, with its data as CSV."""
        self._with_its_figures().save(None, folder, force)
