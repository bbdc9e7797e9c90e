"""One implicit Euler step of the whole tree, and its adjoint.

Both schemes solve, for each point with pressure p and the flow q in the segment from its parent p_L,

    storage (p - p_old) = q - (flows to the children) - load
    inertia (near p_L + (2 - near) p) (q - q_old) + friction q|q| = (p_L - lift p) (near p_L + far p)

`balanced` has near = 1 and far = lift, so its steady state is the Weymouth equation. `two-point` has
near = 0 and far = 2, which is scheme (7) of the paper. In the two brackets with `near`, a pressure
counts as at least `floor`. That keeps the equations solvable when a pressure collapses, so a hopeless
day is a large violation with a useful gradient. Any pressure below `floor` fails the day.
"""

from typing import NamedTuple

from gascap_cli.arrays import Floats
from gascap_cli.flow.kernels.steady import aim, drop_downwards, sum_upwards
from gascap_cli.flow.tree import Tree
from gascap_cli.jit import inline
from gascap_cli.jit.lanes import Lanes, Rows, any_of, fabs, larger, same, smaller, sqrt, where

_MOST_ITERATIONS = 50


class Scheme(NamedTuple):
    storage: Floats  # (points,) kg/s for each Pa gained in a step
    inertia: Floats  # (points,) Pa for each kg/s gained in a step
    friction: Floats  # (points,) Pa²/(kg/s)²
    lift: Floats  # (points,) exp(S/2)
    far: Floats  # (points,)
    near: float
    floor: float  # Pa
    tolerance: float  # Pa², on what a Newton update leaves of the momentum equation
    centring: float  # see `aim`


@inline
def entry_pressure(
    tree: Tree, scheme: Scheme, load: Rows, flow: Rows, drop: Rows
) -> tuple[Lanes, Lanes, Lanes]:
    """The entry pressure for these loads, with the need and the allowance that it came from."""
    for i in range(len(tree.parent)):
        flow[i] = load[i]
    sum_upwards(tree, flow)
    need, allow = drop_downwards(tree, flow, drop)
    return sqrt(larger(smaller(aim(need, allow, scheme.centring), tree.allow[0]), tree.need[0])), need, allow


@inline
def entry_pressure_adjoint(
    tree: Tree, scheme: Scheme, load: Rows, by_entry: Lanes, work: Rows, by_load: Rows, by_network: Rows
) -> None:
    flow, drop, by_drop = work[0], work[1], work[2]
    pressure, need, allow = entry_pressure(tree, scheme, load, flow, drop)
    aimed = aim(need, allow, scheme.centring)
    at_low, at_high = where(aimed < tree.need[0], by_entry, 0.0), where(aimed > tree.allow[0], by_entry, 0.0)
    by_network[0][0] += at_low
    by_network[1][0] += at_high
    by_aim = (by_entry - at_low - at_high) / (2.0 * pressure)
    if not any_of(fabs(by_aim) > 0.0):
        return
    by_need, by_allow = by_aim * scheme.centring, by_aim * (1 - scheme.centring)
    for i in range(1, len(tree.parent)):  # the first point that attains the extreme takes it all
        of_need = where(drop[i] + tree.need[i] == need, by_need, 0.0)
        of_allow = where(drop[i] + tree.allow[i] == allow, by_allow, 0.0)
        by_need, by_allow, by_drop[i] = by_need - of_need, by_allow - of_allow, of_need + of_allow
        by_network[0][i] += of_need * (2 * tree.weight[i] * tree.low[i])
        by_network[1][i] += of_allow * (2 * tree.weight[i] * tree.high[i])
    by_network[0][0] += by_need * (2 * tree.low[0])
    by_network[1][0] += by_allow * (2 * tree.high[0])
    sum_upwards(tree, by_drop)
    by_drop[0] = 0.0
    for i in range(1, len(tree.parent)):
        slope = by_drop[i] * tree.drop[i] * fabs(flow[i])
        by_network[2][i] += slope * flow[i]
        by_drop[i] = by_drop[tree.parent[i]] + 2.0 * slope
        by_load[i] += by_drop[i]


