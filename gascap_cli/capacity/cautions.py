"""What a user must know before relying on a solution. Each warning names its remedy."""

import numpy as np
from scipy.special import ndtri

from gascap_cli.arrays import Floats
from gascap_cli.capacity.focus import Draw
from gascap_cli.capacity.inputs import Scenario
from gascap_cli.capacity.problem import Problem, demand_of
from gascap_cli.capacity.records import Solution
from gascap_cli.capacity.refinement import grid_warning
from gascap_cli.flow.patterns import everybody

_NEGATIVE_DAYS = 256


def cautions(scenario: Scenario, solution: Solution, problem: Problem, draw: Draw) -> tuple[str, ...]:
    found = [_negative_loads(scenario), _fitted_for_another_level(scenario)]
    if solution.capacity is None:
        found.append(_highest_rule(scenario))
    else:
        found += [
            _unconverged(solution),
            _full_use(scenario, solution.capacity, problem, draw),
            grid_warning(scenario, problem, draw, solution.capacity),
            _empty_exits(scenario, solution.capacity),
        ]
    return tuple(warning for warning in found if warning)


def _unconverged(solution: Solution) -> str:
    if solution.converged:
        return ""
    return (
        "The optimiser had not converged when it stopped. The probability is certified, but more capacity "
        "may exist: compare with another `solver.seed`."
    )


def _negative_loads(scenario: Scenario) -> str:
    """Cutting loads off at zero matters when it adds a visible part to a node's mean load."""
    demand = demand_of(scenario)
    z = np.random.default_rng(0).standard_normal((_NEGATIVE_DAYS, demand.model.dimension))
    curves = demand.model.curves(z, 24)
    added, kept = np.maximum(-curves, 0.0).sum(axis=(0, 2)), np.maximum(curves, 0.0).sum(axis=(0, 2))
    affected = np.flatnonzero(added > 0.01 * kept)
    if not len(affected) or added.sum() < 0.001 * kept.sum():
        return ""
    worst = affected[added[affected].argmax()]
    others = f" and {len(affected) - 1} more" if len(affected) > 1 else ""
    return (
        f"The load model often gives negative loads at '{scenario.network.names[demand.nodes[worst]]}' "
        f"({(curves[:, worst] < 0).mean():.0%} of hours){others}. They count as zero, so demand is not quite "
        "the model's: confirm the result with `gascap check --history`."
    )


def _fitted_for_another_level(scenario: Scenario) -> str:
    fitted = demand_of(scenario).fitted_probability
    if fitted is None or abs(ndtri(fitted) - ndtri(scenario.probability)) < 0.5:
        return ""
    return (
        f"The loads were fitted for a probability of {fitted:g}, far from {scenario.probability:g}. "
        f"Fit them again with `--probability {scenario.probability:g}`."
    )


def _highest_rule(scenario: Scenario) -> str:
    if scenario.flow.model != "transient" or scenario.flow.entry_pressure != "highest":
        return ""
    return (
        "`flow.entry_pressure: highest` holds a node exactly at its upper bound, which any dynamics then "
        "break. Try `centred`."
    )


def _full_use(scenario: Scenario, table: Floats, problem: Problem, draw: Draw) -> str:
    flow = problem.flow
    if not flow.has_memory or flow.settings.worst_case != "switching":
        return ""
    switching, full = problem.replay(draw.points, table, [*flow.patterns, everybody(flow.grid)]) <= 0
    lost = float(draw.weights @ switching - draw.weights @ full)
    if lost <= 0.02 * (1 - scenario.probability):
        return ""
    return (
        f"If newcomers simply use all their capacity, only {max(scenario.probability - lost, 0.0):.1%} of "
        "days hold. `flow.worst_case: switching` oversells this network: use `corners`."
    )


def _empty_exits(scenario: Scenario, table: Floats) -> str:
    amounts = table.sum(axis=1)
    empty = int(
        (amounts < 1e-3 * amounts.max()).sum() - (scenario.offer.limit * 24 < 1e-3 * amounts.max()).sum()
    )
    if scenario.offer.objective != "total" or empty <= 0:
        return ""
    return (
        f"{empty} of {len(amounts)} exits get next to nothing, because the plain sum favours the exits that "
        "are cheapest to supply. `capacity.objective: fair` gives each a share."
    )
