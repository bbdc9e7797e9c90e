"""Time and memory on generated trees, each in a process of its own: python benchmarks/scaling.py"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from trees import random_tree

from gascap_cli import solve
from gascap_cli.blas import repeatable
from gascap_cli.capacity.certify import gauge_for
from gascap_cli.capacity.focus import first_look
from gascap_cli.capacity.problem import pose

LINES = 128  # in each of the 16 scramblings
RADIAL = 4  # the same for all sizes, as it sets the length of a line's scan


def measure(exits):
    scenario = random_tree(exits, 0, tight=0.0, capacity={"objective": "fair"})
    solution, seeds, times = solve(scenario), np.random.SeedSequence(0), []
    with repeatable():
        gauge = gauge_for(*first_look(pose(scenario), solution.capacity, seeds), RADIAL, seeds)
        for _ in range(3):
            started = time.perf_counter()
            gauge.measure(solution.capacity, LINES, gradient=True)
            times.append(time.perf_counter() - started)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return scenario.network.size, min(times), solution.timings["total"], megabytes


if __name__ == "__main__":
    print("| Exits | Nodes | Probability and gradient, s | Relative time a node | Solve, s | Peak MB |")
    print("|---|---|---|---|---|---|")
    first = None
    for exits in (10, 30, 100, 300):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            nodes, seconds, whole, megabytes = pool.submit(measure, exits).result()
        first = first or seconds / nodes
        relative = seconds / nodes / first
        print(
            f"| {exits} | {nodes} | {seconds:.3f} | {relative:.2f} | {whole:.0f} | {megabytes:.0f} |",
            flush=True,
        )
