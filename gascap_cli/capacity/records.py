"""What the numerics return: frozen records. Flows are in kg/s, pressures in Pa and times in hours."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from gascap_cli.arrays import Flags, Floats

Bound = Literal["min_pressure", "max_pressure"]


@dataclass(frozen=True)
class Probability:
    """An estimate with its confidence interval, beside the level that was asked for."""

    target: float
    estimate: float
    lower: float
    upper: float
    confidence: float = 0.95


@dataclass(frozen=True)
class Bottleneck:
    """A pressure bound, and the share of the failing days on which it is the one broken most."""

    node: str
    bound: Bound
    share: float  # of the failing days; all bottlenecks sum to 1
    hour_shares: tuple[float, ...]  # (24,) `share` split by the hour of the worst violation
    against: str | None  # the node whose opposite bound stops the entry pressure from helping, if known


@dataclass(frozen=True)
class Lever:
    """What one change would add to `Solution.objective`."""

    change: Literal["min_pressure", "max_pressure", "resistance"]  # 1 bar lower; 1 bar higher; 10% less
    name: str  # a node, or for `resistance` a pipe
    marginal_gain: float  # the slope times the step: true of a small part of the step, in proportion
    gain: float | None = None  # of the whole step, by a short search; only for the steepest levers


@dataclass(frozen=True, eq=False)
class Solution:
    """The answer of `solve`.

    When the level is out of reach there is no capacity. `probability` then describes the network with
    nothing sold, so it is the highest reachable level, and `bottlenecks` say what limits it.
    """

    status: Literal["solved", "out-of-reach"]
    exits: tuple[str, ...]
    capacity: Floats | None  # (exits, 24), already rounded to the digits that capacity.csv holds
    probability: Probability
    objective: float = 0.0  # the weighted sum over exits and hours; under `fair` their geometric mean
    converged: bool = True  # False: the probability holds, but more capacity may exist
    bottlenecks: tuple[Bottleneck, ...] = ()  # largest share first
    levers: tuple[Lever, ...] = ()  # those with a `gain` first, and then by size
    point_cost: float = 0.0  # objective lost for each 0.01 more probability, to first order
    patterns: tuple[str, ...] = ()  # transient flow: the newcomer patterns that were imposed
    warnings: tuple[str, ...] = ()  # whole sentences, each naming its remedy
    seed: int = 0
    timings: Mapping[str, float] = field(default_factory=dict)  # seconds


@dataclass(frozen=True)
class Violation:
    """A broken bound at its worst moment. A pressure of zero means that it collapsed."""

    node: str
    bound: Bound
    time: float
    pressure: float
    limit: float


@dataclass(frozen=True)
class FailedDay:
    day: str  # a date from the history, or the number of a random day
    pattern: str  # what the newcomers did
    violation: Violation


@dataclass(frozen=True, eq=False)
class Days:
    """Whole days for drawing: loads, the newcomers' worst use of the capacity, and pressures."""

    times: Floats  # (steps,)
    existing: Floats  # (days, nodes, steps) by network node, fixed loads included
    newcomers: Floats  # (days, nodes, steps)
    pressures: Floats  # (days, nodes, steps); zero where the pressure collapsed
    feasible: Flags  # (days,)
    patterns: tuple[str, ...]  # (days,) what the newcomers did


@dataclass(frozen=True)
class Trial:
    """One line of a stress test: the share of days that hold under one family of patterns on one grid."""

    pattern: str
    grid: str
    probability: float


@dataclass(frozen=True, eq=False)
class Check:
    """The answer of `check`."""

    kind: Literal["random", "stress", "history"]
    scenarios: int
    feasible: int
    probability: Probability
    passed: bool
    failures: tuple[FailedDay, ...]
    seed: int
    trials: tuple[Trial, ...] = ()  # stress only
    worst_day: Days | None = None  # stress only: the one day with the largest violation
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Simulation:
    """The answer of `simulate`. Row 0 of `pressures` is the entry pressure schedule."""

    nodes: tuple[str, ...]
    times: Floats  # (steps + 1,) from 0
    loads: Floats  # (nodes, steps + 1), fixed loads included
    pressures: Floats  # (nodes, steps + 1); zero where the pressure collapsed
    violations: tuple[Violation, ...]  # one for each unbroken spell outside a bound, in order of time
    warnings: tuple[str, ...] = ()
