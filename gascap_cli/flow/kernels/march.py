"""Marching through days hour by hour, forwards for pressures and backwards for gradients.

A `Program` lists hours to simulate. Each continues an earlier one, so patterns that begin alike share
that work. Only the state at the end of each hour is kept, and the way back recomputes what lies between.
Inequality 2i is the lower bound of point i, and 2i + 1 its upper bound.
"""

from typing import NamedTuple

from gascap_cli.arrays import Floats, Ints
from gascap_cli.flow.kernels.smooth_max import LOWEST, include, matters, share
from gascap_cli.flow.kernels.steady import gather_loads
from gascap_cli.flow.kernels.step import (
    Scheme,
    advance,
    advance_adjoint,
    entry_pressure,
    entry_pressure_adjoint,
    settle,
    settle_adjoint,
)
from gascap_cli.flow.tree import Tree
from gascap_cli.jit import inline, kernel
from gascap_cli.jit.lanes import Lanes, Rows, any_of, fabs, larger, rows, same, where

WORK_ROWS = 7


class Program(NamedTuple):
    """A run is one hour of simulation. For `march_back`, each run's slot must be its own number."""

    follows: Ints  # (runs,) the slot whose state the run continues, or -1 to start from a steady state
    slot: Ints  # (runs,) where its last state is kept
    hour: Ints  # (runs,)
    use: Ints  # (runs,) a row of `uses`; or -1 - h for hour h of the days' `own_use`
    judged: Ints  # (runs,) 1 where bounds are imposed
    uses: Floats  # (rows, sites) the share of its capacity that each site draws


class Drive(NamedTuple):
    loads: Floats  # (blocks, steps, series, LANES)
    own_use: Floats  # (blocks, hours, steps an hour, sites, LANES), or empty
    capacity: Floats  # (hours, sites)
    schedule: Floats  # (steps,) entry pressures; where zero, the rule chooses


class Limits(NamedTuple):
    low: Floats  # (points,) Pa
    high: Floats  # (points,) Pa
    per_spread: Floats  # (2 × points,)
    sharpness: float


class Memory(NamedTuple):
    ends: Floats  # (slots, 2, points, LANES) pressures and flows at the end of a run
    states: Floats  # (steps an hour + 1, 2, points, LANES) within the current run
    work: Floats  # (WORK_ROWS, points, LANES)


@inline
def _use(program: Program, drive: Drive, run: int, block: int, k: int, site: int) -> Lanes:
    if program.use[run] < 0:
        return rows(drive.own_use)[block][-1 - program.use[run]][k][site]
    return same(program.uses[program.use[run], site])


