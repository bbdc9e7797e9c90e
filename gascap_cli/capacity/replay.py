"""Completes days with the newcomers' worst case, recovers the pressures, and names the broken bounds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.capacity.problem import Problem
from gascap_cli.capacity.records import Violation
from gascap_cli.flow.interface import Flow
from gascap_cli.flow.patterns import Pattern
from gascap_cli.flow.steady import judged_bounds
from gascap_cli.flow.tree import Grid
from gascap_cli.jit.lanes import from_blocks, to_blocks

_TIE = 1e-6  # of the entry's highest pressure


class Completed(NamedTuple):
    patterns: list[Pattern]  # each day's worst
    use: Floats  # (days, steps, sites)
    pressures: Floats  # (days, steps, points)


class Breach(NamedTuple):
    """A day's worst moment."""

    violation: Violation
    hours: Floats  # (24,) 1 in the hour of that moment, or shared among hours that tie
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


def violations(
    problem: Problem, points: Floats, table: Floats, patterns: Sequence[Pattern] = ()
) -> list[Breach]:
    """For each day, the bound that is broken by the most bar, or else comes closest."""
    flow = problem.flow
    capacity = flow.grid.by_site(table)

    def piece(days: slice) -> list[Breach]:
        done = complete(flow, problem.loads(points[days]), capacity, patterns)
        return _breaches(flow.grid, done)[: days.stop - days.start]

    return [breach for part in problem.in_pieces(piece, len(points)) for breach in part]


def _breaches(grid: Grid, done: Completed) -> list[Breach]:
    steps = done.pressures.shape[1]
    low, high = judged_bounds(grid.tree)
    excess = np.stack([low - done.pressures, done.pressures - high], axis=2)  # (days, steps, side, points)
    moments = np.unravel_index(excess.reshape(len(excess), -1).argmax(axis=1), excess.shape[1:])
    breaches = []
    for day, (step, upper, point) in enumerate(np.transpose(moments).tolist()):
        violation = _violation_at(
            grid, point, bool(upper), HOURS * (step + 1) / steps, done.pressures[day, step, point]
        )
        opposite = excess[day, step, 1 - upper]
        other = int(opposite.argmax())
        held_back = opposite[other] > -_TIE * grid.tree.high[0] and other != point
        against = grid.network.names[grid.bounding_nodes(other, not upper)[0]] if held_back else None
        hourly = excess[day, :, upper, point].reshape(HOURS, -1).max(axis=1)
        tied = hourly >= hourly.max() - _TIE * grid.tree.high[0]
        breaches.append(Breach(violation, tied / tied.sum(), done.patterns[day].label, against))
    return breaches


def _violation_at(grid: Grid, point: int, upper: bool, time: float, pressure: float) -> Violation:
    network, node = grid.network, grid.bounding_nodes(point, upper)[0]
    if upper:
        return Violation(
            network.names[node], "max_pressure", time, float(pressure), float(network.max_pressure[node])
        )
    return Violation(
        network.names[node], "min_pressure", time, float(pressure), float(network.min_pressure[node])
    )
