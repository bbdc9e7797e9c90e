"""How often real days stay under the load envelope that a model builds for a given probability.

A pipe carries the sum of the exits behind it, and a fit does not know the network. So days are
judged on the total load together with the loads of a few groups of series, drawn several times.
Judging a hundred series one by one would let the most erratic of them set the width for all.
"""

from dataclasses import dataclass

import numpy as np

from gascap_cli.arrays import Floats

LEVELS = np.linspace(0.5, 0.99, 50)
_GROUPS = 4
_GROUPINGS = 6
_SMALLEST_SPREAD = 0.25  # of the typical one, so that an hour or group that was idle does not dominate


@dataclass(frozen=True, eq=False)
class Calibration:
    """The share of real days under the envelope built for each of `LEVELS`."""

    shares: Floats
    before_widening: Floats | None = None

    def share_at(self, probability: float) -> float:
        return float(np.interp(probability, LEVELS, self.shares))


def groupings(days: Floats) -> list[Floats]:
    """Matrices (sums, series) that add series up. They do not depend on the order of the series."""
    count = days.shape[1]
    if count == 1:
        return [np.ones((1, 1))]
    if count <= _GROUPS:
        return [np.vstack([np.ones(count), np.eye(count)])]
    rank = np.argsort(np.argsort(days.mean(axis=(0, 2)), kind="stable"))
    rng = np.random.default_rng(0)
    members = (rng.permutation(count)[rank] % _GROUPS for _ in range(_GROUPINGS))
    return [np.vstack([np.ones(count), np.eye(_GROUPS)[member].T]) for member in members]


def excess_ratios(real: Floats, simulated: Floats, levels: Floats) -> Floats:
    """(real days, levels): each day's largest standardised excess, over the model's quantile of it.

    Both are (days, sums, hours). A day is under the envelope for a level where its ratio is at most 1.
    """
    mean, spread = simulated.mean(axis=0), simulated.std(axis=0)
    floor = _SMALLEST_SPREAD * np.sqrt(np.mean(spread[-_GROUPS:] ** 2)) + 1e-9 * np.abs(mean).max()
    spread = np.maximum(spread, floor or 1.0)
    real_excess, model_excess = (((days - mean) / spread).max(axis=(1, 2)) for days in (real, simulated))
    return real_excess[:, None] / np.maximum(np.quantile(model_excess, levels), 1e-3)


def calibration_of(days: Floats, simulated: Floats) -> Calibration:
    """Of a model on the days that it was fitted to. Both are (days, series, hours)."""
    ratios = [excess_ratios(sums @ days, sums @ simulated, LEVELS) for sums in groupings(days)]
    return Calibration((np.vstack(ratios) <= 1).mean(axis=0))
