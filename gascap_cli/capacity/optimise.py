"""The search for the largest capacity: descents on ever more days, with ever less smoothing."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gascap_cli.arrays import Floats
from gascap_cli.capacity.descent import Constraint, descend
from gascap_cli.capacity.focus import Draw, Focus, focus_on
from gascap_cli.capacity.inputs import Progress
from gascap_cli.capacity.problem import FINEST_FLOOR, Problem
from gascap_cli.capacity.variables import Variables


class Stage(NamedTuple):
    width: float
    blur: float
    floor: float
    days: float  # as a share of the last stage's
    tolerance: float
    overlooked: float  # repeat the stage if newly found inequalities fail this share of 1 - p more days
    late: bool  # from here on the flow model is exact, and the stress patterns are tried


STAGES = (
    Stage(0.30, 0.50, 0.300, 1 / 32, 3e-4, 0.50, False),
    Stage(0.15, 0.40, 0.080, 1 / 16, 1e-4, 0.30, False),
    Stage(0.06, 0.30, 0.020, 1 / 4, 4e-5, 0.10, True),
    Stage(0.015, 0.18, FINEST_FLOOR, 1, 2e-5, 0.02, True),
)
_MOST_REPEATS = 5
_MOST_STEPS = 600
_DAYS = (4e7, 512, 16384)  # of the last stage; see `Problem.affordable`
_FEWEST_DAYS = 128


@dataclass(frozen=True, eq=False)
class Optimum:
    amounts: Floats
    constraint: Constraint  # of the last descent
    problem: Problem  # with all that can bind at `amounts`
    focus: Focus
    converged: bool


def optimise(
    problem: Problem,
    variables: Variables,
    focus: Focus,
    unsold_probability: float,
    seeds: np.random.SeedSequence,
    progress: Progress,
    start: Floats | None = None,
) -> Optimum:
    """`start` is any positive direction, by default the exits' reach."""
    rng = np.random.default_rng(seeds.spawn(1)[0])
    draw = focus.draw(problem, _days(problem, STAGES[0]), seeds)
    level = _level(problem, variables, draw, unsold_probability)
    amounts = _largest_multiple(problem, variables, draw, level, variables.reach if start is None else start)
    problem = problem.adapted(
        problem.sample(draw.points, draw.weights), variables.table(amounts), STAGES[0].floor
    )
    for number, stage in enumerate(STAGES):
        progress("Optimising", number / len(STAGES))
        for _ in range(_MOST_REPEATS):
            focus = focus_on(problem, draw, variables.table(amounts))
            draw = focus.draw(problem, _days(problem, stage), seeds)
            problem = problem.adapted(
                problem.sample(draw.points, draw.weights), variables.table(amounts), stage.floor
            )
            level = _level(problem, variables, draw, unsold_probability)
            flow, growth = problem.flow.continuous(
                problem.flow.grid.by_site(variables.table(amounts)), not stage.late
            )
            constraint = Constraint(
                replace(problem, flow=flow), variables, draw, level, stage.width, stage.blur
            )
            amounts, constraint, _, converged = descend(
                constraint, amounts, growth, stage.tolerance, _MOST_STEPS
            )

            table = variables.table(amounts)
            draw = focus.draw(problem, max(len(draw.z), 4 * _FEWEST_DAYS), seeds)
            problem = problem.adapted(
                problem.sample(draw.points, draw.weights), table, stage.floor, rng if stage.late else None
            )
            held, holds = (_holding(each, draw, table) for each in (constraint.problem, problem))
            complete = held - holds <= stage.overlooked * (1 - problem.level)
            if complete or (
                flow.patterns != problem.flow.patterns and not set(flow.patterns) < set(problem.flow.patterns)
            ):
                break
    return Optimum(amounts, constraint, problem, focus_on(problem, draw, table), converged and complete)


def _days(problem: Problem, stage: Stage) -> int:
    return (
        max(int(problem.affordable(*_DAYS) * stage.days), _FEWEST_DAYS) if problem.gaussian.dimension else 1
    )


def _holding(problem: Problem, draw: Draw, table: Floats) -> float:
    return float(draw.weights @ (problem.values(draw.points, table, 0.0)[0] <= 0))


def _level(problem: Problem, variables: Variables, draw: Draw, unsold_probability: float) -> float:
    """The level for this sample: it leaves to the newcomers the same share of good days as the true one."""
    unsold = problem.holding(draw.points, draw.weights, np.zeros(variables.index.shape))
    return float(max(unsold, 0.5 * unsold_probability)) * problem.level / unsold_probability


def _largest_multiple(
    problem: Problem, variables: Variables, draw: Draw, level: float, direction: Floats
) -> Floats:
    low, high = -20.0, 5.0
    for _ in range(10):
        middle = (low + high) / 2
        table = variables.table(np.minimum(np.exp(middle) * direction, variables.limit))
        holds = problem.holding(draw.points, draw.weights, table) >= level
        low, high = (middle, high) if holds else (low, middle)
    return np.minimum(np.exp(high) * direction, variables.limit)
