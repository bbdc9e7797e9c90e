"""Reads a capacity table: which bounds limit it, and what of it can be held to the end of the day."""

from collections import defaultdict

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.capacity.focus import Draw
from gascap_cli.capacity.problem import Problem
from gascap_cli.capacity.records import Bottleneck, Bound
from gascap_cli.capacity.replay import violations

_MOST_DAYS = 2048
_WORK = 2e9  # rough nanoseconds


def rest_of_day(capacity: Floats) -> Floats:
    """For each start hour, the amount that can be held until the gas day ends."""
    return np.minimum.accumulate(capacity[:, ::-1], axis=1)[:, ::-1]


def bottlenecks(problem: Problem, draw: Draw, table: Floats) -> tuple[Bottleneck, ...]:
    """Shares the failing days out among the bounds that they break most."""
    flow = problem.flow
    days = int(np.clip(_WORK / flow.cost_of(flow.patterns), 128, _MOST_DAYS))
    failing = np.flatnonzero(problem.excess(draw.points, table) > 0)[:days]
    if not len(failing):
        return ()
    found = violations(problem, draw.points[failing], table)
    shares: dict[tuple[str, Bound], Floats] = defaultdict(lambda: np.zeros(HOURS))
    opponents: dict[tuple[str, Bound], dict[str | None, float]] = defaultdict(lambda: defaultdict(float))
    weights = draw.weights[failing] / draw.weights[failing].sum()
    for breach, weight in zip(found, weights, strict=True):
        key = breach.violation.node, breach.violation.bound
        shares[key] += weight * breach.hours
        opponents[key][breach.against] += weight
    listed = [
        Bottleneck(
            node,
            bound,
            float(hours.sum()),
            tuple(hours.tolist()),
            max(opponents[node, bound].items(), key=lambda seen: seen[1])[0],
        )
        for (node, bound), hours in shares.items()
    ]
    return tuple(sorted(listed, key=lambda bottleneck: -bottleneck.share))
