"""The largest capacity that keeps the promise."""

import time
from dataclasses import replace

import numpy as np

from gascap_cli.arrays import Floats
from gascap_cli.capacity import explain
from gascap_cli.capacity.cautions import cautions
from gascap_cli.capacity.certify import as_probability, certify, gauge_for, measure_unsold
from gascap_cli.capacity.focus import focus_on, unfocused
from gascap_cli.capacity.inputs import Progress, Scenario, silent
from gascap_cli.capacity.levers import levers
from gascap_cli.capacity.optimise import optimise
from gascap_cli.capacity.problem import FINEST_FLOOR, pose
from gascap_cli.capacity.records import Solution
from gascap_cli.capacity.ties import even_out
from gascap_cli.capacity.variables import choose_variables
from gascap_cli.errors import Fault, InputError
from gascap_cli.jit import repeatable

_FIRST_DAYS = 512
_LEVER_DAYS = (2e6, 128, 1024)  # see `Problem.affordable`
_EXPLAINED_DAYS = (2e8, 512, 8192)


def solve(scenario: Scenario, *, progress: Progress = silent) -> Solution:
    """A level that is out of reach is an answer, not an error: see `Solution.status`."""
    with repeatable():
        return solve_from(scenario, None, progress)


def solve_from(scenario: Scenario, start: Floats | None, progress: Progress = silent) -> Solution:
    """`start` is a positive (exits, 24) table whose shape the search begins with."""
    started = time.perf_counter()
    problem = as_given = pose(scenario)
    _refuse_unbounded_exits(scenario, problem.flow.grid.node_point)
    level, settings = scenario.probability, scenario.solver
    if settings.certify_on_finer_grid:
        problem = as_given.regridded(space=2, time=2)
    seeds = np.random.SeedSequence(settings.seed)
    variables = choose_variables(problem.flow.grid, problem.model, scenario.offer)
    table = np.zeros(variables.index.shape)

    progress("Checking the network with nothing sold", 0.0)
    focus = unfocused(problem)
    for _ in range(2):
        draw = focus.draw(problem, _FIRST_DAYS, seeds)
        problem = problem.adapted(problem.sample(draw.points, draw.weights), table, FINEST_FLOOR)
        focus = focus_on(problem, draw, table)
    unsold = as_probability(
        measure_unsold(gauge_for(problem, focus, settings.radial_dimensions, seeds), table), level
    )
    solution = Solution(
        "out-of-reach", scenario.exits, None, unsold, 0.0, True, (), (), 0.0, (), (), settings.seed, {}
    )
    timings = {"reach": time.perf_counter() - started}

    if unsold.lower >= level:
        direction = None if start is None else variables.gather(start) / variables.gather(np.ones_like(start))
        optimum = optimise(
            problem, variables, focus, unsold.estimate, seeds, _part(progress, 0.05, 0.75), direction
        )
        problem, focus, constraint = optimum.problem, optimum.focus, optimum.constraint
        risk = constraint.at(optimum.amounts)
        amounts = even_out(constraint, optimum.amounts, risk)
        timings["optimise"] = time.perf_counter() - started - sum(timings.values())

        progress("Certifying on fresh days", 0.75)
        if settings.certify_on_finer_grid:
            sample, rng = (
                as_given.sample(constraint.draw.points, constraint.draw.weights),
                np.random.default_rng(settings.seed),
            )
            problem = replace(
                problem, coarser=as_given.adapted(sample, variables.table(amounts), FINEST_FLOOR, rng)
            )
        gauge = gauge_for(problem, focus, settings.radial_dimensions, seeds)
        table, estimate = certify(gauge, variables.table(amounts), variables.table(variables.limit))
        timings["certify"] = time.perf_counter() - started - sum(timings.values())

        objective = _objective(scenario, table)
        price = objective * constraint.price(optimum.amounts, risk) * bool((amounts < variables.limit).any())
        solution = replace(
            solution,
            status="solved",
            capacity=table,
            probability=as_probability(estimate, level),
            objective=objective,
            converged=optimum.converged,
            point_cost=0.01 * price * risk.by_level,
            patterns=tuple(dict.fromkeys(pattern.label for pattern in problem.flow.patterns))
            * problem.flow.has_memory,
        )

        progress("Trying what would raise the capacity", 0.88)
        draw = focus.draw(problem, problem.affordable(*_LEVER_DAYS), seeds)
        solution = replace(
            solution, levers=levers(constraint, amounts, -price * risk.by_network, objective, draw)
        )

    progress("Finding the bottlenecks", 0.95)
    draw = focus.draw(problem, problem.affordable(*_EXPLAINED_DAYS), seeds)
    solution = replace(solution, bottlenecks=explain.bottlenecks(problem, draw, table))
    warnings = cautions(scenario, solution, problem, draw)
    timings["explain"] = time.perf_counter() - started - sum(timings.values())
    return replace(solution, warnings=warnings, timings=timings | {"total": sum(timings.values())})


def _part(progress: Progress, first: float, last: float) -> Progress:
    return lambda task, share: progress(task, first + share * (last - first))


def _objective(scenario: Scenario, table: Floats) -> float:
    weights = scenario.offer.weights
    if scenario.offer.objective == "total":
        return float(weights @ table.sum(axis=1))
    with np.errstate(divide="ignore"):
        return float(np.exp(weights @ np.log(table).mean(axis=1) / weights.sum()))


def _refuse_unbounded_exits(scenario: Scenario, node_point: np.ndarray) -> None:
    faults = [
        Fault(
            f"No pipe lies between the entry and '{name}', so its capacity is unbounded.",
            "Give it a `capacity.max`, or leave it out of `capacity.exits`.",
            str(scenario.source or ""),
            key="capacity",
        )
        for name, node, limit in zip(scenario.exits, scenario.offer.nodes, scenario.offer.limit, strict=True)
        if node_point[node] == 0 and np.isinf(limit)
    ]
    if faults:
        raise InputError(*faults)
