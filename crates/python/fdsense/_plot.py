"""Draws a figure's data on Matplotlib axes, with ordinary artists that can be styled and overlaid."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Json = Mapping[str, Any]

# The colours, markers and dashes of the figures that `--plots` writes.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", "#828282"]
NEUTRAL = {"#000000", "#828282"}
FURTHER_COLOURS = ["#8c564b", "#9467bd", "#bcbd22", "#17becf", "#d62728", "#393b79"]
MARKERS = "o^sDv<>p"
DASHES: list[Any] = ["-", "--", ":", "-.", (0, (8, 2.5)), (0, (4, 1.4, 1, 1.4, 1, 1.4))]
GREEK = {"ζ": r"\zeta", "ξ": r"\xi", "σ": r"\sigma"}
SHADE_OPACITY = 0.25
MOST_STACKED = 3


def draw(figure: Mapping[str, Any], ax: Axes | Sequence[Axes] | None, label: str = "") -> Any:
    """Draws `figure` on `ax`, or on new axes, and returns the axes. A figure with panels takes one for each."""
    try:
        import matplotlib.axes
    except ImportError as error:
        raise ImportError("plotting needs Matplotlib\nhelp: pip install 'fdsense[plot]'") from error

    panels = figure["panels"]
    given = new_axes(len(panels)) if ax is None else ax
    all_axes = list(np.asarray(given, dtype=object).flat)
    if not all(isinstance(axes, matplotlib.axes.Axes) for axes in all_axes):
        raise TypeError(f"`ax` is not Matplotlib axes, but {type(ax).__name__}\nhelp: make them with plt.subplots()")
    if len(all_axes) != len(panels):
        raise ValueError(
            f"the figure `{figure['name']}` needs one Axes for each panel: {len(panels)}, and not {len(all_axes)}\n"
            f"help: pass the axes of plt.subplots({len(panels)}), or leave out `ax`"
        )

    meshes = []
    for panel, axes in zip(panels, all_axes, strict=True):
        was_empty = not axes.has_data()
        if panel["heat"]:
            meshes.append(draw_heat(axes, panel["heat"], figure["colour"]))
        colours, known = colours_beside(axes, panel["series"]), axes.get_legend_handles_labels()[1]
        for series in panel["series"]:
            colour, name = colours[series["tone"]], mathtext(series["label"])
            if colour in NEUTRAL:
                name = "" if name in known else name
            elif label and name:
                name = f"{label}: {name}"
            draw_series(axes, series, colour, name)
        set_up_axes(axes, figure, was_empty)
        if panel["title"]["text"]:
            axes.set_title(mathtext(panel["title"]))
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small")
    if meshes:
        all_axes[0].figure.colorbar(meshes[0], ax=all_axes, label=mathtext(figure["colour"]["label"]))
    if figure["notice"]["text"]:
        all_axes[0].set_title(mathtext(figure["notice"]), loc="left", color="#be1e00")
    return given


def colours_beside(axes: Axes, all_series: Sequence[Json]) -> dict[int, str]:
    """By tone: its usual colour, or if an earlier curve has taken one of those, a free one."""
    usual = {series["tone"]: COLOURS[series["tone"] % len(COLOURS)] for series in all_series}
    taken = {line.get_color() for line in axes.lines if isinstance(line.get_color(), str)} - NEUTRAL
    if taken.isdisjoint(usual.values()):
        return usual
    free = (colour for colour in [*COLOURS, *FURTHER_COLOURS] if colour not in taken | NEUTRAL)
    return {tone: colour if colour in NEUTRAL else next(free, colour) for tone, colour in usual.items()}


def new_axes(count: int) -> Any:
    import matplotlib.pyplot as plt

    if count == 1:
        return plt.subplots(layout="constrained")[1]
    columns = 2 if count > MOST_STACKED else 1
    rows = math.ceil(count / columns)
    page = plt.figure(figsize=(3.2 + 3.2 * columns, 2.8 * rows), layout="constrained")
    first = page.add_subplot(rows, columns, 1)
    others = [page.add_subplot(rows, columns, place, sharex=first, sharey=first) for place in range(2, count + 1)]
    return np.array([first, *others], dtype=object)


def mathtext(label: Json) -> str:
    """Such as `Target $P_{\\mathrm{d}}$`."""
    text = ""
    is_in_math = False
    for span in label["spans"]:
        is_math = span["italic"] or span["level"] != "base"
        text += "$" if is_math != is_in_math else ""
        is_in_math = is_math
        if is_math:
            letters = GREEK.get(span["text"], span["text"]) if span["italic"] else rf"\mathrm{{{span['text']}}}"
            text += {"base": letters, "subscript": f"_{{{letters}}}", "superscript": f"^{{{letters}}}"}[span["level"]]
        else:
            text += span["text"].replace("$", r"\$")
    return text + ("$" if is_in_math else "")


def set_up_axes(axes: Axes, figure: Json, was_empty: bool) -> None:
    for name, own in [("x", axes.xaxis), ("y", axes.yaxis)]:
        axis = figure[name]
        own.set_label_text(mathtext(axis["label"]))
        if axis["log"]:
            # A rate of 0 has no place on this axis, and a line to it would look like a steep fall.
            getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
        if axis["categories"]:
            own.set_ticks(range(len(axis["categories"])), [mathtext(label) for label in axis["categories"]])
        ends = [float(end) for end in axis["range"] or []]
        if ends and all(map(math.isfinite, ends)) and ends[0] < ends[1]:
            # What was drawn before stays in view.
            ends += [] if was_empty else list(own.get_view_interval())
            getattr(axes, f"set_{name}lim")(min(ends), max(ends))
        elif not was_empty:
            axes.autoscale(axis="x" if name == "x" else "y")
    if not figure["colour"]:
        axes.grid(True, alpha=0.3)


def draw_heat(axes: Axes, heat: Json, colour: Json) -> Any:
    values = np.ma.masked_invalid(np.array(heat["values"], dtype=float).T)
    low, high = map(float, colour["range"])
    return axes.pcolormesh(heat["x_edges"], heat["y_edges"], values, vmin=low, vmax=high, rasterized=True)


def draw_series(axes: Axes, series: Json, colour: str, label: str) -> None:
    points, mark = series["points"], series["mark"]
    x, y = (np.array([point[name] for point in points], dtype=float) for name in "xy")
    ends = [[float(end) for end in point["interval"] or [point["y"]] * 2] for point in points]
    low, high = np.array(ends, dtype=float).reshape(-1, 2).T
    marker = MARKERS[series["tone"] % len(MARKERS)]
    dashes = DASHES[series["dash"] % len(DASHES)]
    # Matplotlib leaves a label that starts with an underscore out of the legend.
    named: dict[str, Any] = {"color": colour, "label": f" {label}" if label.startswith("_") else label}
    unnamed = {**named, "label": ""}

    if mark in ("line", "steps", "band"):
        axes.plot(x, y, linestyle=dashes, drawstyle="steps-post" if mark == "steps" else "default", **named)
        if mark == "band":
            axes.fill_between(x, above_zero(low, high), high, alpha=SHADE_OPACITY, linewidth=0, **unnamed)
    elif mark == "markers" and any(point["interval"] for point in points):
        errors = np.maximum([y - above_zero(low, high), high - y], 0)
        axes.errorbar(x, y, errors, linestyle="none", marker=marker, markersize=4, elinewidth=1, **named)
    elif mark in ("upright", "level"):
        line, places = (axes.axvline, x) if mark == "upright" else (axes.axhline, y)
        for index, place in enumerate(places):
            line(place, linestyle=dashes, linewidth=1, **(unnamed if index else named))
    elif mark == "spans":
        for index, (start, end) in enumerate(zip(low, high, strict=True)):
            axes.axvspan(start, end, alpha=SHADE_OPACITY, linewidth=0, **(unnamed if index else named))
    elif mark == "bars":
        axes.barh(y, high - low, height=0.7, left=low, edgecolor=colour, linewidth=0.4, **named)
    else:
        shape, size = {"dashes": ("_", 14), "dots": (marker, 2), "star": ("*", 12)}.get(mark, (marker, 4))
        axes.plot(x, y, linestyle="none", marker=shape, markersize=size, **named)


def above_zero(low: Any, high: Any) -> Any:
    """An interval that starts at 0 must still show on a logarithmic axis, which masks 0."""
    return np.where(low == 0, 1e-9 * high, low)
