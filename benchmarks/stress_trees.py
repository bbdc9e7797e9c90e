"""Default transient solves on random trees, under the stress test: python benchmarks/stress_trees.py

Where `solve` warns of its grid, the scenario is solved again with the setting that the warning names.
"""

from functools import partial

from trees import random_tree

from gascap_cli import check, solve


def attempt(scenario):
    solution = solve(scenario)
    if solution.capacity is None:
        return None
    verdict = check(scenario, solution.capacity, stress=True, scenarios=6000)
    warned = any("certify_on_finer_grid" in text for text in solution.warnings)
    return solution, warned, f"{verdict.probability.estimate:.3f}, {'passed' if verdict.passed else 'failed'}"


print(
    "| Tree | Entry range | Supply | Stress test | Warned | With the setting | Its cost |\n"
    + "|---" * 7
    + "|"
)
for seed in range(12):
    entry_range, supply = (2, 20)[seed % 2], seed % 4 > 1
    sections = {"flow": {"model": "transient"}, "capacity": {"objective": ("total", "fair")[seed // 4 % 2]}}
    tree = partial(
        random_tree,
        3 + seed % 3,
        seed,
        kilometres=(0.5, 300),
        entry_range=entry_range,
        supply=supply,
        **sections,
    )
    cells = ["out of reach", "", "", ""]
    if first := attempt(tree()):
        solution, warned, verdict = first
        cells = [verdict, "yes" if warned else "no", "", ""]
        if warned and (second := attempt(tree(solver={"certify_on_finer_grid": True}))):
            cells[2:] = second[2], f"{1 - second[0].objective / solution.objective:.1%}"
    print(f"| {seed} | {entry_range} bar | {'yes' if supply else 'no'} | {' | '.join(cells)} |", flush=True)
