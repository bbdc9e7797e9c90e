"""Counts the days that hold, over several patterns and grids, and keeps what broke."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from gascap_cli.arrays import Floats
from gascap_cli.capacity.days import describe_days
from gascap_cli.capacity.problem import Problem
from gascap_cli.capacity.records import Days, FailedDay
from gascap_cli.capacity.replay import Breach, violations
from gascap_cli.flow.patterns import Pattern


class Round(NamedTuple):
    """One grid on which the days are replayed."""

    label: str
    problem: Problem
    patterns: list[Pattern]


class Tally:
    def __init__(self, rounds: list[Round], table: Floats) -> None:
        self.rounds, self.table = rounds, table
        self.failures: list[FailedDay] = []
        self.holding: Counter[tuple[str, str]] = Counter()  # by family of patterns, and grid
        self._worst: tuple[float, Round, Floats] = -np.inf, rounds[0], np.zeros(0)

    def add(self, points: Floats, names: list[str]) -> None:
        """A day that fails is described on the first grid on which it does."""
        failed: dict[int, Breach] = {}
        for each in self.rounds:
            excess = each.problem.replay(points, self.table, each.patterns)
            families = np.array([pattern.family for pattern in each.patterns])
            for family in dict.fromkeys(families.tolist()):
                self.holding[family, each.label] += int((excess[families == family].max(axis=0) <= 0).sum())
            top = excess.max(axis=0)
            new = [day for day in np.flatnonzero(top > 0).tolist() if day not in failed]
            failed.update(
                zip(new, violations(each.problem, points[new], self.table, each.patterns), strict=True)
            )
            if top.max() > self._worst[0]:
                self._worst = top.max(), each, points[[top.argmax()]]
        self.failures += [
            FailedDay(names[day], failed[day].pattern, failed[day].violation) for day in sorted(failed)
        ]

    def worst_day(self) -> Days:
        _, each, point = self._worst
        return describe_days(each.problem.flow, each.problem.loads(point), 1, self.table, each.patterns)
