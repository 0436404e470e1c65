"""A plot's data drawn by matplotlib, which needs no Qt and no display."""

import textwrap
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.text import writing
from standfast.reliability.studies.result import SERIES_COLOURS, Plot, Series

_GREY = "#687486"
_PAPER_TICKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 50, 90, 99, 99.9])


def figure_of(plot: Plot) -> Figure:
    figure = Figure(figsize=(7.2, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.set_title(_literal(plot.title), loc="left")
    keys: list[tuple[Any, str]] = []
    for series, colour in zip(plot.series, cycle(SERIES_COLOURS)):
        y = plot.paper(series.y) if plot.paper else series.y
        y = np.where(np.isfinite(y) & ((y > 0) | (not plot.log_y)), y, np.nan)
        if series.names and series.style != "ranks":
            _draw_names(axes, series)
        else:
            keys.append((_draw(axes, series, y, colour), _literal(series.label)))
    if plot.is_drawing:
        axes.set(xlim=(0, 1), ylim=(0, 1))
        axes.set_axis_off()
        return figure
    _set_axes(axes, plot)
    if keys:
        figure.legend(*zip(*keys, strict=True), loc="outside lower center", ncols=min(len(keys), 3), frameon=False)
    return figure


def _literal(text: str) -> str:
    """matplotlib reads what stands between dollar signs as a formula."""
    return text.replace("$", r"\$")


def _tick(value: float, _: int | None) -> str:
    return writing.grouped(writing.number(value, 12))


def _set_axes(axes: Axes, plot: Plot) -> None:
    axes.set(xlabel=_literal(plot.x_label), ylabel=_literal(plot.y_label), axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    has_names = any(series.style == "ranks" for series in plot.series)
    for axis, is_log in ((axes.xaxis, plot.log_x), (axes.yaxis, plot.log_y)):
        if is_log and axis.get_data_interval()[1] > 0:
            axes.set(**{f"{axis.axis_name}scale": "log"})
            decades = np.ptp(np.log10(axis.get_view_interval()))
            axis.set_major_formatter(FuncFormatter(_tick))
            axis.set_minor_formatter(FuncFormatter(_tick) if decades < 1 else NullFormatter())
        elif not (has_names and axis is axes.yaxis):
            axis.set_major_formatter(FuncFormatter(_tick))
    if plot.paper:
        (low, high), heights = axes.get_ylim(), plot.paper(_PAPER_TICKS)
        shown = (low <= heights) & (heights <= high)
        axes.set_yticks(heights[shown], [writing.number(percent) for percent in _PAPER_TICKS[shown]])


def _draw(axes: Axes, series: Series, y: Floats, colour: str) -> Any:
    """Returns its key for the legend."""
    x = series.x
    match series.style:
        case "line":
            return axes.plot(x, y, color=colour)[0]
        case "limit":
            return axes.plot(x, y, "--", color=_GREY)[0]
        case "arrow":
            axes.plot(x[-1:], y[-1:], "v" if y[-1] < y[-2] else "^", color=_GREY)
            return axes.plot(x, y, color=_GREY)[0]
        case "rug":
            return axes.plot(x, np.full(len(x), 0.02), "|", color="black", transform=axes.get_xaxis_transform())[0]
        case "bars":
            return axes.bar(x, y, 0.7, color=colour)
        case "ranks":
            axes.set_yticks(y, [_literal(textwrap.fill(name, 36)) for name in series.names])
            return axes.barh(y, x - series.base, 0.7, left=series.base, color=colour)
        case "steps":
            order = np.argsort(x, kind="stable")
            return axes.step(x[order], y[order], "o-", where="post", color=colour, linewidth=1, markersize=4)[0]
    marker, size = {"marker": ("D", 7), "star": ("*", 14)}.get(series.style, ("o", 4))
    return axes.plot(x, y, marker, color=colour, markersize=size, rasterized=len(x) > 2000)[0]


def _draw_names(axes: Axes, series: Series) -> None:
    box = {"facecolor": "white", "edgecolor": "none" if series.style == "caption" else _GREY}
    for name, x, y in zip(series.names, series.x, series.y, strict=True):
        width = max(90 // int((series.y == y).sum()), 10)
        axes.text(x, y, _literal(textwrap.fill(name, width)), ha="center", va="center", bbox=box)