@inline
def _momentum(
    scheme: Scheme, i: int, upstream: Lanes, p: Lanes, q: Lanes, gained: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """The residual of the momentum equation, and its derivatives by q, p, p_L and -q_old."""
    left, right = scheme.near * larger(upstream, scheme.floor), larger(p, scheme.floor)
    mass = scheme.inertia[i] * (left + (2 - scheme.near) * right)
    mean, fall = left + scheme.far[i] * right, upstream - scheme.lift[i] * p
    rub, push = scheme.friction[i] * fabs(q), scheme.inertia[i] * gained
    by_p = scheme.lift[i] * mean + where(
        p > scheme.floor, (2 - scheme.near) * push - scheme.far[i] * fall, 0.0
    )
    by_upstream = where(upstream > scheme.floor, scheme.near * (push - fall), 0.0) - mean
    return mass * gained + rub * q - fall * mean, mass + 2.0 * rub, by_p, by_upstream, mass


@inline
def settle(tree: Tree, scheme: Scheme, load: Rows, p: Rows, q: Rows) -> None:
    """The scheme's own steady state for these loads and the entry pressure p[0]."""
    for i in range(len(tree.parent)):
        q[i] = load[i]
    sum_upwards(tree, q)
    for i in range(1, len(tree.parent)):
        upstream, loss = p[tree.parent[i]], scheme.friction[i] * q[i] * fabs(q[i])
        if scheme.near > 0:
            lifted = sqrt(larger(upstream * upstream - loss, scheme.floor**2 / 4))
        else:
            square = upstream * upstream - 2 * scheme.lift[i] * loss
            lifted = where(square > 0.0, 0.5 * (upstream + sqrt(fabs(square))), scheme.floor / 2)
        p[i] = lifted * (1 / scheme.lift[i])


@inline
def settle_adjoint(
    tree: Tree, scheme: Scheme, state: Rows, by_state: Rows, by_load: Rows, by_network: Rows
) -> Lanes:
    """Fills in `by_load`, and returns the derivative by the entry pressure."""
    p, q, by_p, by_q = state[0], state[1], by_state[0], by_state[1]
    by_p[0] = 0.0
    for i in range(len(tree.parent) - 1, 0, -1):
        _, _, f_p, f_upstream, _ = _momentum(scheme, i, p[tree.parent[i]], p[i], q[i], same(0.0))
        pull = where(p[i] > scheme.floor, by_p[i] / larger(f_p, scheme.floor), 0.0)
        slope = pull * scheme.friction[i] * fabs(q[i])
        by_p[tree.parent[i]] -= pull * f_upstream
        by_q[i] -= 2.0 * slope
        by_network[2][i] -= slope * q[i]
    by_load[0] = 0.0
    for i in range(1, len(tree.parent)):
        by_load[i] = by_load[tree.parent[i]] + by_q[i]
    return by_p[0]


@inline
def advance(tree: Tree, scheme: Scheme, load: Rows, entry: Lanes, old: Rows, new: Rows, work: Rows) -> None:
    """Newton's method, eliminating from the leaves. Where it finds no solution, pressures become zero."""
    p_old, q_old, p, q = old[0], old[1], new[0], new[1]
    outflow, softness, shift, follow = work[0], work[1], work[2], work[3]
    points = len(tree.parent)
    for i in range(points):
        p[i], q[i], outflow[i], softness[i] = p_old[i], q_old[i], load[i], scheme.storage[i]
    p[0] = entry
    error = same(0.0)
    for _ in range(_MOST_ITERATIONS):
        # The new flow into point i is outflow + softness δp, and δp = shift + follow δp_L.
        for i in range(points - 1, 0, -1):
            up = tree.parent[i]
            f, f_q, f_p, f_upstream, _ = _momentum(scheme, i, p[up], p[i], q[i], q[i] - q_old[i])
            wanted, soft = outflow[i] + scheme.storage[i] * (p[i] - p_old[i]), softness[i]
            pivot = -1.0 / larger(f_q * soft + f_p, scheme.floor)
            x, y = (f + f_q * (wanted - q[i])) * pivot, f_upstream * pivot
            outflow[i], shift[i], follow[i] = wanted, x, y
            outflow[up] += wanted + soft * x
            softness[up] += soft * y
        shift[0], error = 0.0, same(0.0)
        for i in range(1, points):
            dp = shift[i] + follow[i] * shift[tree.parent[i]]
            flow = outflow[i] + softness[i] * dp
            dq = flow - q[i]
            error = larger(error, scheme.friction[i] * dq * dq + dp * dp)
            p[i], q[i], shift[i] = p[i] + dp, flow, dp
            outflow[i], softness[i] = load[i], scheme.storage[i]
        if not any_of(error > scheme.tolerance):
            break
    for i in range(1, points):
        solved = error < 2 * scheme.tolerance
        p[i], q[i] = where(solved, p[i], 0.0), where(solved, q[i], 0.0)


@inline
def advance_adjoint(
    tree: Tree,
    scheme: Scheme,
    old: Rows,
    new: Rows,
    by_state: Rows,
    work: Rows,
    by_load: Rows,
    by_network: Rows,
) -> Lanes:
    """Turns `by_state` from derivatives by the new state into those by the old one.

    Fills in `by_load`, and returns the derivative by the entry pressure. With multipliers a for mass
    and b for momentum, the transposed system is eliminated from the leaves just as Newton's is.
    """
    p, q, by_p, by_q = new[0], new[1], by_state[0], by_state[1]
    softness, shift, follow, per_f_q, masses = work[0], work[1], work[2], work[3], work[4]
    points = len(tree.parent)
    for i in range(points):
        softness[i] = scheme.storage[i]
    by_p[0] = 0.0
    for i in range(points - 1, 0, -1):
        # b = (by_q + a - a_L) / f_q, and a = shift + follow a_L.
        up = tree.parent[i]
        _, f_q, f_p, f_upstream, mass = _momentum(scheme, i, p[up], p[i], q[i], q[i] - old[1][i])
        pivot, inverse = 1.0 / larger(f_q * softness[i] + f_p, scheme.floor), 1.0 / f_q
        x = (f_q * by_p[i] - f_p * by_q[i]) * pivot
        by_p[up] -= f_upstream * inverse * (by_q[i] + x)
        softness[up] -= f_upstream * softness[i] * pivot
        shift[i], follow[i], per_f_q[i], masses[i] = x, f_p * pivot, inverse, mass
    by_entry = by_p[0]
    shift[0], by_load[0] = 0.0, 0.0
    for i in range(1, points):
        above = shift[tree.parent[i]]
        a = shift[i] + follow[i] * above
        b = (by_q[i] + a - above) * per_f_q[i]
        shift[i], by_load[i] = a, 0.0 - a
        by_p[i], by_q[i] = scheme.storage[i] * a, masses[i] * b
        by_network[2][i] -= b * scheme.friction[i] * q[i] * fabs(q[i])
    return by_entry
