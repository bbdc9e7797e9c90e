"""Reads a capacity table: which bounds limit it, and what of it can be held to the end of the day."""

from collections import Counter, defaultdict

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.capacity.focus import Draw
from gascap_cli.capacity.problem import Problem
from gascap_cli.capacity.records import Bottleneck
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
    capacity = flow.grid.by_site(table)
    found = problem.in_pieces(
        lambda part: violations(flow, problem.loads(draw.points[failing[part]]), capacity)[
            : part.stop - part.start
        ],
        len(failing),
    )
    shares: dict[tuple, Floats] = defaultdict(lambda: np.zeros(HOURS))
    opponents: dict[tuple, Counter] = defaultdict(Counter)
    weights = draw.weights[failing] / draw.weights[failing].sum()
    for breach, weight in zip((breach for part in found for breach in part), weights, strict=True):
        key = breach.violation.node, breach.violation.bound
        shares[key][breach.hour] += weight
        opponents[key][breach.against] += weight
    listed = [
        Bottleneck(*key, float(hours.sum()), tuple(hours.tolist()), opponents[key].most_common(1)[0][0])
        for key, hours in shares.items()
    ]
    return tuple(sorted(listed, key=lambda bottleneck: -bottleneck.share))
