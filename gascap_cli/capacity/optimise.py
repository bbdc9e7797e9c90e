"""The search for the largest capacity: descents on ever more days, with ever less smoothing."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.capacity.descent import Constraint, Risk, descend
from gascap_cli.capacity.focus import Draw, Focus, focus_on
from gascap_cli.capacity.inputs import Progress
from gascap_cli.capacity.problem import FINEST_FLOOR, Problem
from gascap_cli.capacity.ties import even_out
from gascap_cli.capacity.variables import Variables


class Stage(NamedTuple):
    width: float  # see `Constraint`
    blur: float
    floor: float  # see `measure_spread`
    days: float  # as a share of the last stage's
    tolerance: float  # relative, of the objective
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
    risk: Risk
    price: float  # see `Constraint.price`; zero when only `max` limits the capacity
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
    start: Floats | None,
) -> Optimum:
    """The search begins with a multiple of the table `start`, or else of the exits' reach."""
    rng = np.random.default_rng(seeds.spawn(1)[0])
    draw = focus.draw(problem, _days(problem, STAGES[0]), seeds)
    direction = variables.reach if start is None else variables.gather(start)
    amounts = _largest_multiple(
        problem, variables, draw, _level(problem, draw, unsold_probability), direction
    )
    table = variables.table(amounts)
    problem = problem.adapted(problem.sample(draw.points, draw.weights), table, STAGES[0].floor)
    for number, stage in enumerate(STAGES):
        progress("Optimising", (number / len(STAGES)) ** 2)
        for _ in range(_MOST_REPEATS):
            focus = focus_on(problem, draw, table)
            draw = focus.draw(problem, _days(problem, stage), seeds)
            problem = problem.adapted(problem.sample(draw.points, draw.weights), table, stage.floor)
            flow, growth = problem.flow.continuous(problem.flow.grid.by_site(table), rough=not stage.late)
            level = _level(problem, draw, unsold_probability)
            constraint = Constraint(
                replace(problem, flow=flow), variables, draw, level, stage.width, stage.blur
            )
            amounts, constraint, _, converged, held_back = descend(
                constraint, amounts, growth, stage.tolerance, _MOST_STEPS
            )

            # The descent exploits whatever its inequalities leave out, so look for new ones on new days.
            table, stand_in = variables.table(amounts), flow.patterns != problem.flow.patterns
            draw = focus.draw(problem, max(len(draw.z), 4 * _FEWEST_DAYS), seeds)
            sample = problem.sample(draw.points, draw.weights)
            problem = problem.adapted(sample, table, stage.floor, rng if stage.late else None)
            overlooked = _holding(constraint.problem, draw, table) - _holding(problem, draw, table)
            complete = not held_back and (stand_in or overlooked <= stage.overlooked * (1 - problem.level))
            if complete:
                break

    risk = constraint.at(amounts)
    price = constraint.price(amounts, risk) if (amounts < variables.limit).any() else 0.0
    focus = focus_on(problem, draw, table)
    return Optimum(
        even_out(constraint, amounts, risk), constraint, risk, price, problem, focus, converged and complete
    )


def _days(problem: Problem, stage: Stage) -> int:
    return (
        max(int(problem.affordable(*_DAYS) * stage.days), _FEWEST_DAYS) if problem.gaussian.dimension else 1
    )


def _holding(problem: Problem, draw: Draw, table: Floats) -> float:
    """By the problem's working set alone."""
    return float(draw.weights @ (problem.values(draw.points, table, 0.0)[0] <= 0))


def _level(problem: Problem, draw: Draw, unsold_probability: float) -> float:
    """The level for this sample: it leaves to the newcomers the same share of good days as the true one."""
    unsold = problem.holding(draw.points, draw.weights, np.zeros((len(problem.flow.grid.exit_site), HOURS)))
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
