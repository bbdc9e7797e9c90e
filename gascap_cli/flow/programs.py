"""Turns patterns into the list of hours that the transient kernels simulate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gascap_cli.arrays import HOURS, Ints
from gascap_cli.flow.kernels.march import Program
from gascap_cli.flow.patterns import Pattern, Use, as_table


@dataclass(frozen=True, eq=False)
class Plan:
    forward: Program  # reuses a few slots
    reversible: Program  # keeps every run's end
    runs: list[Ints]  # for each pattern, its judged runs
    burst_start: Ints  # (runs,) the hour at which the run's burst began, below 0 for yesterday; 24 for none


def plan(patterns: Sequence[Pattern], sites: int, warm_up: int) -> Plan:
    """Patterns with the same `day` share it, and bursts that begin alike share their first hours.

    With no `warm_up` hours the day is not periodic, so no burst crosses its start.
    """
    rows: list[tuple[int, ...]] = []  # follows, slot followed, slot, hour, use, judged, burst start
    uses: dict[Use, int] = {}
    runs: dict[Pattern, list[int]] = {pattern: [] for pattern in patterns}

    def add(follows: int, depth: int, hour: int, use: Use | None, judged: bool, start: int = HOURS) -> int:
        row = -1 - hour if use is None else uses.setdefault(use, len(uses))
        rows.append((follows, -1 if follows < 0 else max(depth - 1, 0), depth, hour, row, judged, start))
        return len(rows) - 1

    groups: dict[tuple[Use, ...], list[Pattern]] = {}
    for pattern in runs:
        groups.setdefault(pattern.day, []).append(pattern)
    for day, group in groups.items():
        group.sort(key=lambda pattern: pattern.burst)  # depth first, so a burst's slots are free after it
        members = [(pattern.burst, runs[pattern]) for pattern in group]
        last = -1
        for hour in range(-warm_up, HOURS):
            last = add(last, 0, hour % HOURS, day[hour % HOURS] if day else None, hour >= 0)
            if hour < 0:
                continue
            begun: dict[tuple[Use, ...], int] = {(): last}
            for burst, judged in members:
                judged.append(last)
                for depth in range(1, 1 + (len(burst) if warm_up else min(len(burst), HOURS - 1 - hour))):
                    if burst[:depth] not in begun:
                        now = (hour + depth) % HOURS
                        run = add(
                            begun[burst[: depth - 1]], depth, now, burst[depth - 1], True, now - depth + 1
                        )
                        begun[burst[:depth]] = run
                    judged.append(begun[burst[:depth]])

    follows, followed, slot, hours, use, is_judged, start = np.array(rows, dtype=np.int64).T.copy()
    forward = Program(followed, slot, hours, use, is_judged, as_table(uses, sites))
    reversible = forward._replace(follows=follows, slot=np.arange(len(rows), dtype=np.int64))
    return Plan(forward, reversible, [np.array(runs[pattern]) for pattern in patterns], start)


def straight(hours: Sequence[int], own_hours: Sequence[int], judged: int) -> Program:
    """One chain of hours in which each day follows its own use. The last `judged` of them are judged."""
    count = len(hours)
    return Program(
        follows=np.array([-1] + [0] * (count - 1), dtype=np.int64),
        slot=np.zeros(count, dtype=np.int64),
        hour=np.array(hours, dtype=np.int64),
        use=-1 - np.array(own_hours, dtype=np.int64),
        judged=(np.arange(count) >= count - judged).astype(np.int64),
        uses=np.zeros((0, 0)),
    )
