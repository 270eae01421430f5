"""What every command gives: its JSON, its text and its figures."""

import json
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from fdsense import _native
from fdsense._record import Doubt, Record
from fdsense._tables import Row, flattened, frame

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


class Result(Record):
    """What a command gave. It prints as the command's table, shows its figures in Jupyter, and pickles whole."""

    warnings: list[Doubt]
    # A pickle of release 0.2.0 has none.
    _pages: _native.Pages | None = None
    _with_figures: Callable[[], _native.Finished] | None = None

    def __init__(self, finished: _native.Finished, with_figures: Callable[[], _native.Finished] | None = None) -> None:
        """`with_figures` runs it again, where figures take too long to make unasked."""
        super().__init__(json.loads(finished.json))
        self._text = finished.pages.text()
        self._pages, self._with_figures = finished.pages, with_figures

    def _add_doubts(self, doubts: list[dict[str, Any]]) -> None:
        for doubt in doubts:
            known = self._fields.get("warnings", [])
            if all(doubt["code"] != other["code"] for other in known):
                self._fields = {**self._fields, "warnings": [*known, doubt]}

    def _drawn(self) -> _native.Pages:
        if self._with_figures:
            self._pages, self._with_figures = self._with_figures().pages, None
        if self._pages is None:
            raise ValueError("a result that fdsense 0.2.0 pickled has no figures\nhelp: run it again")
        return self._pages

    def __getstate__(self) -> dict[str, Any]:
        if self._with_figures:
            self._drawn()
        return vars(self)

    def __repr__(self) -> str:
        warnings = (f"warning: {_native.with_keywords(doubt.message)}" for doubt in self.warnings)
        return "\n".join([self._text.rstrip(), *warnings])

    def _repr_html_(self) -> str | None:
        return self._drawn().fragment() if self._pages else None

    def _table(self) -> list[Row]:
        return [{**flattened(self._fields), "notes": " ".join(doubt.code for doubt in self.warnings)}]

    def to_frame(self) -> "pandas.DataFrame":
        """Its rows, or else one row of all its values, with the codes of its warnings as `notes`. It needs pandas."""
        return frame(self._table())

    @property
    def figures(self) -> dict[str, str]:
        """Each as SVG, by its name."""
        return dict(self._drawn().svgs())

    def plot(self, name: str | None = None, ax: "Axes | Sequence[Axes] | None" = None, *, label: str = "") -> Any:
        """Draws one of its `figures`, or else the first, on Matplotlib axes, and returns them.

        Without `ax` it makes new axes. A figure with panels takes, and returns, one for each. On axes that hold
        curves already it takes other colours, and `label` starts its entries in the legend.
        """
        from fdsense._plot import draw

        figures = dict(self._drawn().figures())
        chosen = next(iter(figures), "") if name is None else name
        if chosen not in figures:
            cure = f"it has {', '.join(figures)}" if figures else "a result of this kind has none"
            raise ValueError(f"this result has no figure `{chosen}`\nhelp: {cure}")
        return draw(json.loads(figures[chosen]), ax, label)

    def to_html(self) -> str:
        """The page that `report` writes."""
        return self._drawn().page()

    def save_report(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Writes that page. `force` replaces a file that is there."""
        self._drawn().save(path, None, force)

    def save_plots(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Each figure as SVG, PDF and PNG, with its data as CSV."""
        self._drawn().save(None, folder, force)
