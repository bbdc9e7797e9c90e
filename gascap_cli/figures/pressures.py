"""Pressures against their bounds: for many random days (the paper's Figure 3), or for one day."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gascap_cli.arrays import Flags, Floats
from gascap_cli.capacity.inputs import Scenario
from gascap_cli.capacity.records import Check, Days, Simulation
from gascap_cli.figures import style
from gascap_cli.figures.panels import MOST_PANELS, about, from_zero, panel_figure
from gascap_cli.network import Network
from gascap_cli.units import BAR

PRESSURE_LABEL = "Pressure (bar, absolute)"
MARGIN_LABEL = "Distance to the nearest bound (bar)"
_ROUNDING = 1.0  # Pa; a pressure that is held exactly at its bound must not be marked as outside it

_BOUND: dict = {"color": style.INK, "linewidth": 1, "linestyle": (0, (5, 2.5)), "zorder": 3.5}
_OUTSIDE: dict = {"color": style.RED, "linestyle": "", "marker": "o", "markersize": 2.8, "zorder": 4}
_COLLAPSED: dict = {"color": style.INK, "linestyle": "", "marker": "x", "markersize": 4, "clip_on": False}
_HELD: dict = {"color": style.BLUE, "linewidth": 0.8, "alpha": 0.45}
_FAILED: dict = {"color": style.RED, "linewidth": 1.1, "zorder": 3}
_ONE_DAY: dict = {"color": style.BLUE, "linewidth": 1.8}


def simulation_png(scenario: Scenario, simulation: Simulation) -> bytes:
    verdict = "a bound is broken" if simulation.violations else "all pressures stay within bounds"
    subtitle = about(scenario, verdict)
    day = (simulation.times, simulation.loads, simulation.pressures)
    return style.png(_day_figure(scenario, *day, "Loads and pressures on the given day", subtitle))


def worst_day_png(scenario: Scenario, check: Check) -> bytes:
    day = check.worst_day
    if day is None:
        raise ValueError("only a stress test finds a worst day")
    loads = day.existing[0] + day.newcomers[0]
    subtitle = about(scenario, f"newcomers: {day.patterns[0]}")
    title = "The worst day that the stress test found"
    return style.png(_day_figure(scenario, day.times, loads, day.pressures[0], title, subtitle))


def _day_figure(
    scenario: Scenario, times: Floats, loads: Floats, pressures: Floats, title: str, subtitle: str
) -> Figure:
    """One day's (nodes, times) loads and pressures."""
    network = scenario.network
    nodes = pressure_panels(network, pressures[None], MOST_PANELS - 1)
    loaded = np.flatnonzero(loads.any(axis=1))
    few = len(loaded) <= 4
    titles = ["Loads" if few else "Total load", *(panel_title(network, node) for node in nodes)]
    figure, panels = panel_figure(titles, PRESSURE_LABEL, scenario.day_start, title, subtitle)

    panels[0].set_ylabel("Load (kg/s)")
    entries: list[tuple[Artist, str]] = []
    if few:
        for colour, node in zip((style.INK, style.ORANGE, style.GREEN, style.PURPLE), loaded, strict=False):
            line = panels[0].plot(times, loads[node], color=colour, linewidth=1.5)[0]
            entries.append((line, f"Load at {style.literal(network.names[node], 24)}"))
    else:
        panels[0].plot(times, loads.sum(axis=0), color=style.INK, linewidth=1.5)
    from_zero(panels[0])

    for axes, shown in zip(panels[1:], nodes, strict=True):
        draw_pressures(axes, network, shown, times, pressures[None])
    entries.append((Line2D([], [], **_ONE_DAY), "Pressure"))
    style.legend_below(figure, entries + _marks_legend(network, pressures[None]))
    return figure


def profiles_figure(scenario: Scenario, days: Days, sold: bool) -> Figure:
    """The entry and the nodes nearest to their bounds, on the days of the complete scenarios."""
    network = scenario.network
    nodes = pressure_panels(network, days.pressures, MOST_PANELS)
    held = f"{days.feasible.sum()} of these {len(days.feasible)} random days stay within bounds"
    figure, panels = panel_figure(
        [panel_title(network, node) for node in nodes],
        PRESSURE_LABEL,
        scenario.day_start,
        "Pressure profiles under the newcomers’ worst case"
        if sold
        else "Pressure profiles with nothing sold",
        about(scenario, held),
    )
    for axes, node in zip(panels, nodes, strict=True):
        draw_pressures(axes, network, node, days.times, days.pressures, days.feasible)
    style.legend_below(figure, days_legend(days.feasible) + _marks_legend(network, days.pressures))
    return figure


