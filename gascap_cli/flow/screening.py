"""Finds the few newcomer patterns that matter under transient flow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.flow import patterns as families
from gascap_cli.flow import steady
from gascap_cli.flow.interface import Sample
from gascap_cli.flow.patterns import SWITCHING, Pattern, Use, as_table, as_use
from gascap_cli.jit import parallel_map
from gascap_cli.jit.lanes import LANES

if TYPE_CHECKING:
    from gascap_cli.flow.transient import Transient

_BLUR = 0.25  # spreads; a blurred verdict lets a few days measure a small loss of probability
_WORK = 4e9  # rough nanoseconds for one screening
_SEARCHED_DAYS = 8
_SEARCH_ROUNDS = 6
_SEARCHED_BRANCHES = 12


def corners(flow: Transient, sample: Sample, capacity: Floats) -> list[Pattern]:
    """The patterns that `worst_case: corners` promises to withstand."""
    parts = _branches(flow, sample, capacity)
    return [*families.all_day(flow.grid, parts), *families.on_and_off(flow.grid, parts, _memory(flow))]


def attacks(flow: Transient, sample: Sample, capacity: Floats, rng: np.random.Generator) -> list[Pattern]:
    """All patterns held all day, the random ones, and those that matter of the rest."""
    parts = _branches(flow, sample, capacity)
    kept = [*families.all_day(flow.grid, parts), SWITCHING, *families.at_random(flow.grid, rng)]
    changing = families.on_and_off(flow.grid, parts, _memory(flow))
    kept += _best_of_each_family(flow, changing, sample, capacity)
    known = list(dict.fromkeys([*flow.patterns, *kept]))
    searched = _search(flow, known, list(parts)[:_SEARCHED_BRANCHES], sample, capacity)
    return kept + _best_of_each_family(flow, searched, sample, capacity)


def select(
    flow: Transient, candidates: Sequence[Pattern], sample: Sample, capacity: Floats
) -> tuple[Pattern, ...]:
    """The flow's patterns, and as few candidates as leave out no more than the sample's tolerance."""
    excess, weights = _screen(flow, [*flow.patterns, *candidates], sample, capacity)
    known = excess[: len(flow.patterns)].max(axis=0)
    added = _cover(candidates, excess[len(flow.patterns) :], known, weights, sample.tolerance)
    return (*flow.patterns, *added)


def _best_of_each_family(
    flow: Transient, patterns: list[Pattern], sample: Sample, capacity: Floats
) -> list[Pattern]:
    excess, weights = _screen(flow, patterns, sample, capacity)
    best = []
    for family in dict.fromkeys(pattern.family for pattern in patterns):
        rows = [row for row, pattern in enumerate(patterns) if pattern.family == family]
        members = [patterns[row] for row in rows]
        chosen = _cover(members, excess[rows], excess.min(axis=0), weights, sample.tolerance)
        best += chosen or [members[int(np.argmax(excess[rows] @ weights))]]
    return best


def _cover(
    candidates: Sequence[Pattern], excess: Floats, known: Floats, weights: Floats, tolerance: float
) -> list[Pattern]:
    """Takes the candidate that fails the most further days, until all the rest add only `tolerance`."""
    # When most days fail anyway, the level moves up so that the patterns can still be told apart.
    level = max(0.0, float(np.median(excess.max(axis=0))) - 1.0)
    risks, risk = ndtr((excess - level) / _BLUR), ndtr((known - level) / _BLUR)
    effort = np.array([len(pattern.burst) for pattern in candidates])
    chosen = []
    while np.maximum(risks.max(axis=0) - risk, 0.0) @ weights > tolerance:
        gains = np.maximum(risks - risk, 0.0) @ weights
        best = int(np.argmax(gains * (1 - 0.02 * effort)))
        chosen.append(candidates[best])
        risk = np.maximum(risk, risks[best])
    return chosen


def _screen(
    flow: Transient, patterns: list[Pattern], sample: Sample, capacity: Floats
) -> tuple[Floats, Floats]:
    """The (patterns, days) excess on as many of the sample's days as are affordable, and their weights."""
    cost = flow.cost_of(patterns) * LANES
    blocks = range(min(len(sample.loads), max(2, int(_WORK / cost))))
    parts = parallel_map(
        lambda block: flow.replay(sample.loads[block : block + 1], capacity, patterns)[:, 0], blocks
    )
    weights = sample.weights[: len(blocks)].ravel()
    return np.concatenate(parts, axis=1), weights / weights.sum()


