"""The gas and the tree, in SI units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gascap_cli.arrays import Flags, Floats, Ints

GRAVITY = 9.80665


@dataclass(frozen=True)
class Gas:
    speed_of_sound: float  # m/s
    norm_density: float | None = None  # kg/m3 at 0 °C and 1.01325 bar
    calorific_value: float | None = None  # J per normal m3, gross


@dataclass(frozen=True, eq=False)
class Network:
    """A tree. Node 0 is the entry, and every node comes after its parent.

    Each other node owns the link to its parent, so link arrays are indexed by node. A link of length
    zero is a connection: both ends have one pressure, whatever their heights. The link values of a
    connection, and of node 0, are zero. `alpha`, `beta` and `gamma` are the coefficients of
    p_t + alpha q_x = 0 and q_t + beta p_x + gamma q|q|/p = 0.
    """

    names: tuple[str, ...]
    parent: Ints  # (nodes,), -1 for the entry
    min_pressure: Floats  # (nodes,) Pa, absolute
    max_pressure: Floats  # (nodes,) Pa, absolute
    height: Floats  # (nodes,) m
    fixed_load: Floats  # (nodes, 24) kg/s, signed, by hour of the gas day
    link_names: tuple[str, ...]  # (nodes,), "" for the entry
    length: Floats  # (nodes,) m
    alpha: Floats  # (nodes,) a²/A
    beta: Floats  # (nodes,) A
    gamma: Floats  # (nodes,) λa²/(2DA)
    coordinates: Floats | None = None  # (nodes, 2), for drawing only

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def is_pipe(self) -> Flags:
        return self.length > 0

    @cached_property
    def resistance(self) -> Floats:
        """Each link's drop of squared pressure per q|q| on level ground, in Pa²/(kg/s)²."""
        return 2 * self.length * self.gamma / np.where(self.is_pipe, self.beta, 1.0)

    @cached_property
    def slope(self) -> Floats:
        """Each link's S = 2g(z - z_parent)/a²: at rest, p_parent² = exp(S) p²."""
        rise = np.where(self.is_pipe, self.height - self.height[self.parent], 0.0)
        return 2 * GRAVITY * rise / np.where(self.is_pipe, self.alpha * self.beta, 1.0)

    def path(self, node: int) -> list[int]:
        """The nodes from the entry down to `node`, both included."""
        nodes = [node]
        while nodes[-1] > 0:
            nodes.append(int(self.parent[nodes[-1]]))
        return nodes[::-1]

    def subtree(self, node: int) -> Flags:
        """Marks `node` and every node that it feeds."""
        inside = np.arange(self.size) == node
        for other in range(node + 1, self.size):
            inside[other] = inside[self.parent[other]]
        return inside
