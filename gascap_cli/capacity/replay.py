"""Completes days with the newcomers' worst case, recovers the pressures, and names the broken bounds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.capacity.records import Violation
from gascap_cli.flow.interface import Flow
from gascap_cli.flow.patterns import Pattern
from gascap_cli.flow.steady import judged_bounds
from gascap_cli.flow.tree import Grid
from gascap_cli.jit.lanes import from_blocks, to_blocks


class Completed(NamedTuple):
    patterns: list[Pattern]  # each day's worst
    use: Floats  # (days, steps, sites)
    pressures: Floats  # (days, steps, points)


class Breach(NamedTuple):
    """A day's worst moment."""

    violation: Violation
    hour: int
    pattern: str
    against: str | None  # the node that is then at its opposite bound, or beyond it


def complete(flow: Flow, loads: Floats, capacity: Floats, patterns: Sequence[Pattern] = ()) -> Completed:
    """By default with the flow's own patterns."""
    patterns = patterns or flow.patterns
    days = from_blocks(loads)
    worst = (
        flow.replay(loads, capacity, patterns).argmax(axis=0).ravel()
        if len(patterns) > 1
        else np.zeros(len(days), dtype=int)
    )
    use, pressures = (np.zeros((*days.shape[:2], size)) for size in (flow.grid.sites, flow.grid.points))
    for index in np.unique(worst):
        chosen = np.flatnonzero(worst == index)
        trace = flow.trace(to_blocks(days[chosen]), capacity, patterns[index])
        use[chosen], pressures[chosen] = (from_blocks(part)[: len(chosen)] for part in trace)
    return Completed([patterns[index] for index in worst], use, pressures)


def violations(flow: Flow, loads: Floats, capacity: Floats, patterns: Sequence[Pattern] = ()) -> list[Breach]:
    """For each day, the bound that is broken by the most bar, or else comes closest."""
    done = complete(flow, loads, capacity, patterns)
    grid, steps = flow.grid, done.pressures.shape[1]
    low, high = judged_bounds(grid.tree)
    excess = np.stack([low - done.pressures, done.pressures - high], axis=2)  # (days, steps, side, points)
    moments = np.unravel_index(excess.reshape(len(excess), -1).argmax(axis=1), excess.shape[1:])
    breaches = []
    for day, (step, upper, point) in enumerate(np.transpose(moments).tolist()):
        violation = violation_at(
            grid, point, bool(upper), HOURS * (step + 1) / steps, done.pressures[day, step, point]
        )
        opposite = excess[day, step, 1 - upper]
        other = int(opposite.argmax())
        held_back = opposite[other] > -1e-6 * grid.tree.high[0] and other != point
        against = grid.network.names[grid.bounding_nodes(other, not upper)[0]] if held_back else None
        breaches.append(Breach(violation, step * HOURS // steps, done.patterns[day].label, against))
    return breaches


def violation_at(grid: Grid, point: int, upper: bool, time: float, pressure: float) -> Violation:
    network, node = grid.network, grid.bounding_nodes(point, upper)[0]
    if upper:
        return Violation(
            network.names[node], "max_pressure", time, float(pressure), float(network.max_pressure[node])
        )
    return Violation(
        network.names[node], "min_pressure", time, float(pressure), float(network.min_pressure[node])
    )
