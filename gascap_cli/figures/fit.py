"""History beside simulated days (the paper's Figure 1), and how well the model keeps its promise."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from gascap_cli.arrays import Floats
from gascap_cli.figures import style
from gascap_cli.figures.panels import TIME_LABEL, from_zero, largest
from gascap_cli.history.fit import Fit
from gascap_cli.loads.fit_calibration import LEVELS
from gascap_cli.loads.fit_two_peak import MIDPOINTS

_MOST_ROWS = 4
_MOST_DAYS = 300


def fit_png(fitted: Fit) -> bytes:
    history, real = fitted.history, fitted.hourly_loads
    simulated = fitted.simulate(min(len(real), _MOST_DAYS))
    rows = _rows(history.names, real.mean(axis=(0, 2)))
    facts = f"{len(real):,} days, {history.dates[0]} to {history.dates[-1]}"
    if len(real) > _MOST_DAYS:
        facts += f" · {_MOST_DAYS} days drawn, among them the highest and the lowest"
    figure = style.new_figure(
        11.5, 1.9 + 2.2 * len(rows), f"History and the {fitted.model.name} model", facts
    )
    grid = figure.add_gridspec(len(rows), 3)
    for row, (name, series) in enumerate(rows):
        left = figure.add_subplot(grid[row, 0])
        right = figure.add_subplot(grid[row, 1], sharey=left)
        xlabel = TIME_LABEL if row == len(rows) - 1 else ""
        for axes, days, kind, colour in [
            (left, real, "history", style.BLUE),
            (right, simulated, "simulated", style.ORANGE),
        ]:
            style.style_axes(
                axes,
                xlabel,
                f"Load ({history.unit})" if axes is left else "",
                f"{style.literal(name, 28)}: {kind}",
            )
            style.day_axis(axes, history.day_start)
            _draw_days(axes, days[:, series].sum(axis=1), colour)
        left.update_datalim(right.dataLim.get_points())
        from_zero(left)
    entries = [
        (Line2D([], [], color=style.BLUE, linewidth=0.8), "Real day"),
        (Line2D([], [], color=style.ORANGE, linewidth=0.8), "Simulated day"),
        (Line2D([], [], color=style.INK, linewidth=2), "Mean"),
    ]
    _draw_calibration(figure.add_subplot(grid[:2, 2]), fitted)
    style.legend_below(figure, entries)
    return style.png(figure)


def _rows(names: tuple[str, ...], sizes: Floats) -> list[tuple[str, list[int]]]:
    """Each series if they fit, else their total and the largest."""
    if len(names) <= _MOST_ROWS:
        return [(name, [row]) for row, name in enumerate(names)]
    total = (f"All {len(names)} series", list(range(len(names))))
    return [total, *((names[row], [row]) for row in largest(sizes, _MOST_ROWS - 1))]


def _draw_days(axes: Axes, days: Floats, colour: str) -> None:
    by_peak = days[np.argsort(days.max(axis=1))]
    shown = by_peak[np.linspace(0, len(days) - 1, min(len(days), _MOST_DAYS)).round().astype(int)]
    lines = [np.column_stack([MIDPOINTS, day]) for day in shown]
    alpha = float(np.clip(4 / np.sqrt(len(shown)), 0.2, 0.8))
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6, alpha=alpha))
    axes.plot(MIDPOINTS, days.mean(axis=0), color=style.INK, linewidth=2)


def _draw_calibration(axes: Axes, fitted: Fit) -> None:
    calibration = fitted.calibration
    days = "fitted" if calibration.before_widening is None else "held-out"
    style.style_axes(axes, "Probability promised", f"Share of {days} days that hold", "Calibration")
    axes.plot([0.5, 1], [0.5, 1], color=style.GREY, linewidth=1, label="Promise kept exactly")
    if calibration.before_widening is not None and fitted.widening != 1:
        axes.plot(
            LEVELS, calibration.before_widening, color=style.PURPLE, linestyle="--", label="Before widening"
        )
    axes.plot(LEVELS, calibration.shares, color=style.GREEN, linewidth=2, label="The model")
    if LEVELS[0] <= fitted.probability <= LEVELS[-1]:
        axes.plot(fitted.probability, calibration.share_at(fitted.probability), "o", color=style.GREEN)
    axes.set_xlim(0.5, 1)
    axes.set_ylim(min(0.45, calibration.shares.min() - 0.02), 1.01)
    axes.legend(loc="lower right", frameon=False, fontsize=style.FONT_SIZE - 0.5, labelcolor=style.INK)
