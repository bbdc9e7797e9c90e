"""The `hourly` model: a Gaussian over all hourly values, widened to hold on days that it has not seen."""

import math
from dataclasses import dataclass

import numpy as np

from gascap_cli.arrays import Floats
from gascap_cli.loads.fit_calibration import LEVELS, Calibration, excess_ratios, groupings
from gascap_cli.loads.fit_gaussian import mean_and_factor

MAX_WIDENING = 3.0  # beyond this the history is not one population, and widening only wastes capacity
_LOWEST_LEVEL = 0.75  # near the median both quantiles are about zero, and their ratio is noise
_MANY_BEYOND = 10  # days of the history that are expected to lie beyond the level
_SIMULATED_PAIRS = 4000


@dataclass(frozen=True, eq=False)
class HourlyFit:
    mean: Floats  # (series, hours)
    factor: Floats  # (series, hours, dimension), widened
    widening: float
    calibration: Calibration  # on held-out days


def fit_hourly(days: Floats, probability: float) -> HourlyFit:
    """`days` is (days, series, hours) in order of date. Daily totals are days of one hour."""
    levels = np.append(LEVELS, max(probability, _LOWEST_LEVEL))
    grouped = [sums @ days for sums in groupings(days)]
    ratios = np.vstack([_held_out_ratios(sums, levels) for sums in grouped])
    # The whole network's load passes the first pipe, whatever the groups, so it must hold by itself too.
    total = _held_out_ratios(days.sum(axis=1, keepdims=True), levels) if days.shape[1] > 1 else ratios
    needed = max(np.quantile(each[:, -1], levels[-1], method="higher") for each in (ratios, total))
    if len(days) * (1 - levels[-1]) >= _MANY_BEYOND:
        # Holding out a whole season overstates the error. Once the history's own days fail five times
        # less often than promised, wider is only waste.
        own = np.vstack([_ratios(sums, sums, levels[-1:]) for sums in grouped])
        needed = min(needed, np.quantile(own, 1 - (1 - levels[-1]) / 5))
    widening = max(math.ceil(1000 * min(needed, MAX_WIDENING)) / 1000, 1.0)
    widened, plain = ((ratios[:, :-1] <= limit).mean(axis=0) for limit in (widening, 1.0))
    mean, factor = mean_and_factor(days)
    return HourlyFit(mean, widening * factor, widening, Calibration(widened, plain))


def _held_out_ratios(days: Floats, levels: Floats) -> Floats:
    """Blocks are contiguous, as one day's weather is much like the next one's.

    A short history gets more blocks: without a fifth of its days it would seem worse than it is.
    """
    count = min(len(days), int(np.clip(math.ceil(1000 / len(days)), 5, 10)))
    blocks = np.array_split(np.arange(len(days)), count)
    return np.vstack([_ratios(days[block], np.delete(days, block, axis=0), levels) for block in blocks])


def _ratios(judged: Floats, fitted: Floats, levels: Floats) -> Floats:
    mean, factor = mean_and_factor(fitted)
    normals = np.random.default_rng(0).standard_normal((_SIMULATED_PAIRS, factor.shape[2]))
    noise = np.tensordot(normals, factor, (1, 2))
    return excess_ratios(judged, mean + np.concatenate([noise, -noise]), levels)
