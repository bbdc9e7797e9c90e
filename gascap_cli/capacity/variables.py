"""The optimiser's unknowns. Amounts that must be equal, or may as well be, share one unknown."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from gascap_cli.arrays import HOURS, Floats, Ints
from gascap_cli.capacity.inputs import Offer
from gascap_cli.flow.tree import Grid
from gascap_cli.loads.model import LoadModel

_FARTHEST = 100.0  # times the reach; keeps trial points finite


@dataclass(frozen=True, eq=False)
class Variables:
    """The unknowns are amounts in kg/s. The optimiser moves in coordinates that are better scaled."""

    index: Ints  # (exits, 24) the unknown of each entry of the table
    worth: Floats  # each unknown's part of all weight
    limit: Floats
    reach: Floats  # roughly what the exit could take with the network to itself
    fair: bool

    def table(self, amounts: Floats) -> Floats:
        return amounts[self.index]

    def gather(self, by_table: Floats) -> Floats:
        return np.bincount(self.index.ravel(), by_table.ravel(), len(self.worth)).astype(np.float64)

    def mean(self, amounts: Floats) -> float:
        """The weighted mean that is maximised: geometric under `fair`."""
        if self.fair:
            return float(np.exp(self.worth @ np.log(np.maximum(amounts, 1e-300))))
        return float(self.worth @ amounts)

    def marginal(self, amounts: Floats) -> Floats:
        """The gradient of the logarithm of `mean`."""
        return self.worth / np.maximum(amounts if self.fair else self.mean(amounts), 1e-300)

    def bounds(self) -> tuple[Floats, Floats]:
        upper = np.minimum(self.limit, _FARTHEST * self.reach)
        return (1e-12 * upper if self.fair else np.zeros(len(upper))), upper


def choose_variables(grid: Grid, model: LoadModel, offer: Offer) -> Variables:
    tree = grid.tree
    points = tree.site_point[grid.exit_site]
    role = _roles(grid, model, offer)
    keys = list(zip(role[points].tolist(), offer.weights.tolist(), offer.limit.tolist(), strict=True))
    numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
    group = np.array([numbers[key] for key in keys])
    hours = np.arange(HOURS) if offer.product == "hourly" else np.zeros(HOURS, dtype=np.int64)
    index = group[:, None] * (hours[-1] + 1) + hours

    def each(by_exit: Floats) -> Floats:
        values = np.zeros(index.max() + 1)
        values[index] = by_exit[:, None]
        return values

    resistance = np.zeros(grid.points)
    for point in range(1, grid.points):
        resistance[point] = resistance[tree.parent[point]] + tree.drop[point]
    room = np.maximum(tree.allow[0] - tree.need[points], 0.01 * tree.allow[0])
    with np.errstate(divide="ignore"):
        reach = np.where(points > 0, np.sqrt(room / resistance[points]), offer.limit)
    worth = each(offer.weights) * np.bincount(index.ravel())
    return Variables(index, worth / worth.sum(), each(offer.limit), each(reach), offer.objective == "fair")


def _roles(grid: Grid, model: LoadModel, offer: Offer) -> Ints:
    """Gives one number to points that a symmetry of the network and its loads exchanges.

    Twin branches then get the very same capacity, where sampling noise would tell them apart.
    """
    tree = grid.tree
    scaled = model.factor * model.scale[:, None, None]
    flat = scaled.sum(axis=1)
    with_others = np.sort(flat @ flat.T, axis=1)
    own: list[list[Hashable]] = [[] for _ in range(grid.points)]
    for series, point in enumerate(tree.series_point):
        variances = (scaled[series] ** 2).sum(axis=1)
        own[point].append(
            ("load", _rounded(model.scale[series], model.mean[series], variances, with_others[series]))
        )
    for point, weight, limit in zip(tree.site_point[grid.exit_site], offer.weights, offer.limit, strict=True):
        own[point].append(("offer", _rounded(weight, limit)))

    kinds: dict[Hashable, int] = {}
    kind = np.zeros(grid.points, dtype=np.int64)
    for point in range(grid.points - 1, 0, -1):
        pipe = grid.pipe[point]
        physics = (tree.low, tree.high, tree.drop, tree.weight, tree.fixed.T)
        shape = _rounded(
            *(values[point] for values in physics), grid.network.length[pipe], grid.network.beta[pipe]
        )
        kind[point] = kinds.setdefault((shape, *sorted(own[point], key=repr)), len(kinds))
        own[tree.parent[point]].append(("child", int(kind[point])))

    roles: dict[tuple[int, int], int] = {}
    role = np.zeros(grid.points, dtype=np.int64)
    for point in range(1, grid.points):
        role[point] = roles.setdefault((role[tree.parent[point]], kind[point]), len(roles) + 1)
    return role


def _rounded(*parts: Floats | float) -> bytes:
    """Blind to rounding errors, also in values that should be zero beside larger ones."""
    arrays = [np.atleast_1d(part) for part in parts]
    cleaned = [np.where(np.abs(array) < 1e-9 * np.abs(array).max(), 0.0, array) for array in arrays]
    return np.concatenate(cleaned).astype(np.float32).tobytes()