def margins(network: Network, pressures: Floats) -> Floats:
    """How far (..., nodes, times) pressures lie inside their bounds, in Pa. Negative outside."""
    return np.minimum(pressures - network.min_pressure[:, None], network.max_pressure[:, None] - pressures)


def pressure_panels(network: Network, pressures: Floats, count: int) -> list[int | None]:
    """The entry and every other node if they fit. Else the tightest, and None for all nodes at once."""
    if network.size <= count:
        return [0, *sorted(range(1, network.size), key=network.names.__getitem__)]
    tightest: dict[bytes, int] = {}
    for node in 1 + np.argsort(margins(network, pressures)[:, 1:].min(axis=(0, 2)), kind="stable"):
        if len(tightest) < count - 2:  # nodes joined by connections have one pressure, and get one panel
            tightest.setdefault(pressures[:, node].tobytes(), int(node))
    return [0, *tightest.values(), None]


def panel_title(network: Network, node: int | None) -> str:
    if node is None:
        return f"All {network.size - 1} nodes after the entry"
    name = network.names[node]
    low, high = network.min_pressure[node] / BAR, network.max_pressure[node] / BAR
    role = "entry, " if node == 0 and name.lower() != "entry" else ""
    return f"{style.shorten(name, 20 - len(role))} ({role}{low:.4g} to {high:.4g} bar)"


def draw_pressures(
    axes: Axes,
    network: Network,
    node: int | None,
    times: Floats,
    pressures: Floats,
    feasible: Flags | None = None,
) -> None:
    """Draws one of `pressure_panels`. `pressures` is (days, nodes, times); no `feasible` for a single day."""
    margin = margins(network, pressures)
    if node is None:
        margin = margin[:, 1:].min(axis=1)
        collapsed = (pressures[:, 1:] <= 0).any(axis=1)
        values, bounds = margin / BAR, [0.0]
        axes.yaxis.label.set_text(MARGIN_LABEL)
    else:
        margin, collapsed, values = margin[:, node], pressures[:, node] <= 0, pressures[:, node] / BAR
        bounds = [network.min_pressure[node] / BAR, network.max_pressure[node] / BAR]
    values = np.where(collapsed, np.nan, values)
    if feasible is None:
        axes.plot(times, values.T, **_ONE_DAY)
    else:
        draw_days(axes, times, values, feasible)
    at = np.broadcast_to(times, values.shape)
    outside = margin < -_ROUNDING
    axes.plot(at[outside], values[outside], **_OUTSIDE)
    for bound in bounds:
        axes.axhline(bound, **_BOUND)
    low, high = _limits(values[~collapsed], bounds)
    axes.set_ylim(low, high)
    if collapsed.any():
        axes.plot(at[collapsed], np.full(collapsed.sum(), low), **_COLLAPSED)


def draw_days(axes: Axes, times: Floats, values: Floats, feasible: Flags) -> None:
    """A line for each row of `values`, with the days that break a bound on top."""
    for day, held in zip(values, feasible, strict=True):
        axes.plot(times, day, **(_HELD if held else _FAILED))


def days_legend(feasible: Flags) -> list[tuple[Artist, str]]:
    kinds = ((feasible, _HELD, "Day within bounds"), (~feasible, _FAILED, "Day that breaks a bound"))
    return [(Line2D([], [], **look), label) for days, look, label in kinds if days.any()]


def _marks_legend(network: Network, pressures: Floats) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = [(Line2D([], [], **_BOUND), "Bound")]
    if (margins(network, pressures) < -_ROUNDING).any():
        entries.append((Line2D([], [], **_OUTSIDE), "Outside the bound"))
    if (pressures <= 0).any():
        entries.append((Line2D([], [], **_COLLAPSED), "Pressure collapsed"))
    return entries


def _limits(values: Floats, bounds: Sequence[float]) -> tuple[float, float]:
    """Room for the values and the bounds near them. A far bound, such as 1 bar, would flatten the lines."""
    low, high = (values.min(), values.max()) if values.size else (min(bounds), max(bounds))
    reach = max(high - low, 5.0)
    seen = [low, high, *(bound for bound in bounds if low - reach <= bound <= high + reach)]
    room = max(0.07 * (max(seen) - min(seen)), 0.15)
    return min(seen) - room, max(seen) + room
