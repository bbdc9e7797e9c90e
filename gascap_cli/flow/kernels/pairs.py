"""Chosen inequalities of Proposition 4.2, each on its own scale, with their smooth maximum's gradient.

A row of `pairs` is the point with the lower bound, the point with the upper bound, and the point
where their paths from the entry part.
"""

from gascap_cli.arrays import Floats, Ints
from gascap_cli.flow.kernels.smooth_max import LOWEST, include, matters, share
from gascap_cli.flow.kernels.steady import gather_loads, sum_upwards
from gascap_cli.flow.tree import Tree
from gascap_cli.jit import inline, kernel
from gascap_cli.jit.lanes import Lanes, Rows, fabs, larger, rows, same


@inline
def _drops(tree: Tree, hour: int, series_loads: Rows, sold: Floats, work: Rows) -> None:
    """Fills in the existing flows, and the drops from the entry without and with the newcomers."""
    flow, idle, busy = work[0], work[1], work[2]
    gather_loads(tree, hour, series_loads, flow)
    sum_upwards(tree, flow)
    idle[0], busy[0] = 0.0, 0.0
    for i in range(1, len(tree.parent)):
        q = flow[i]
        full = q + sold[hour, i]
        idle[i] = idle[tree.parent[i]] + tree.drop[i] * q * fabs(q)
        busy[i] = busy[tree.parent[i]] + tree.drop[i] * full * fabs(full)


@inline
def _excess(tree: Tree, pairs: Ints, j: int, work: Rows) -> Lanes:
    needer, allower, fork = pairs[j, 0], pairs[j, 1], pairs[j, 2]
    idle, busy = work[1], work[2]
    return (
        (busy[needer] - busy[fork]) - (idle[allower] - idle[fork]) + (tree.need[needer] - tree.allow[allower])
    )


@kernel
def pair_values(
    tree: Tree,
    pairs: Ints,
    per_spread: Floats,
    sharpness: float,
    loads: Floats,
    sold: Floats,
    work: Floats,
    result: Floats,
    each: Floats,
) -> None:
    """Into `result` (blocks, 2, LANES) the top and the total; into `each`, unless empty, each pair's top."""
    per_hour = loads.shape[1] // len(tree.fixed)
    for block in range(len(loads)):
        top, total = same(LOWEST), same(1.0)
        for t in range(loads.shape[1]):
            _drops(tree, t // per_hour, rows(loads)[block][t], sold, rows(work))
            for j in range(len(pairs)):
                value = _excess(tree, pairs, j, rows(work)) * per_spread[j]
                top, total = include(value, top, total, sharpness)
                if len(each):
                    rows(each)[block][j] = larger(value, rows(each)[block][j])
        rows(result)[block][0], rows(result)[block][1] = top, total


@kernel
def pair_gradient(
    tree: Tree,
    pairs: Ints,
    per_spread: Floats,
    sharpness: float,
    loads: Floats,
    sold: Floats,
    work: Floats,
    result: Floats,
    weights: Floats,
    by_capacity: Floats,
    by_network: Floats,
    by_load: Floats,
) -> None:
    """Adds the gradient of the weighted smooth maxima, given the `result` of `pair_values`.

    `by_capacity` is (24, sites, LANES). `by_network` is (3, points, LANES): by lower bound, by upper
    bound and by the logarithm of resistance. `by_load` is shaped like `loads`, or empty.
    """
    flow, by_idle, by_busy = rows(work)[0], rows(work)[3], rows(work)[4]
    by_low, by_high, by_resistance = rows(by_network)[0], rows(by_network)[1], rows(by_network)[2]
    per_hour = loads.shape[1] // len(tree.fixed)
    for block in range(len(loads)):
        top = rows(result)[block][0]
        weight = rows(weights)[block] / rows(result)[block][1]
        for t in range(loads.shape[1]):
            hour = t // per_hour
            _drops(tree, hour, rows(loads)[block][t], sold, rows(work))
            active = False
            for j in range(len(pairs)):
                value = _excess(tree, pairs, j, rows(work)) * per_spread[j]
                if not matters(value, top, sharpness):
                    continue
                if not active:
                    active = True
                    for i in range(len(tree.parent)):
                        by_idle[i], by_busy[i] = 0.0, 0.0
                part = weight * per_spread[j] * share(value, top, sharpness)
                needer, allower, fork = pairs[j, 0], pairs[j, 1], pairs[j, 2]
                by_busy[needer] += part
                by_busy[fork] -= part
                by_idle[allower] -= part
                by_idle[fork] += part
                by_low[needer] += part * (2 * tree.weight[needer] * tree.low[needer])
                by_high[allower] -= part * (2 * tree.weight[allower] * tree.high[allower])
            if not active:
                continue
            sum_upwards(tree, by_idle)
            sum_upwards(tree, by_busy)
            by_idle[0], by_busy[0] = 0.0, 0.0
            for i in range(1, len(tree.parent)):  # from here on they are by the load at point i
                q = flow[i]
                full = q + sold[hour, i]
                idle, busy = by_idle[i] * tree.drop[i] * fabs(q), by_busy[i] * tree.drop[i] * fabs(full)
                by_resistance[i] += idle * q + busy * full
                by_idle[i] = by_idle[tree.parent[i]] + 2.0 * idle
                by_busy[i] = by_busy[tree.parent[i]] + 2.0 * busy
            for site in range(len(tree.site_point)):
                rows(by_capacity)[hour][site] += by_busy[tree.site_point[site]]
            if len(by_load):
                for s in range(len(tree.series_point)):
                    rows(by_load)[block][t][s] = by_idle[tree.series_point[s]] + by_busy[tree.series_point[s]]
