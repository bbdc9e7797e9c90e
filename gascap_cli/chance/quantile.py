"""A smooth quantile of weighted samples, and samples that are dense where that quantile is decided."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from gascap_cli.arrays import Floats, Ints
from gascap_cli.chance.gaussian import NormalStream

_UNSHIFTED = 0.25  # this share of a sample is left as drawn, which bounds every weight


class Quantile(NamedTuple):
    value: float
    shares: Floats  # its derivative by each sample's value; they sum to 1
    density: float


def quantile(values: Floats, weights: Floats, level: float) -> float:
    order = np.argsort(values)
    return float(values[order[min(int(np.searchsorted(np.cumsum(weights[order]), level)), len(order) - 1)]])


def smooth_quantile(values: Floats, weights: Floats, level: float, blur: float) -> Quantile:
    """The quantile after adding noise of standard deviation `blur`, with a biweight density."""
    reach = blur * np.sqrt(7)
    plain = quantile(values, weights, level)
    offsets = (values - plain) / reach
    near = np.flatnonzero(np.abs(offsets) < 2)
    missing = level - weights[offsets <= -2].sum()
    offsets, near_weights = offsets[near], weights[near]

    def surplus(shift: float) -> float:
        x = np.clip(shift - offsets, -1.0, 1.0)
        square = x * x
        return float(near_weights @ (0.5 + x * (15 / 16 + square * (3 / 16 * square - 5 / 8))) - missing)

    shift = brentq(surplus, -1.0, 1.0, xtol=1e-9) if surplus(-1.0) < 0 < surplus(1.0) else 0.0
    shares = np.zeros(len(values))
    shares[near] = near_weights * np.maximum(1 - (shift - offsets) ** 2, 0.0) ** 2 * (15 / 16 / reach)
    shares[near] += 1e-12 * (offsets == 0)  # in case the level falls in a gap between samples
    density = float(shares.sum())
    return Quantile(plain + shift * reach, shares / density, density)


def shifted_sample(
    axes: Floats, shifts: Floats, count: int, seed: np.random.SeedSequence
) -> tuple[Floats, Floats]:
    """Standard normals, most of them moved by a row of `shifts`, and their importance weights."""
    stream = NormalStream(axes, seed, spare=1)
    leading, rest = stream.draw(count)
    z = leading[:, 1:] @ axes.T + rest
    if not shifts.size:
        return z, np.full(count, 1 / count)
    # A Sobol coordinate picks the shift, and similar shifts are neighbours, so the points stay evenly spread.
    shifts = shifts[_chain(shifts @ axes)]
    pick = (ndtr(leading[:, 0]) - _UNSHIFTED) / (1 - _UNSHIFTED)
    z[pick >= 0] += shifts[(pick[pick >= 0] * len(shifts)).astype(int)]
    ratios = z @ shifts.T
    ratio = np.exp(ratios, out=ratios) @ np.exp(-(shifts**2).sum(axis=1) / 2) / len(shifts)
    weights = 1 / (_UNSHIFTED + (1 - _UNSHIFTED) * ratio)
    return z, weights / weights.sum()


def _chain(points: Floats) -> list[int]:
    """An order in which each point is followed by its nearest unvisited neighbour."""
    distances = ((points[:, None] - points) ** 2).sum(axis=2)
    order = [int(points[:, 0].argmin())]
    while len(order) < len(points):
        distances[:, order[-1]] = np.inf
        order.append(int(distances[order[-1]].argmin()))
    return order


def resample(shares: Floats, count: int) -> Ints:
    """Indices that occur in proportion to their shares."""
    return np.searchsorted(np.cumsum(shares), (np.arange(count) + 0.5) / count * shares.sum())