def _memory(flow: Transient) -> int:
    """For how many hours a switch is followed. A warm-up lasts about eight time constants."""
    return max(1, flow.settling // 3)


def _branches(flow: Transient, sample: Sample, capacity: Floats) -> dict[Use, str]:
    """First those that draw in the quasi-static worst case of some day."""
    tops = steady.worst_pairs(flow.grid.tree, sample.loads[:2], capacity)[:, :, 3]
    points, counts = np.unique(tops[tops >= 0].astype(np.int64), return_counts=True)
    return families.branches(flow.grid, capacity, points[np.argsort(-counts, kind="stable")].tolist())


def _search(
    flow: Transient, known: list[Pattern], parts: list[Use], sample: Sample, capacity: Floats
) -> list[Pattern]:
    """Worsens the worst known schedule on some of the tightest days, and makes patterns of the outcomes.

    What hurts at one hour would hurt at the others too, so the hours before the worst moment also
    become bursts, which are tried at every start hour.
    """
    excess, _ = _screen(flow, known, sample, capacity)
    groups = as_table([tuple(range(flow.grid.sites)), *parts], flow.grid.sites) > 0

    def worsen(day: int) -> list[Pattern]:
        block, lane = divmod(day, LANES)
        loads = sample.loads[block : block + 1]
        use = flow.trace(loads, capacity, known[int(excess[:, day].argmax())]).use[0, :, :, lane]
        start = use.reshape(HOURS, -1, flow.grid.sites)[:, 0] > 0
        schedule, worst_hour = _climb(flow, loads[0, :, :, lane], capacity, start, groups)
        uses = [as_use(row) for row in schedule]
        label, family = "an on/off schedule found by search", "greedy search"
        found = [Pattern(tuple(uses), (), label, family)]
        for length in families.burst_lengths(flow.settling):
            before, *burst = (uses[hour] for hour in range(worst_hour - length, worst_hour + 1))
            found.append(Pattern((before,) * HOURS, tuple(burst), label, family))
        return found

    tightest = np.argsort(np.abs(excess.max(axis=0)), kind="stable")[:_SEARCHED_DAYS].tolist()
    return list(dict.fromkeys(pattern for found in parallel_map(worsen, tightest) for pattern in found))


def _climb(
    flow: Transient, loads: Floats, capacity: Floats, schedule: np.ndarray, groups: np.ndarray
) -> tuple[np.ndarray, int]:
    """Greedy ascent over (24, sites) schedules. A move switches one group of sites in one hour."""
    moves = [(hour, group) for hour in range(HOURS) for group in groups]
    hourly = flow.hourly_excess(loads, capacity, schedule[None])[0]
    for _ in range(_SEARCH_ROUNDS):
        tried = np.repeat(schedule[None], len(moves), axis=0)
        for trial, (hour, group) in zip(tried, moves, strict=True):
            trial[hour, group] = schedule[hour, group].mean() < 0.5
        gains = flow.hourly_excess(loads, capacity, tried).max(axis=1) - hourly.max()
        helpful = [move for move in np.argsort(-gains, kind="stable")[:LANES] if gains[move] > 1e-3]
        if not helpful:
            break
        combined = [schedule]  # the best move, the best two, and so on
        for move in helpful:
            combined.append(np.where(tried[move] != schedule, tried[move], combined[-1]))
        outcomes = flow.hourly_excess(loads, capacity, np.array(combined))
        best = int(outcomes.max(axis=1).argmax())
        schedule, hourly = combined[best], outcomes[best]
    return schedule, int(hourly.argmax())
