"""Steady flow on the tree: pressure drops, the entry pressure rule, and the one-pass verdict."""

from gascap_cli.arrays import Floats
from gascap_cli.flow.kernels.smooth_max import LOWEST
from gascap_cli.flow.tree import Tree
from gascap_cli.jit import inline, kernel
from gascap_cli.jit.lanes import Lanes, Rows, fabs, larger, rows, same, smaller, sqrt, where


@inline
def gather_loads(tree: Tree, hour: int, series_loads: Rows, load: Rows) -> None:
    """The existing load at each point."""
    for i in range(len(tree.parent)):
        load[i] = tree.fixed[hour, i]
    for s in range(len(tree.series_point)):
        load[tree.series_point[s]] += series_loads[s]


@inline
def sum_upwards(tree: Tree, values: Rows) -> None:
    """Replaces each value by the sum over its subtree: loads become flows."""
    for i in range(len(tree.parent) - 1, 0, -1):
        values[tree.parent[i]] += values[i]


@inline
def drop_downwards(tree: Tree, flow: Rows, drop: Rows) -> tuple[Lanes, Lanes]:
    """Fills in the drop from the entry to each point (the paper's h).

    Returns the squared entry pressure that the other nodes need at least, and that they allow at most.
    """
    need, allow = same(tree.rule_need), same(tree.rule_allow)
    drop[0] = 0.0
    for i in range(1, len(tree.parent)):
        q = flow[i]
        h = drop[tree.parent[i]] + tree.drop[i] * q * fabs(q)
        drop[i] = h
        need, allow = larger(h + tree.need[i], need), smaller(h + tree.allow[i], allow)
    return need, allow


@inline
def aim(need: Lanes, allow: Lanes, centring: float) -> Lanes:
    """The squared entry pressure before clipping. `centring` is 0.5 for `centred` and 0 for `highest`."""
    return centring * need + (1 - centring) * allow


