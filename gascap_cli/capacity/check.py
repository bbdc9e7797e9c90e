"""The posterior check: plain Monte Carlo or real days, judged by their recovered pressures."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.capacity.days import describe_days
from gascap_cli.capacity.inputs import Progress, RealDays, Scenario, silent
from gascap_cli.capacity.problem import FINEST_FLOOR, Problem, pose
from gascap_cli.capacity.records import Check, FailedDay, Probability, Trial
from gascap_cli.capacity.replay import violations
from gascap_cli.chance.gaussian import Gaussian
from gascap_cli.errors import Fault, InputError
from gascap_cli.flow.patterns import Pattern
from gascap_cli.jit import repeatable
from gascap_cli.loads.model import LoadModel

CONFIDENCE = 0.9999  # so a correct table fails at most one check in 20,000
STRESS_ALLOWANCE = 0.007  # a finer grid alone costs about 0.003
MOST_DAYS = 10_000_000
_WORK = 8e9  # rough nanoseconds for a check of the default size
_BATCH = 2048


@dataclass(frozen=True, eq=False)
class _Round:
    """One grid on which the days are replayed."""

    label: str
    problem: Problem
    patterns: list[Pattern]

    def excess(self, points: Floats, table: Floats) -> Floats:
        return self.problem.replay(points, table, self.patterns)

    def failures(self, points: Floats, table: Floats, names: list[str]) -> list[FailedDay]:
        flow = self.problem.flow

        def piece(days: slice) -> list[FailedDay]:
            found = violations(
                flow, self.problem.loads(points[days]), flow.grid.by_site(table), self.patterns
            )
            return [
                FailedDay(name, breach.pattern, breach.violation)
                for name, breach in zip(names[days], found, strict=False)
            ]

        return [failure for part in self.problem.in_pieces(piece, len(points)) for failure in part]


def check(
    scenario: Scenario,
    capacity: Floats,
    *,
    scenarios: int | None = None,
    stress: bool = False,
    history: RealDays | None = None,
    seed: int | None = None,
    progress: Progress = silent,
) -> Check:
    """Counts the days on which the (exits, 24) `capacity`, in kg/s, keeps every pressure within its bounds.

    The days are `scenarios` random ones, or those of `history`. `stress` tries harder to break the table.
    """
    table = _validated(scenario, capacity, scenarios)
    seed = scenario.solver.seed if seed is None else seed
    problem = pose(scenario if history is None else _replaying(scenario))
    with repeatable():
        progress("Finding the newcomers' worst case", 0.0)
        batch = _random_days(problem.gaussian, seed) if history is None else _real_days(history)
        screened = batch(-1)
        rounds = _rounds(problem, screened, table, np.random.default_rng([seed, 2]) if stress else None)
        count = len(history.dates) if history else scenarios or _affordable_days(rounds)

        failures: list[FailedDay] = []
        holding: dict[tuple[str, str], int] = {}
        worst = -np.inf, rounds[0], screened[:1]
        for first in range(0, count, _BATCH):
            progress("Checking days", first / count)
            points = batch(first // _BATCH)[: count - first]
            excess = [each.excess(points, table) for each in rounds]
            tops = np.array([part.max(axis=0) for part in excess])
            found = {}
            for index, (each, part) in enumerate(zip(rounds, excess, strict=True)):
                for family in dict.fromkeys(pattern.family for pattern in each.patterns):
                    holds = part[[pattern.family == family for pattern in each.patterns]].max(axis=0) <= 0
                    holding[family, each.label] = holding.get((family, each.label), 0) + int(holds.sum())
                days = np.flatnonzero((tops[index] > 0) & (tops[:index] <= 0).all(axis=0)).tolist()
                names = [history.dates[first + day] if history else str(first + day + 1) for day in days]
                found.update(zip(days, each.failures(points[days], table, names), strict=True))
            failures += [found[day] for day in sorted(found)]
            index, day = np.unravel_index(tops.argmax(), tops.shape)
            if tops[index, day] > worst[0]:
                worst = tops[index, day], rounds[index], points[day : day + 1]

        probability = _interval(count - len(failures), count, scenario.probability)
        passed = probability.upper >= scenario.probability - (STRESS_ALLOWANCE if stress else 0.0)
        kind = "history" if history else "stress" if stress else "random"
        result = Check(kind, count, count - len(failures), probability, passed, tuple(failures), seed)  # type: ignore[arg-type]
        if not stress:
            return result
        _, each, point = worst
        trials = tuple(Trial(family, grid, held / count) for (family, grid), held in holding.items())
        worst_day = describe_days(each.problem.flow, each.problem.loads(point), 1, table, each.patterns)
        return replace(result, trials=trials, worst_day=worst_day)


def _validated(scenario: Scenario, capacity: Floats, scenarios: int | None) -> Floats:
    table = np.asarray(capacity, dtype=np.float64)
    if table.shape != (len(scenario.exits), HOURS) or not (np.isfinite(table) & (table >= 0)).all():
        remedy = f"Give {len(scenario.exits)} rows, one for each exit, of 24 amounts that are zero or more."
        raise InputError(Fault("The capacity table cannot be checked.", remedy))
    if scenarios is not None and not 1 <= scenarios <= MOST_DAYS:
        raise InputError(Fault(f"{scenarios:,} days cannot be checked.", f"Ask for 1 to {MOST_DAYS:,}."))
    return table


def _replaying(scenario: Scenario) -> Scenario:
    """Real days are the parameters of an `hourly` model."""
    if scenario.demand is None:
        return scenario
    series = len(scenario.demand.nodes)
    model = LoadModel("hourly", np.zeros((series, HOURS)), np.zeros((series, HOURS, 0)), np.ones(series))
    return replace(scenario, demand=replace(scenario.demand, model=model))


def _random_days(gaussian: Gaussian, seed: int) -> Callable[[int], Floats]:
    """Batches by number. Batch -1 serves only to find the patterns."""
    return lambda number: gaussian.at(
        np.random.default_rng([seed, 1, number + 1]).standard_normal((_BATCH, gaussian.dimension))
    )


def _real_days(history: RealDays) -> Callable[[int], Floats]:
    points = history.loads.reshape(len(history.dates), -1)
    shuffled = np.random.default_rng(0).permutation(len(points))
    return lambda number: (
        points[shuffled[:_BATCH]] if number < 0 else points[number * _BATCH : (number + 1) * _BATCH]
    )


def _rounds(problem: Problem, points: Floats, table: Floats, rng: np.random.Generator | None) -> list[_Round]:
    sample = problem.sample(points, np.ones(len(points)))
    problem = problem.adapted(sample._replace(tolerance=sample.tolerance / 4), table, FINEST_FLOOR)
    flow = problem.flow
    patterns = list(flow.patterns)
    if rng is None:
        return [_Round("", problem, patterns)]
    patterns += flow.attacks(sample, flow.grid.by_site(table), rng)
    grids = {"as solved": problem, "twice as fine": problem.regridded(space=2, time=2)}
    if flow.has_memory and flow.settings.start == "periodic":
        grids["one more warm-up day"] = problem.regridded(extra_days=1)
    return [_Round(label, variant, patterns) for label, variant in grids.items()]


def _affordable_days(rounds: list[_Round]) -> int:
    cost = sum(each.problem.flow.cost_of(each.patterns) for each in rounds) + 200
    return int(np.clip(_WORK / cost // 1000 * 1000, 4000, 100_000))


def _interval(feasible: int, count: int, level: float) -> Probability:
    """Clopper and Pearson's exact interval."""
    tail = (1 - CONFIDENCE) / 2
    lower = betaincinv(feasible, count - feasible + 1, tail) if feasible else 0.0
    upper = betaincinv(feasible + 1, count - feasible, 1 - tail) if feasible < count else 1.0
    return Probability(level, feasible / count, float(lower), float(upper), CONFIDENCE)
