"""Maximises capacity on one fixed sample of days, with one smoothing.

The constraint is that a smooth quantile of the days' smooth excess stays below a ceiling. Unlike a
probability, a quantile keeps its slope far from the answer and where demand is not random at all.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from gascap_cli.arrays import Floats
from gascap_cli.capacity.focus import Draw
from gascap_cli.capacity.problem import Problem
from gascap_cli.capacity.variables import Variables
from gascap_cli.chance.quantile import quantile, smooth_quantile
from gascap_cli.errors import NumericalError

_STIFFNESS = 30.0  # of the augmented Lagrangian, in units of the objective's logarithm
_MOST_ROUNDS = 4
_MOST_TRIALS = 16
_PATIENCE = 10  # iterations over which progress is judged


class Risk(NamedTuple):
    value: float  # the constraint holds up to zero
    by_amount: Floats
    by_network: Floats  # see `Gradient.network`
    by_level: float


@dataclass(frozen=True, eq=False)
class Constraint:
    problem: Problem
    variables: Variables
    draw: Draw
    level: float
    width: float  # of the smooth maximum over bounds and times, in spreads
    blur: float  # of the quantile, in spreads
    ceiling: float = 0.0

    def calibrated(self, amounts: Floats, slope: float) -> tuple["Constraint", float]:
        """Sets the ceiling so that smoothing costs nothing along the ray through `amounts`.

        Also returns the logarithm of the multiple of `amounts` at which the unsmoothed quantile is
        zero. `slope` is a guess at the quantile's slope by that logarithm.
        """
        low, high, step, previous = -np.inf, np.inf, 0.0, None
        for trial in range(_MOST_TRIALS):
            scaled = np.minimum(np.exp(step) * amounts, self.variables.limit)
            top, smooth = self.problem.values(self.draw.points, self.variables.table(scaled), self.width)
            true = quantile(top, self.draw.weights, self.level)
            low, high = (step, high) if true <= 0 else (low, step)
            at_limit = true <= 0 and ((scaled >= self.variables.limit) | (scaled == 0)).all()
            if (
                abs(true) < 0.02 * self.blur * min(slope, 1.0)
                or high - low < 1e-4
                or at_limit
                or trial == _MOST_TRIALS - 1
            ):
                break
            if previous is not None:
                slope = max((true - previous[1]) / (step - previous[0]), slope / 4)
            previous = step, true
            step -= float(np.clip(true / slope, -1.0, 1.0))
            if not low < step < high or (trial > 3 and np.isfinite(high - low)):
                step = (low + high) / 2
        edge = smooth_quantile(smooth, self.draw.weights, self.level, self.blur)
        return replace(self, ceiling=edge.value - min(true, 0.0)), step

    def at(self, amounts: Floats) -> Risk:
        table = self.variables.table(amounts)
        smooth = self.problem.values(self.draw.points, table, self.width)[1]
        if not np.isfinite(smooth).all():
            raise NumericalError("The pressures could not be computed. Check the sizes of loads and pipes.")
        edge = smooth_quantile(smooth, self.draw.weights, self.level, self.blur)
        near = np.flatnonzero(edge.shares)
        by_table, by_network = self.problem.gradient(
            self.draw.points[near], table, self.width, edge.shares[near]
        )
        return Risk(edge.value - self.ceiling, self.variables.gather(by_table), by_network, 1 / edge.density)

    def price(self, amounts: Floats, risk: Risk) -> float:
        """The logarithm of the objective that a unit of the constraint buys, by scaling free amounts."""
        free = amounts * (amounts < self.variables.limit)
        direction = free if free.any() else amounts
        return float(direction @ self.variables.marginal(amounts)) / max(
            float(direction @ risk.by_amount), 1e-2
        )


class _Coordinates:
    """Coordinates in which the problem is about equally curved in all directions."""

    def __init__(self, variables: Variables, amounts: Floats) -> None:
        self.fair = variables.fair
        size = (
            np.ones(len(amounts))
            if self.fair
            else np.minimum(variables.reach, 10 * variables.limit) * variables.mean(amounts)
        )
        self.unit = 0.03 * np.sqrt(np.maximum(size, 1e-30) * variables.worth.mean() / variables.worth)

    def of(self, amounts: Floats) -> Floats:
        return (np.log(amounts) if self.fair else amounts) / self.unit

    def amounts(self, x: Floats) -> Floats:
        return np.exp(x * self.unit) if self.fair else x * self.unit

    def slope(self, amounts: Floats) -> Floats:
        return self.unit * amounts if self.fair else self.unit


class Descent(NamedTuple):
    amounts: Floats
    constraint: Constraint  # as last calibrated
    shortfall: float  # the logarithm of the multiple of `amounts` that just meets the level
    converged: bool
    held_back: bool  # some amount would have grown by more than it was allowed to


def descend(
    constraint: Constraint, amounts: Floats, growth: float, tolerance: float, most_steps: int
) -> Descent:
    """Rounds of L-BFGS-B on an augmented Lagrangian, until the objective is good to a relative `tolerance`.

    No amount grows by more than the share `growth` of itself plus the mean amount.
    """
    variables = constraint.variables
    lower, upper = variables.bounds()
    amounts = np.clip(amounts, lower, upper)
    price = constraint.price(amounts, constraint.at(amounts))
    for number in range(_MOST_ROUNDS + 1):
        constraint, step = constraint.calibrated(amounts, 1 / price)
        settled = number > 0 and (abs(step) < 100 * tolerance or bool((amounts >= upper).all()))
        if settled or most_steps <= 0 or number == _MOST_ROUNDS:
            break
        amounts = np.clip(np.exp(step) * amounts, lower, upper)
        if number == 0:
            upper = np.minimum(upper, amounts + growth * (amounts + amounts.mean() + 1e-300))
        if abs(step) > 0.1:
            price = constraint.price(amounts, constraint.at(amounts))
        amounts, force, steps = _minimise(constraint, amounts, (lower, upper), price, tolerance, most_steps)
        price, most_steps = float(np.clip(force, price / 10, 4 * price)), most_steps - steps
    held_back = bool(((amounts >= upper) & (upper < variables.bounds()[1])).any())
    return Descent(amounts, constraint, step, most_steps > 0 and (settled or abs(step) < 0.01), held_back)


def _minimise(
    constraint: Constraint,
    amounts: Floats,
    bounds: tuple[Floats, Floats],
    price: float,
    tolerance: float,
    most_steps: int,
) -> tuple[Floats, float, int]:
    """The best amounts at this price of the constraint, a better price, and the steps that it took."""
    variables = constraint.variables
    coordinates, start = _Coordinates(variables, amounts), variables.mean(amounts)
    size = float(np.linalg.norm(variables.marginal(amounts) * coordinates.slope(amounts)))
    penalty = _STIFFNESS * price**2
    history: list[float] = []
    forces: dict[float, float] = {}

    def lagrangian(x: Floats) -> tuple[float, Floats]:
        amounts = coordinates.amounts(x)
        risk = constraint.at(amounts)
        force = max(0.0, price + penalty * risk.value)
        if variables.fair:
            gain, by_amount = np.log(variables.mean(amounts) / start), variables.marginal(amounts)
        else:
            gain, by_amount = variables.mean(amounts) / start, variables.worth / start
        value = ((force**2 - price**2) / (2 * penalty) - gain) / size
        forces[value] = force
        return value, (force * risk.by_amount - by_amount) * coordinates.slope(amounts) / size

    def stop_when_flat(intermediate_result: OptimizeResult) -> None:
        history.append(intermediate_result.fun * size)
        if len(history) > _PATIENCE and history[-1 - _PATIENCE] - history[-1] < tolerance:
            raise StopIteration

    box = Bounds(*map(coordinates.of, bounds))
    options = {
        "maxfun": most_steps,
        "maxcor": 30,
        "maxls": 12,
        "ftol": 0.01 * tolerance / max(size, 1.0),
        "gtol": 1e-6,
    }
    result = minimize(
        lagrangian,
        coordinates.of(amounts),
        jac=True,
        method="L-BFGS-B",
        bounds=box,
        callback=stop_when_flat,
        options=options,
    )
    amounts = np.where(result.x >= box.ub, bounds[1], np.clip(coordinates.amounts(result.x), *bounds))
    return amounts, forces[min(forces)], result.nfev
