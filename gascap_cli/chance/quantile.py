"""A smooth quantile of weighted samples, and samples that are dense where that quantile is decided."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from gascap_cli.arrays import Floats, Ints
from gascap_cli.chance.gaussian import NormalStream

_UNSHIFTED = 3  # one sample in so many is left as drawn, which bounds every weight


class Quantile(NamedTuple):
    value: float
    shares: Floats  # its derivative by each sample's value; they sum to 1
    density: float


def quantile(values: Floats, weights: Floats, level: float) -> float:
    order = np.argsort(values, kind="stable")
    return float(values[order[min(np.searchsorted(np.cumsum(weights[order]), level), len(order) - 1)]])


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

    shift = brentq(surplus, -1.0, 1.0, xtol=1e-12) if surplus(-1.0) < 0 < surplus(1.0) else 0.0
    shares = np.zeros(len(values))
    shares[near] = near_weights * np.maximum(1 - (shift - offsets) ** 2, 0.0) ** 2 * (
        15 / 16 / reach
    ) + 1e-300 * (offsets == 0)
    density = float(shares.sum())
    return Quantile(plain + shift * reach, shares / density, density)


def shifted_sample(stream: NormalStream, count: int, shifts: Floats) -> tuple[Floats, Floats]:
    """Standard normals, most of them moved by one of the (shifts, dimension) rows, with importance weights."""
    leading, rest = stream.draw(count)
    z = leading @ stream.axes.T + rest
    if not shifts.size:
        return z, np.full(count, 1 / count)
    # Sobol points repeat in powers of two, so an odd cycle keeps the choice independent of the point.
    shifts = shifts[: (len(shifts) - 1) // 2 * 2 + 1]
    moved = np.flatnonzero(np.arange(count) % _UNSHIFTED)
    z[moved] += shifts[moved // _UNSHIFTED % len(shifts)]
    ratio = logsumexp(z @ shifts.T - (shifts**2).sum(axis=1) / 2, axis=1) - np.log(len(shifts))
    weights = np.exp(-np.logaddexp(0.0, ratio + np.log(_UNSHIFTED - 1)))
    return z, weights / weights.sum()


def resample(shares: Floats, count: int) -> Ints:
    """Indices that occur in proportion to their shares."""
    return np.searchsorted(np.cumsum(shares), (np.arange(count) + 0.5) / count * shares.sum())
