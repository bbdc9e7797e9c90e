"""Transient flow: pipes store gas, so a day's pressures depend on what came before."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.flow import screening, steady
from gascap_cli.flow.interface import Gradient, Sample, Trace, Values
from gascap_cli.flow.kernels.march import (
    WORK_ROWS,
    Adjoint,
    Drive,
    Limits,
    Memory,
    Program,
    march,
    march_back,
)
from gascap_cli.flow.kernels.smooth_max import LOWEST
from gascap_cli.flow.kernels.step import Scheme
from gascap_cli.flow.patterns import SWITCHING, Pattern, all_day, as_table, branches
from gascap_cli.flow.programs import Plan, plan, straight
from gascap_cli.flow.scheme import build_scheme, narrowest_range
from gascap_cli.flow.settings import FlowSettings
from gascap_cli.flow.spread import measure_spread
from gascap_cli.flow.tree import Grid, Tree
from gascap_cli.jit.lanes import LANES, from_blocks, scratch, space, to_blocks
from gascap_cli.network import Network

WARM_UPS = (2, 4, 8, 16, 24, 48, 96, 192, 384)  # hours; the first that settles the pressures is taken


class _Marched(NamedTuple):
    result: Floats
    each: Floats
    by_run: Floats
    pressures: Floats


@dataclass(frozen=True, eq=False)
class Transient:
    """See `Flow`. Inequality 2i is the lower bound of point i, and 2i + 1 its upper bound."""

    grid: Grid
    settings: FlowSettings
    patterns: tuple[Pattern, ...]
    spread: Floats
    settling: int = WARM_UPS[0]  # hours after which the network has forgotten how it started
    extra_days: int = 0  # of warm-up
    frozen_at: Floats | None = None  # a capacity that decides the switches in place of the given one

    has_memory = True

    @property
    def warm_up(self) -> int:
        """The hours that are simulated before the judged day."""
        return self.settling + HOURS * self.extra_days if self.settings.start == "periodic" else 0

    @cached_property
    def scheme(self) -> Scheme:
        return build_scheme(self.grid, self.settings)

    @cached_property
    def _plans(self) -> dict[tuple[Pattern, ...], Plan]:
        return {}

    @cached_property
    def _own_plan(self) -> Plan:
        return self.plan(self.patterns)

    def plan(self, patterns: Sequence[Pattern]) -> Plan:
        key = tuple(patterns)
        if (known := self._plans.get(key)) is None:
            known = self._plans[key] = plan(key, self.grid.sites, self.warm_up)
        return known

    @property
    def cost(self) -> float:
        return self.cost_of(self.patterns)

    def cost_of(self, patterns: Sequence[Pattern]) -> float:
        return 3.5 * len(self.plan(patterns).forward.hour) * self.settings.steps / HOURS * self.grid.points

    def adapted(
        self, sample: Sample, capacity: Floats, floor: float, rng: np.random.Generator | None = None
    ) -> Self:
        flow = self._warmed(sample.loads[:1], capacity)._scaled(sample, capacity, floor)
        if self.settings.worst_case == "switching":
            return flow
        candidates = flow.attacks(sample, capacity, rng) if rng else screening.corners(flow, sample, capacity)
        chosen = screening.select(flow, candidates, sample, capacity)
        return (
            replace(flow, patterns=chosen)._scaled(sample, capacity, floor)
            if chosen != flow.patterns
            else flow
        )

    def continuous(self, capacity: Floats, rough: bool) -> tuple[Self, float]:
        """The switching worst case jumps. At first all-day patterns replace it; later it is frozen."""
        if SWITCHING not in self.patterns:
            return self, np.inf
        if self.settings.worst_case == "corners":
            return replace(self, frozen_at=capacity), np.inf
        if rough:
            return replace(self, patterns=tuple(all_day(self.grid, branches(self.grid, capacity)))), np.inf
        return replace(self, frozen_at=capacity), 0.1

    def attacks(self, sample: Sample, capacity: Floats, rng: np.random.Generator) -> list[Pattern]:
        return screening.attacks(self, sample, capacity, rng)

    def _scaled(self, sample: Sample, capacity: Floats, floor: float) -> Self:
        least = np.full(2 * self.grid.points, 1e-5 * narrowest_range(self.grid))
        spread = measure_spread(self, sample, capacity, floor, least)
        spread[1::2][self.grid.tree.low < 0] = 1.0  # there is no upper bound inside a pipe
        return replace(self, spread=spread)

    def _warmed(self, loads: Floats, capacity: Floats) -> Self:
        """With a warm-up long enough that a longer one changes nothing. It never gets shorter."""
        sites, per_hour = self.grid.sites, self.settings.steps // HOURS
        use = np.zeros((1, HOURS, per_hour, sites, LANES))
        use[..., 1::3], use[:, ::2, ..., 2::3] = 1.0, 1.0  # idle, full and alternating days
        hours = self._settling_hours(self.grid.tree, self._drive(loads, capacity, use))
        return replace(self, settling=hours)

    def _settling_hours(self, tree: Tree, drive: Drive) -> int:
        def first_hour(hours: int) -> Floats:
            day = [hour % HOURS for hour in range(-hours, 1)]
            marched = self._march(straight(day, day, 1), drive, tree=tree, pressures=True)
            return marched.pressures[:, : self.settings.steps // HOURS]

        for hours in [hours for hours in WARM_UPS[:-1] if hours >= self.settling]:
            short, long = first_hour(hours), first_hour(2 * hours + HOURS)
            intact = np.minimum(short, long).min(axis=(1, 2), keepdims=True) > self.scheme.floor
            if np.max(np.abs(short - long) * intact) < 1e-4 * narrowest_range(self.grid):
                return hours
        return WARM_UPS[-1]

    def on(self, network: Network) -> Self:
        return replace(self, grid=self.grid.rebuilt(network))

    def regridded(self, space: int = 1, time: int = 1, extra_days: int = 0) -> Self:
        """Every pipe gets `space` times its segments, also one that is shorter than `segment_length`."""
        grid = self.grid.rebuilt(self.grid.network, space)
        spread = np.tile([float(self.spread.max()), 1.0], (grid.points, 1))
        spread[grid.node_point] = self.spread.reshape(-1, 2)[self.grid.node_point]
        settings = replace(self.settings, steps=self.settings.steps * time)
        return replace(self, grid=grid, settings=settings, spread=spread.ravel(), extra_days=extra_days)

    def _drive(self, loads: Floats, capacity: Floats, own_use: Floats) -> Drive:
        return Drive(loads, own_use, capacity, np.zeros(loads.shape[1]))

    def _drive_for(self, program: Program, loads: Floats, capacity: Floats) -> Drive:
        if program.use.min() >= 0:
            return self._drive(loads, capacity, np.empty((0, 0, 0, 0, LANES)))
        use = steady.switching_use(
            self.grid.tree, loads, capacity if self.frozen_at is None else self.frozen_at
        )
        return self._drive(
            loads, capacity, use.reshape(len(loads), HOURS, loads.shape[1] // HOURS, *use.shape[2:])
        )

    def _context(self, program: Program, width: float) -> tuple[Limits, Memory]:
        tree, points = self.grid.tree, self.grid.points
        low, high = np.maximum(tree.low, self.scheme.floor), tree.high * (1 + steady.ROUNDING)
        memory = Memory(
            ends=scratch("ends", int(program.slot.max()) + 1, 2, points),
            states=scratch("states", self.settings.steps // HOURS + 1, 2, points),
            work=scratch("work", WORK_ROWS, points),
        )
        return Limits(low, high, 1 / self.spread, 1 / width if width else 0.0), memory

    def _march(
        self,
        program: Program,
        drive: Drive,
        width: float = 0.0,
        *,
        tree: Tree | None = None,
        each: bool = False,
        by_run: bool = False,
        pressures: bool = False,
    ) -> _Marched:
        blocks, points = len(drive.loads), self.grid.points
        out = _Marched(
            result=space(blocks, 2, zeroed=False),
            each=np.full((blocks * each, 2 * points, LANES), LOWEST),
            by_run=np.full((blocks * by_run, len(program.hour), LANES), LOWEST),
            pressures=space(blocks * pressures, drive.loads.shape[1], points),
        )
        march(tree or self.grid.tree, self.scheme, program, drive, *self._context(program, width), *out)
        return out

    def tops(self, loads: Floats, capacity: Floats) -> Floats:
        program = self._own_plan.forward
        each = self._march(program, self._drive_for(program, loads, capacity), each=True).each
        each[:, :2] = 0.0  # the rule keeps the entry within its bounds
        return each * self.spread[:, None]

    def values(self, loads: Floats, capacity: Floats, width: float) -> Values:
        program = self._own_plan.forward
        result = self._march(program, self._drive_for(program, loads, capacity), width).result
        return Values(result[:, 0], result[:, 0] + width * np.log(result[:, 1]))

    def excess(self, loads: Floats, capacity: Floats) -> Floats:
        return self.values(loads, capacity, 0.0).top

    def gradient(
        self, loads: Floats, capacity: Floats, width: float, weights: Floats, by_load: bool
    ) -> Gradient:
        program, points = self._own_plan.reversible, self.grid.points
        limits, memory = self._context(program, width)
        by_capacity, by_network = space(HOURS, self.grid.sites), space(3, points)
        by_loads = space(len(loads) * by_load, *loads.shape[1:-1])
        by_ends = scratch("by_ends", *memory.ends.shape[:-1])
        whole = self._drive_for(program, loads, capacity)
        result, by_run = space(1, 2), space(1, len(program.hour))
        no_tops, no_pressures = np.empty((0, 0, LANES)), np.empty((0, 0, 0, LANES))
        for block in range(len(loads)):
            one = slice(block, block + 1)
            drive = whole._replace(loads=loads[one], own_use=whole.own_use[one])
            given = (self.grid.tree, self.scheme, program, drive, limits, memory, result)
            march(*given, no_tops, by_run, no_pressures)
            march_back(*given, by_run, weights[one], Adjoint(by_ends, by_capacity, by_network, by_loads[one]))
        return Gradient(by_capacity.sum(axis=-1), by_network.sum(axis=-1), by_loads)

    def _run_tops(self, loads: Floats, capacity: Floats, planned: Plan) -> Floats:
        return self._march(
            planned.forward, self._drive_for(planned.forward, loads, capacity), by_run=True
        ).by_run

    def replay(self, loads: Floats, capacity: Floats, patterns: Sequence[Pattern]) -> Floats:
        planned = self.plan(patterns)
        by_run = self._run_tops(loads, capacity, planned)
        return np.stack([by_run[:, runs].max(axis=1) for runs in planned.runs])

    def hourly_excess(self, loads: Floats, capacity: Floats, schedules: Floats) -> Floats:
        """(days, 24) for one day's loads (steps, series) under each of the (days, 24, sites) schedules."""
        use = to_blocks(schedules[:, :, None].repeat(self.settings.steps // HOURS, axis=2))
        blocks = np.ascontiguousarray(np.broadcast_to(loads[..., None], (len(use), *loads.shape, LANES)))
        hours = [hour % HOURS for hour in range(-self.warm_up, HOURS)]
        by_run = self._march(
            straight(hours, hours, HOURS), self._drive(blocks, capacity, use), by_run=True
        ).by_run
        return from_blocks(by_run)[: len(schedules), -HOURS:]

    def trace(self, loads: Floats, capacity: Floats, pattern: Pattern) -> Trace:
        """A burst is shown at the start hour that is worst for each day."""
        lead = max(self.warm_up, len(pattern.burst) + 1) if self.warm_up else 0
        timeline = np.arange(-lead, HOURS)
        hours = (timeline % HOURS).tolist()
        if pattern == SWITCHING:
            program = straight(hours, hours, HOURS)
            drive = self._drive_for(program, loads, capacity)
        else:
            table = as_table([*pattern.day, *pattern.burst], self.grid.sites)
            planned = self.plan([pattern])
            start = planned.burst_start[self._run_tops(loads, capacity, planned).argmax(axis=1)].reshape(
                -1, 1
            )
            row = np.where(timeline < start, hours, np.minimum(HOURS + timeline - start, len(table) - 1))
            use = to_blocks(table[row][:, :, None].repeat(self.settings.steps // HOURS, axis=2))
            program, drive = straight(hours, range(len(hours)), HOURS), self._drive(loads, capacity, use)
        pressures = self._march(program, drive, pressures=True).pressures
        shown = drive.own_use[:, -HOURS:].reshape(*loads.shape[:2], self.grid.sites, LANES)
        return Trace(shown, self._without_collapse(pressures))

    def _without_collapse(self, pressures: Floats) -> Floats:
        return np.where(pressures >= self.scheme.floor, pressures, 0.0)

    def simulate(self, loads: Floats, schedule: Floats) -> Floats:
        """A steady start is a warm-up of one more hour, the 25th, in which the loads of time 0 are held."""
        points, steps = self.grid.points, self.settings.steps
        rows = np.append(np.arange(1, steps + 1), np.zeros(steps // HOURS, dtype=np.int64))
        tree = self.grid.tree._replace(series_point=np.arange(points), fixed=np.zeros((HOURS + 1, points)))
        use = space(1, HOURS + 1, steps // HOURS, self.grid.sites)
        drive = Drive(
            to_blocks(loads[None, rows]), use, np.zeros((HOURS + 1, self.grid.sites)), schedule[rows]
        )
        before = [HOURS]
        if self.settings.start == "periodic":
            before = [hour % HOURS for hour in range(-self._settling_hours(tree, drive), 0)]

        def run(hours: list[int], judged: int) -> Floats:
            return self._march(straight(hours, hours, judged), drive, tree=tree, pressures=True).pressures[
                0, ..., 0
            ]

        start = run(before, 1)[(before[-1] + 1) * steps // HOURS - 1]
        return self._without_collapse(np.vstack([start, run([*before, *range(HOURS)], HOURS)[:steps]]))
