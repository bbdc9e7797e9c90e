"""Whether nodes and links form a tree, and in which order its nodes are numbered."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Walk:
    """What a breadth-first walk from the entry finds. Links are known by their index."""

    parent: dict[str, str | None]  # of each node reached; a node comes after its parent
    link: dict[str, int]  # from each node but the entry to its parent
    closing: list[int]  # the links that close a loop

    def loop(self, start: str, end: str) -> list[str]:
        """The nodes round the loop that a link from `start` to `end` closes."""
        one, other = self._way_up(start), self._way_up(end)
        while len(one) > 1 and len(other) > 1 and one[-2] == other[-2]:
            del one[-1], other[-1]
        return one + other[-2::-1]

    def _way_up(self, node: str) -> list[str]:
        nodes = [node]
        while (above := self.parent[nodes[-1]]) is not None:
            nodes.append(above)
        return nodes


def walk(entry: str, links: Sequence[tuple[str, str]]) -> Walk:
    neighbours: dict[str, list[tuple[int, str]]] = {entry: []}
    for index, (start, end) in enumerate(links):
        neighbours.setdefault(start, []).append((index, end))
        neighbours.setdefault(end, []).append((index, start))
    found = Walk({entry: None}, {}, [])
    used: set[int] = set()
    queue = [entry]
    for node in queue:
        for index, other in neighbours[node]:
            if index in used:
                continue
            used.add(index)
            if other in found.parent:
                found.closing.append(index)
            else:
                found.parent[other], found.link[other] = node, index
                queue.append(other)
    return found


def canonical_order(tree: Walk, data: Mapping[str, Iterable[float]]) -> list[str]:
    """The nodes depth first, with siblings sorted by the `data` of their subtrees.

    The solver's samples depend on the numbering. With this one, its answer does not depend on the order,
    names or units in the file. Names decide only between siblings that are alike in everything.
    """
    children: dict[str, list[tuple[tuple[float, ...], bytes, str]]] = {node: [] for node in tree.parent}
    for node, parent in reversed(tree.parent.items()):
        children[node].sort()
        own = tuple(float(f"{value:.8e}") if value else 0.0 for value in data[node])  # hides rounding
        below = hashlib.sha256(repr([child[:2] for child in children[node]]).encode()).digest()
        if parent is not None:
            children[parent].append((own, below, node))
    order: list[str] = []
    stack = [next(iter(tree.parent))]
    while stack:
        order.append(stack.pop())
        stack.extend(name for _, _, name in reversed(children[order[-1]]))
    return order
