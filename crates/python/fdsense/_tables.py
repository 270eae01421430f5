"""Results with rows, as pandas frames and as tables in Jupyter."""

import csv
import html
import io
import itertools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

ROWS_SHOWN = 20
# A name may look like a number.
TEXT_COLUMNS = ("notes", "detector")

Row = dict[str, Any]


def rows_of(table: str) -> list[Row]:
    return [{name: _cell(name, text) for name, text in row.items()} for row in csv.DictReader(io.StringIO(table))]


def columns_of(table: str) -> list[str]:
    return next(csv.reader(io.StringIO(table)), [])


def _cell(column: str, text: str) -> Any:
    if column in TEXT_COLUMNS:
        return text
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text or None


def flattened(fields: Mapping[str, Any], prefix: str = "") -> Row:
    """`{"pf": {"value": 0.1, "low": 0.09}}` gives `pf` and `pf_low`. Lists are left out."""
    row: Row = {}
    for key, value in fields.items():
        name = prefix if key == "value" and prefix else f"{prefix}_{key}".lstrip("_")
        if isinstance(value, Mapping):
            row.update(flattened(value, name))
        elif not isinstance(value, list):
            row[name] = value
    return row


def frame(data: Any, columns: list[str] | None = None) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError as error:
        raise ImportError("`to_frame` needs pandas\nhelp: pip install 'fdsense[pandas]'") from error
    return pandas.DataFrame(data, columns=columns)


def html_table(rows: Iterable[Row], count: int) -> str:
    """The first of `count` rows."""
    shown = list(itertools.islice(rows, ROWS_SHOWN))
    columns = list({name: None for row in shown for name in row})

    def line(tag: str, cells: Iterable[object]) -> str:
        texts = ("" if cell is None else f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>\n"

    body = "".join(line("td", map(row.get, columns)) for row in shown)
    rest = f"<p>These are the first {len(shown)} of {count} rows.</p>\n" if count > len(shown) else ""
    return f'<div style="overflow-x:auto"><table>\n{line("th", columns)}{body}</table></div>\n{rest}'
