"""What the numerics are given: frozen records in SI units."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from gascap_cli.arrays import Floats, Ints
from gascap_cli.flow.settings import FlowSettings
from gascap_cli.loads.model import LoadModel
from gascap_cli.network import Gas, Network

Progress = Callable[[str, float], None]
"""Told what is being done now, and the share of the whole job that is finished (0 to 1)."""


def silent(task: str, share: float) -> None:
    """The `Progress` that shows nothing."""


@dataclass(frozen=True, eq=False)
class Demand:
    """Existing demand: a load model, and the node that each of its series belongs to."""

    model: LoadModel
    nodes: Ints  # (series,) ascending
    series: tuple[str, ...]  # the name of each node's series in a history
    scale: Floats  # (series,) the scenario's `scale` alone, without any change of unit
    unit: str  # of the load statistics, as the file gives it
    fitted_probability: float | None = None  # the level that a fitted model was widened for


@dataclass(frozen=True, eq=False)
class Offer:
    """What is sold: the `capacity` section. Capacity tables have one row for each of `nodes`."""

    nodes: Ints  # (exits,) in the order of the file
    weights: Floats  # (exits,) positive
    limit: Floats  # (exits,) kg/s, inf without a `max`
    objective: Literal["total", "fair"] = "total"
    product: Literal["hourly", "daily"] = "hourly"


@dataclass(frozen=True)
class SolverSettings:
    seed: int = 0
    radial_dimensions: int | Literal["auto", "all"] = "auto"  # "all" is the paper's decomposition
    certify_on_finer_grid: bool = False


@dataclass(frozen=True, eq=False)
class Scenario:
    """A validated scenario. Get one from `load_scenario`."""

    name: str
    probability: float
    gas: Gas
    network: Network
    demand: Demand | None  # None without a `loads` section, which only `simulate` accepts
    offer: Offer
    flow: FlowSettings = field(default_factory=FlowSettings)
    solver: SolverSettings = field(default_factory=SolverSettings)
    day_start: int = 0  # minutes after midnight
    notes: tuple[str, ...] = ()  # what was mended or assumed while reading
    source: Path | None = None
    document: Mapping[str, Any] = field(default_factory=dict)  # the file's keys, other files inlined

    @property
    def exits(self) -> tuple[str, ...]:
        return tuple(self.network.names[node] for node in self.offer.nodes)


@dataclass(frozen=True, eq=False)
class RealDays:
    """History, ready to replay."""

    dates: tuple[str, ...]  # ISO dates of the gas days
    loads: Floats  # (days, series, 24) kg/s, scaled, in the order of `Demand.nodes`


@dataclass(frozen=True, eq=False)
class DayPlan:
    """One given day of loads, linear between its rows."""

    times: Floats  # (rows,) hours from the day's start, ascending
    loads: Mapping[str, Floats]  # node name to (rows,) kg/s; the network's fixed loads come on top
    entry_pressure: Floats | None = None  # (rows,) Pa; None lets the scenario's rule choose
