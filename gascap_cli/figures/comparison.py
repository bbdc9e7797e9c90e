"""The capacity of several results in one picture: the paper's Figures 5 and 7."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.capacity.inputs import Scenario
from gascap_cli.capacity.records import Solution
from gascap_cli.figures import style
from gascap_cli.figures.capacity import CAPACITY_LABEL, draw_hourly
from gascap_cli.figures.panels import MOST_PANELS, alike, from_zero, panel_figure


def comparison_figure(results: Mapping[str, tuple[Scenario, Solution]]) -> Figure:
    """`results` is keyed by label. Exits are matched by name, and hours by the clock."""
    tables = {
        label: dict(zip(solution.exits, solution.capacity, strict=True))
        for label, (_, solution) in results.items()
        if solution.capacity is not None
    }
    names = _exits_to_show(list(tables.values()))
    titles = ["Sum of each result’s exits" if name is None else name for name in names]
    day_start = next(iter(results.values()))[0].day_start
    exits = len({name for table in tables.values() for name in table})
    subtitle = (
        f"The sum, and {len(names) - 1} of {exits} exits" if exits >= MOST_PANELS and None in names else ""
    )
    figure, panels = panel_figure(titles, CAPACITY_LABEL, day_start, "Free capacity compared", subtitle)

    entries: list[tuple[Artist, str]] = []
    for index, (label, (scenario, _)) in enumerate(results.items()):
        if label not in tables:
            entries.append((Line2D([], [], linestyle=""), f"{style.literal(label, 48)}: out of reach"))
            continue
        look = {"linewidth": 1.7, **style.line_style(index)}
        entries.append((Line2D([], [], **look), style.literal(label, 60)))
        shift = (scenario.day_start - day_start) / 60 % HOURS
        for axes, name in zip(panels, names, strict=True):
            values = np.sum(list(tables[label].values()), axis=0) if name is None else tables[label].get(name)
            if values is not None:
                draw_hourly(axes, values, shift, **look)
    for axes in panels:
        from_zero(axes)
    alike(panels)
    style.legend_below(figure, entries)
    return figure


def _exits_to_show(tables: list[dict[str, Floats]]) -> list[str | None]:
    """Every exit if all results have the same few. Else None for the sum, then shared and large exits."""
    counts = Counter(name for table in tables for name in table)
    if 0 < len(counts) <= MOST_PANELS and all(count == len(tables) for count in counts.values()):
        return list(counts)
    size = {name: max(table[name].sum() for table in tables if name in table) for name in counts}
    return [None, *sorted(counts, key=lambda name: (-counts[name], -size[name]))[: MOST_PANELS - 1]]
