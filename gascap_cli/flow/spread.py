"""Puts inequalities on a common scale. Without it, the optimiser stalls and shows no sign of failure."""

import numpy as np

from gascap_cli.arrays import Floats
from gascap_cli.flow.interface import Flow, Sample
from gascap_cli.jit import parallel_map
from gascap_cli.jit.lanes import from_blocks

_MOST_BLOCKS = 8


def measure_spread(flow: Flow, sample: Sample, capacity: Floats, floor: float, least: Floats) -> Floats:
    """How much each inequality's daily top varies from day to day, judged by its upper half.

    One that hardly varies gets `floor` times the room that it has when nothing is sold, and at
    least `least`. A high floor makes a problem smooth in which capacity dwarfs the randomness.
    """
    loads = sample.loads[:_MOST_BLOCKS]
    weights = sample.weights[:_MOST_BLOCKS].reshape(-1, 1)
    weights = weights / weights.sum()
    jobs = [(loads[block : block + 1], capacity) for block in range(len(loads))] + [(loads[:1], 0 * capacity)]
    *tops, unsold = parallel_map(lambda job: from_blocks(flow.tops(*job)), jobs)
    values = np.concatenate(tops)
    above = np.maximum(values - (weights * values).sum(axis=0), 0.0)
    variance = 2 * (weights * above**2).sum(axis=0)
    return np.sqrt(variance + (floor * np.median(unsold, axis=0)) ** 2 + least**2)