@kernel
def steady_pressures(
    tree: Tree,
    loads: Floats,
    centring: float,
    lowest: float,
    schedule: Floats,
    work: Floats,
    pressures: Floats,
) -> None:
    """Proposition 4.4, into (blocks, steps, points, LANES). A pressure that collapses is zero.

    The squared entry pressure is kept at `lowest` or more. Positive values of `schedule` replace it.
    """
    flow, drop = rows(work)[0], rows(work)[1]
    per_hour = loads.shape[1] // len(tree.fixed)
    for block in range(len(loads)):
        for t in range(loads.shape[1]):
            gather_loads(tree, t // per_hour, rows(loads)[block][t], flow)
            sum_upwards(tree, flow)
            need, allow = drop_downwards(tree, flow, drop)
            entry = larger(smaller(aim(need, allow, centring), tree.allow[0]), lowest)
            if schedule[t] > 0:
                entry = same(schedule[t] ** 2)
            for i in range(len(tree.parent)):
                rows(pressures)[block][t][i] = sqrt(larger((entry - drop[i]) * (1 / tree.weight[i]), 0.0))


@kernel
def sum_by_subtree(tree: Tree, capacity: Floats, sold: Floats) -> None:
    """Adds (24, sites) capacities to (24, points), each at its own point and at all points above."""
    for hour in range(len(sold)):
        for site in range(len(tree.site_point)):
            sold[hour, tree.site_point[site]] += capacity[hour, site]
        for i in range(len(tree.parent) - 1, 0, -1):
            sold[hour, tree.parent[i]] += sold[hour, i]


@inline
def _start_pass(tree: Tree, hour: int, series_loads: Rows, flow: Rows, need: Rows, allow: Rows) -> None:
    gather_loads(tree, hour, series_loads, flow)
    for i in range(len(tree.parent)):
        need[i], allow[i] = tree.need[i], tree.allow[i]


@inline
def _carry_up(tree: Tree, i: int, sold: float, flow: Rows, need: Rows, allow: Rows) -> tuple[Lanes, Lanes]:
    """What the subtree of `i` needs of its parent with newcomers at full, and allows without them."""
    idle = flow[i]
    busy = idle + sold
    flow[tree.parent[i]] += idle
    return need[i] + tree.drop[i] * busy * fabs(busy), allow[i] + tree.drop[i] * idle * fabs(idle)


@kernel
def tree_pass(tree: Tree, loads: Floats, sold: Floats, work: Floats, excess: Floats) -> None:
    """Each day's largest violation of Proposition 4.2, in Pa². `sold` is (24, points), by subtree.

    A subtree's need never meets its own allowance above the pipe that they share: that would charge
    the pipe for two different behaviours of the newcomers at once.
    """
    flow, need, allow = rows(work)[0], rows(work)[1], rows(work)[2]
    per_hour = loads.shape[1] // len(tree.fixed)
    for block in range(len(loads)):
        worst = same(LOWEST)
        for t in range(loads.shape[1]):
            hour = t // per_hour
            _start_pass(tree, hour, rows(loads)[block][t], flow, need, allow)
            for i in range(len(tree.parent) - 1, 0, -1):
                up = tree.parent[i]
                needs, allows = _carry_up(tree, i, sold[hour, i], flow, need, allow)
                worst = larger(larger(needs - allow[up], need[up] - allows), worst)
                need[up], allow[up] = larger(needs, need[up]), smaller(allows, allow[up])
        rows(excess)[block] = worst


@kernel
def worst_pairs(tree: Tree, loads: Floats, sold: Floats, work: Floats, found: Floats) -> None:
    """The tree pass again, keeping track of whose bounds meet.

    `found` is (blocks, steps, 4, LANES). For each step's worst pair it holds the excess, the point
    whose lower bound and the point whose upper bound are involved, and the top of the branch that
    draws in the worst case of Proposition 4.3 (-1 when nobody draws).
    """
    flow, need, allow = rows(work)[0], rows(work)[1], rows(work)[2]
    needer, allower, branch = rows(work)[3], rows(work)[4], rows(work)[5]
    per_hour = loads.shape[1] // len(tree.fixed)
    for block in range(len(loads)):
        for t in range(loads.shape[1]):
            hour = t // per_hour
            _start_pass(tree, hour, rows(loads)[block][t], flow, need, allow)
            for i in range(len(tree.parent)):
                needer[i], allower[i], branch[i] = i, i, -1
            out = rows(found)[block][t]
            out[0], out[1], out[2], out[3] = LOWEST, 0, 0, -1
            for i in range(len(tree.parent) - 1, 0, -1):
                up = tree.parent[i]
                needs, allows = _carry_up(tree, i, sold[hour, i], flow, need, allow)
                _keep_worse(out, needs - allow[up], needer[i], allower[up], same(i))
                _keep_worse(out, need[up] - allows, needer[up], allower[i], branch[up])
                more, less = needs > need[up], allows < allow[up]
                needer[up], branch[up] = where(more, needer[i], needer[up]), where(more, i, branch[up])
                allower[up] = where(less, allower[i], allower[up])
                need[up], allow[up] = larger(needs, need[up]), smaller(allows, allow[up])


@inline
def _keep_worse(out: Rows, excess: Lanes, needer: Lanes, allower: Lanes, branch: Lanes) -> None:
    worse = excess > out[0]
    out[0], out[1] = where(worse, excess, out[0]), where(worse, needer, out[1])
    out[2], out[3] = where(worse, allower, out[2]), where(worse, branch, out[3])


@kernel
def mark_branches(tree: Tree, found: Floats, work: Floats, drawing: Floats) -> None:
    """From `worst_pairs` to (blocks, steps, sites, LANES): 1 where the newcomers draw, else 0."""
    on = rows(work)[0]
    on[0] = 0.0
    for block in range(len(found)):
        for t in range(found.shape[1]):
            top = rows(found)[block][t][3]
            for i in range(1, len(tree.parent)):
                on[i] = where(top == i, 1.0, on[tree.parent[i]])
            for site in range(len(tree.site_point)):
                rows(drawing)[block][t][site] = on[tree.site_point[site]]