@inline
def _total_loads(
    tree: Tree, program: Program, drive: Drive, run: int, block: int, k: int, load: Rows
) -> None:
    hour = program.hour[run]
    t = hour * (drive.loads.shape[1] // len(tree.fixed)) + k
    gather_loads(tree, hour, rows(drive.loads)[block][t], load)
    for site in range(len(tree.site_point)):
        load[tree.site_point[site]] += drive.capacity[hour, site] * _use(program, drive, run, block, k, site)


@kernel
def run_hour(
    tree: Tree, scheme: Scheme, program: Program, drive: Drive, memory: Memory, run: int, block: int
) -> None:
    """Fills in `memory.states` and the run's end."""
    states, work = rows(memory.states), rows(memory.work)
    load, per_hour = work[WORK_ROWS - 1], len(memory.states) - 1
    for k in range(per_hour):
        t = program.hour[run] * per_hour + k
        _total_loads(tree, program, drive, run, block, k, load)
        entry = same(drive.schedule[t])
        if drive.schedule[t] <= 0:
            entry, _, _ = entry_pressure(tree, scheme, load, work[0], work[1])
        if k == 0 and program.follows[run] < 0:
            states[0][0][0] = entry
            settle(tree, scheme, load, states[0][0], states[0][1])
        elif k == 0:
            _copy(tree, rows(memory.ends)[program.follows[run]], states[0])
        advance(tree, scheme, load, entry, states[k], states[k + 1], work)
    _copy(tree, states[per_hour], rows(memory.ends)[program.slot[run]])


@inline
def _copy(tree: Tree, source: Rows, target: Rows) -> None:
    for i in range(len(tree.parent)):
        target[0][i], target[1][i] = source[0][i], source[1][i]


@inline
def _excesses(limits: Limits, i: int, p: Lanes) -> tuple[Lanes, Lanes]:
    return (limits.low[i] - p) * limits.per_spread[2 * i], (p - limits.high[i]) * limits.per_spread[2 * i + 1]


@kernel
def march(
    tree: Tree,
    scheme: Scheme,
    program: Program,
    drive: Drive,
    limits: Limits,
    memory: Memory,
    result: Floats,
    each: Floats,
    by_run: Floats,
    pressures: Floats,
) -> None:
    """Into `result` (blocks, 2, LANES) the top and the total of the smooth maximum.

    Unless they are empty: into `each` (blocks, 2 × points, LANES) each inequality's top, into `by_run`
    (blocks, runs, LANES) each judged run's top, and into `pressures` (blocks, steps, points, LANES)
    those of the judged runs.
    """
    per_hour = len(memory.states) - 1
    for block in range(len(drive.loads)):
        top, total = same(LOWEST), same(1.0)
        for run in range(len(program.hour)):
            run_hour(tree, scheme, program, drive, memory, run, block)
            if not program.judged[run]:
                continue
            run_top = same(LOWEST)
            for k in range(per_hour):
                p = rows(memory.states)[k + 1][0]
                for i in range(1, len(tree.parent)):
                    under, over = _excesses(limits, i, p[i])
                    top, total = include(under, top, total, limits.sharpness)
                    top, total = include(over, top, total, limits.sharpness)
                    run_top = larger(larger(under, over), run_top)
                    if len(each):
                        tops = rows(each)[block]
                        tops[2 * i], tops[2 * i + 1] = (
                            larger(under, tops[2 * i]),
                            larger(over, tops[2 * i + 1]),
                        )
                if len(pressures):
                    for i in range(len(tree.parent)):
                        rows(pressures)[block][program.hour[run] * per_hour + k][i] = p[i]
            if len(by_run):
                rows(by_run)[block][run] = run_top
        rows(result)[block][0], rows(result)[block][1] = top, total


class Adjoint(NamedTuple):
    by_ends: Floats  # shaped like `Memory.ends`, and zero between calls
    by_capacity: Floats  # (24, sites, LANES)
    by_network: Floats  # (3, points, LANES): by lower bound, upper bound and logarithm of resistance
    by_load: Floats  # shaped like the loads, or empty


@kernel
def march_back(
    tree: Tree,
    scheme: Scheme,
    program: Program,
    drive: Drive,
    limits: Limits,
    memory: Memory,
    result: Floats,
    by_run: Floats,
    weights: Floats,
    adjoint: Adjoint,
) -> None:
    """Adds the gradient of the weighted smooth maxima of one block, which `march` has just run."""
    states, work, by_network = rows(memory.states), rows(memory.work), rows(adjoint.by_network)
    load, by_point, per_hour = work[WORK_ROWS - 1], work[WORK_ROWS - 2], len(memory.states) - 1
    top, weight = rows(result)[0][0], rows(weights)[0] / rows(result)[0][1]
    for run in range(len(program.hour) - 1, -1, -1):
        by_state = rows(adjoint.by_ends)[run]
        judged = program.judged[run] > 0 and matters(rows(by_run)[0][run], top, limits.sharpness)
        if judged or _still_felt(tree, by_state, weight):
            run_hour(tree, scheme, program, drive, memory, run, 0)
            for k in range(per_hour - 1, -1, -1):
                t = program.hour[run] * per_hour + k
                if judged:
                    _add_bounds(tree, limits, states[k + 1][0], top, weight, by_state[0], by_network)
                _total_loads(tree, program, drive, run, 0, k, load)
                by_entry = advance_adjoint(
                    tree, scheme, states[k], states[k + 1], by_state, work, by_point, by_network
                )
                if k == 0 and program.follows[run] < 0:
                    by_entry += settle_adjoint(tree, scheme, states[0], by_state, work[0], by_network)
                    for i in range(len(tree.parent)):
                        by_point[i] += work[0][i]
                entry_pressure_adjoint(tree, scheme, load, by_entry, work, by_point, by_network)
                for site in range(len(tree.site_point)):
                    part = by_point[tree.site_point[site]] * _use(program, drive, run, 0, k, site)
                    rows(adjoint.by_capacity)[program.hour[run]][site] += part
                if len(adjoint.by_load):
                    for s in range(len(tree.series_point)):
                        rows(adjoint.by_load)[0][t][s] += by_point[tree.series_point[s]]
            if program.follows[run] >= 0:
                earlier = rows(adjoint.by_ends)[program.follows[run]]
                for i in range(1, len(tree.parent)):
                    earlier[0][i] += by_state[0][i]
                    earlier[1][i] += by_state[1][i]
        for i in range(len(tree.parent)):
            by_state[0][i], by_state[1][i] = 0.0, 0.0


@inline
def _still_felt(tree: Tree, by_state: Rows, weight: Lanes) -> bool:
    """Whether the state at the end of a run has any effect left on the later runs that matter."""
    effect = same(0.0)  # in spreads for each Pa, so the threshold is 1e-9 spreads for each bar
    for i in range(1, len(tree.parent)):
        effect += fabs(by_state[0][i])
    return any_of(effect > 1e-14 * fabs(weight))


@inline
def _add_bounds(
    tree: Tree, limits: Limits, p: Rows, top: Lanes, weight: Lanes, by_p: Rows, by_network: Rows
) -> None:
    for i in range(1, len(tree.parent)):
        under, over = _excesses(limits, i, p[i])
        if matters(under, top, limits.sharpness):
            part = weight * limits.per_spread[2 * i] * share(under, top, limits.sharpness)
            by_p[i] -= part
            by_network[0][i] += where(same(tree.low[i]) == limits.low[i], part, 0.0)
        if matters(over, top, limits.sharpness):
            part = weight * limits.per_spread[2 * i + 1] * share(over, top, limits.sharpness)
            by_p[i] += part
            by_network[1][i] -= part
