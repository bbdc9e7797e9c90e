"""What newcomers may do with their capacity: on/off patterns, and the families of them that are tried."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from gascap_cli.arrays import HOURS, Flags, Floats
from gascap_cli.flow.tree import Grid

Use = tuple[int, ...]
"""The sites that draw their whole capacity in an hour. The others draw nothing."""

MOST_BRANCHES = 40


@dataclass(frozen=True)
class Pattern:
    """`day` is repeated daily. A `burst` departs from it for some hours, and is tried at every start hour.

    An empty `day` stands for the paper's switching worst case, which reacts to the existing load.
    """

    day: tuple[Use, ...]
    burst: tuple[Use, ...] = ()
    label: str = field(default="", compare=False)
    family: str = field(default="", compare=False)


SWITCHING = Pattern((), label="the quasi-static worst case", family="switching worst case")


def as_use(drawing: Flags) -> Use:
    return tuple(np.flatnonzero(drawing).tolist())


def as_table(uses: Iterable[Use], sites: int) -> Floats:
    """A row of ones and zeros for each use."""
    listed = list(uses)
    table = np.zeros((len(listed), sites))
    for row, use in enumerate(listed):
        table[row, list(use)] = 1.0
    return table


def held(use: Use, label: str, family: str) -> Pattern:
    return Pattern((use,) * HOURS, label=label, family=family)


def nobody() -> Pattern:
    return held((), "nobody draws", "nobody draws")


def everybody(grid: Grid) -> Pattern:
    return held(tuple(range(grid.sites)), "everybody draws", "everybody draws")


def branches(grid: Grid, capacity: Floats, first: Iterable[int] = ()) -> dict[Use, str]:
    """Proper parts of the tree with their names: those below the points `first`, then the largest."""
    sold = capacity.sum(axis=0)
    amounts = grid.feeds @ sold
    found: dict[Use, str] = {}
    seen = {as_use(sold > 0), ()}
    for point in [*first, *np.argsort(-amounts, kind="stable")]:
        selling = as_use(grid.feeds[point] & (sold > 0))
        if selling not in seen and len(found) < MOST_BRANCHES:
            seen.add(selling)
            found[as_use(grid.feeds[point])] = f"the branch at {grid.network.names[grid.pipe[point]]}"
    return found


def all_day(grid: Grid, parts: dict[Use, str]) -> list[Pattern]:
    """Nobody, everybody, each branch alone and each complement."""
    patterns = [nobody(), everybody(grid)]
    patterns += [held(use, f"only {name} draws", "each branch alone") for use, name in parts.items()]
    patterns += [
        held(_others(grid, use), f"all but {name} draw", "each complement") for use, name in parts.items()
    ]
    return list(dict.fromkeys(patterns))


def on_and_off(grid: Grid, parts: dict[Use, str], hours: int) -> list[Pattern]:
    """Hourly alternation in both phases, and single steps that are followed for up to `hours` hours."""
    everyone = tuple(range(grid.sites))
    changes: list[tuple[Use, Use, str]] = [((), everyone, "everybody")]
    for use, name in parts.items():
        others = _others(grid, use)
        changes += [((), use, name), (others, everyone, f"{name}, while the others draw,")]
        changes += [(others, use, f"{name}, with the others doing the opposite,")]
    patterns = []
    for off, on, who in changes:
        for pair, phase in (((on, off), "odd"), ((off, on), "even")):
            patterns.append(
                Pattern(pair * (HOURS // 2), (), f"{who} draws in {phase} hours", "hourly alternation")
            )
        for length in burst_lengths(hours):
            patterns.append(Pattern((off,) * HOURS, (on,) * length, f"{who} switches on", "single steps"))
            patterns.append(Pattern((on,) * HOURS, (off,) * length, f"{who} switches off", "single steps"))
    return list(dict.fromkeys(patterns))


def burst_lengths(hours: int) -> list[int]:
    return [length for length in (1, 2, 3, 4, 6, 8) if length <= hours]


def at_random(grid: Grid, rng: np.random.Generator) -> list[Pattern]:
    """Random hourly on/off: four schedules that all sites share, and four in which each goes its own way."""
    tosses = [rng.random((HOURS, width)) < 0.5 for width in (1, grid.sites) for _ in range(4)]
    days = [tuple(map(as_use, np.broadcast_to(toss, (HOURS, grid.sites)))) for toss in tosses]
    return [Pattern(day, (), "random hourly on/off", "random hourly on/off") for day in days]


def _others(grid: Grid, use: Use) -> Use:
    return tuple(sorted(set(range(grid.sites)).difference(use)))
