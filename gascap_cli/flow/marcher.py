"""Runs the transient kernels on one grid, and brings them their memory."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.flow.interface import Gradient
from gascap_cli.flow.kernels import march as kernels
from gascap_cli.flow.kernels.march import Adjoint, Drive, Limits, Memory, Program
from gascap_cli.flow.kernels.smooth_max import LOWEST
from gascap_cli.flow.kernels.step import Scheme
from gascap_cli.flow.programs import straight
from gascap_cli.flow.scheme import narrowest_range
from gascap_cli.flow.steady import ROUNDING
from gascap_cli.flow.tree import Tree
from gascap_cli.jit.lanes import LANES, scratch, space, to_blocks

WARM_UPS = (2, 4, 8, 16, 24, 48, 96, 192, 384)  # hours
_SETTLED = 1e-4  # of the narrowest range between a node's bounds


class Marched(NamedTuple):
    """See `kernels.march`. What was not asked for is empty."""

    result: Floats
    each: Floats
    by_run: Floats
    pressures: Floats


@dataclass(frozen=True, eq=False)
class Marcher:
    tree: Tree
    scheme: Scheme
    per_hour: int  # steps
    spread: Floats

    def march(
        self,
        program: Program,
        drive: Drive,
        width: float = 0.0,
        *,
        each: bool = False,
        by_run: bool = False,
        pressures: bool = False,
    ) -> Marched:
        blocks, points = len(drive.loads), len(self.tree.parent)
        out = Marched(
            result=space(blocks, 2, zeroed=False),
            each=np.full((blocks * each, 2 * points, LANES), LOWEST),
            by_run=np.full((blocks * by_run, len(program.hour), LANES), LOWEST),
            pressures=space(blocks * pressures, drive.loads.shape[1], points),
        )
        kernels.march(
            self.tree, self.scheme, program, drive, self._limits(width), self._memory(program), *out
        )
        out.pressures[out.pressures < self.scheme.floor] = 0.0
        return out

    def gradient(
        self, program: Program, drive: Drive, width: float, weights: Floats, by_load: bool
    ) -> Gradient:
        limits, memory = self._limits(width), self._memory(program)
        by_capacity, by_network = space(*drive.capacity.shape), space(3, len(self.tree.parent))
        by_loads = space(len(drive.loads) * by_load, *drive.loads.shape[1:-1])
        by_ends = scratch("by_ends", *memory.ends.shape[:-1])
        for block in range(len(drive.loads)):
            one = slice(block, block + 1)
            days = drive._replace(loads=drive.loads[one], own_use=drive.own_use[one])
            marched = self.march(program, days, width, by_run=True)  # leaves each run's end in `memory`
            adjoint = Adjoint(by_ends, by_capacity, by_network, by_loads[one])
            given = marched.result, marched.by_run, weights[one], adjoint
            kernels.march_back(self.tree, self.scheme, program, days, limits, memory, *given)
        return Gradient(by_capacity.sum(axis=-1), by_network.sum(axis=-1), by_loads)

    def settling_hours(self, drive: Drive, least: int = 0) -> int:
        """The shortest warm-up after which a much longer one would change nothing."""

        def first_hour(hours: int) -> Floats:
            day = [hour % HOURS for hour in range(-hours, 1)]
            return self.march(straight(day, day, 1), drive, pressures=True).pressures[:, : self.per_hour]

        for hours in [hours for hours in WARM_UPS[:-1] if hours >= least]:
            short, long = first_hour(hours), first_hour(2 * hours + HOURS)
            intact = np.minimum(short, long).min(axis=(1, 2), keepdims=True) > 0
            if np.max(np.abs(short - long) * intact) < _SETTLED * narrowest_range(self.tree):
                return hours
        return WARM_UPS[-1]

    def simulate(self, loads: Floats, schedule: Floats, periodic: bool) -> Floats:
        """See `Flow.simulate`. A steady start is a warm-up of one extra hour, with the loads of time 0."""
        points, sites, steps = len(self.tree.parent), len(self.tree.site_point), HOURS * self.per_hour
        tree = self.tree._replace(series_point=np.arange(points), fixed=np.zeros((HOURS + 1, points)))
        marcher = replace(self, tree=tree)
        rows = np.append(np.arange(1, steps + 1), np.zeros(self.per_hour, dtype=np.int64))
        unused, unsold = space(1, HOURS + 1, self.per_hour, sites), np.zeros((HOURS + 1, sites))
        drive = Drive(to_blocks(loads[None, rows]), unused, unsold, schedule[rows])

        def run(hours: list[int], judged: int) -> Floats:
            return marcher.march(straight(hours, hours, judged), drive, pressures=True).pressures[0, ..., 0]

        before = [hour % HOURS for hour in range(-marcher.settling_hours(drive), 0)] if periodic else [HOURS]
        start = run(before, 1)[(before[-1] + 1) * self.per_hour - 1]
        return np.vstack([start, run([*before, *range(HOURS)], HOURS)[:steps]])

    def _limits(self, width: float) -> Limits:
        low, high = np.maximum(self.tree.low, self.scheme.floor), self.tree.high * (1 + ROUNDING)
        return Limits(low, high, 1 / self.spread, 1 / width if width else 0.0)

    def _memory(self, program: Program) -> Memory:
        points = len(self.tree.parent)
        return Memory(
            ends=scratch("ends", int(program.slot.max()) + 1, 2, points),
            states=scratch("states", self.per_hour + 1, 2, points),
            work=scratch("work", kernels.WORK_ROWS, points),
        )
