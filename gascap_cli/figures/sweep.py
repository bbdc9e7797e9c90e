"""The price of reliability: capacity against the level."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gascap_cli.figures import style
from gascap_cli.figures.panels import from_zero

Curves = Mapping[str, Sequence[tuple[float, float | None]]]


def sweep_png(curves: Curves, ylabel: str) -> bytes:
    """`curves` gives each scenario's levels with their objective, which is None where there is no answer."""
    return style.png(sweep_figure(curves, ylabel))


def sweep_figure(curves: Curves, ylabel: str) -> Figure:
    figure = style.new_figure(8.0, 4.4 + 0.1 * len(curves), "Capacity against reliability")
    axes = figure.add_subplot()
    style.style_axes(axes, "Share of days on which the capacity holds (%)", style.literal(ylabel, 64))
    axes.xaxis.set_major_formatter(style.tick_number)
    # A level without an answer is no point of the curve, so it is marked on the axis.
    cross: dict = {"linestyle": "", "marker": "x", "markersize": 6, "markeredgewidth": 1.5}
    entries: list[tuple[Artist, str]] = []
    for index, (name, points) in enumerate(curves.items()):
        look = style.line_style(index)
        ordered = sorted(points, key=lambda point: point[0])
        levels = [100 * level for level, _ in ordered]
        values = [math.nan if value is None else value for _, value in ordered]
        line = axes.plot(levels, values, marker="osD^v"[index % 5], markersize=4.5, linewidth=1.6, **look)[0]
        entries.append((line, style.literal(name, 44)))
        missing = [100 * level for level, value in ordered if value is None]
        if missing:
            axes.plot(missing, [0] * len(missing), color=look["color"], clip_on=False, zorder=3, **cross)
    from_zero(axes)
    if any(value is None for points in curves.values() for _, value in points):
        entries.append((Line2D([], [], color=style.INK, **cross), "No answer at this level"))
    style.legend_below(figure, entries)
    return figure
