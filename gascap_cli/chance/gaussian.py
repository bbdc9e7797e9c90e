"""A Gaussian vector, quasi-random draws from it, and the function whose sign is in question."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from gascap_cli.arrays import Floats

Excess = Callable[[Floats], Floats]
"""Maps (count, size) points to their values. A point holds when its value is at most zero."""

_BITS = 30


@dataclass(frozen=True, eq=False)
class Gaussian:
    """`mean + factor @ z`, for a standard normal z. The dimension of z may be 0."""

    mean: Floats  # (size,)
    factor: Floats  # (size, dimension)

    @property
    def dimension(self) -> int:
        return self.factor.shape[1]

    def at(self, z: Floats) -> Floats:
        return self.mean + z @ self.factor.T


class NormalStream:
    """Scrambled Sobol points as standard normals. The best-spread coordinates go to the leading axes.

    `axes` is (dimension, leading), with orthonormal columns.
    """

    def __init__(self, axes: Floats, seed: np.random.SeedSequence) -> None:
        dimension, leading = axes.shape
        self.axes = axes
        self.others = dimension if leading < dimension else 0
        self.sobol = qmc.Sobol(max(leading + self.others, 1), bits=_BITS, rng=np.random.default_rng(seed))

    def draw(self, count: int) -> tuple[Floats, Floats]:
        """The coordinates along the axes, and the part of z that is orthogonal to them."""
        dimension, leading = self.axes.shape
        normals = ndtri(self.sobol.random(count) + 0.5 ** (_BITS + 1))
        if not self.others:
            return normals[:, :leading], np.zeros((count, dimension))
        rest = normals[:, leading:]
        return normals[:, :leading], rest - (rest @ self.axes) @ self.axes.T


def leading_axes(normals: Floats, most: int) -> Floats:
    """Orthonormal columns, in the order of how much of the (count, dimension) unit `normals` they hold."""
    if not normals.size:
        return np.eye(normals.shape[1], min(most, normals.shape[1]))
    axes = np.linalg.svd(normals, full_matrices=most > min(normals.shape))[2][:most].T
    return np.ascontiguousarray(axes)
