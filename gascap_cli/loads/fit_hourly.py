"""The `hourly` model: a Gaussian over all hourly values, widened to hold on days that it has not seen."""

import math
from dataclasses import dataclass

import numpy as np

from gascap_cli.arrays import Floats
from gascap_cli.loads.fit_calibration import LEVELS, SIMULATED_DAYS, Calibration, excess_ratios, groupings
from gascap_cli.loads.fit_gaussian import mean_and_factor

MAX_WIDENING = 3.0  # beyond this the history is not one population, and widening only wastes capacity
_LOWEST_LEVEL = 0.75  # near the median both quantiles are about zero, and their ratio is noise


@dataclass(frozen=True, eq=False)
class HourlyFit:
    mean: Floats  # (series, hours)
    factor: Floats  # (series, hours, dimension), widened
    widening: float
    calibration: Calibration  # on held-out days


def fit_hourly(days: Floats, probability: float) -> HourlyFit:
    """`days` is (days, series, hours) in order of date. Daily totals are days of one hour."""
    levels = np.append(LEVELS, max(probability, _LOWEST_LEVEL))
    ratios = np.vstack([_held_out_ratios(sums @ days, levels) for sums in groupings(days)])
    # The whole network's load passes the first pipe, whatever the groups, so it must hold by itself too.
    total = _held_out_ratios(days.sum(axis=1, keepdims=True), levels) if days.shape[1] > 1 else ratios
    needed = max(np.quantile(each[:, -1], levels[-1], method="higher") for each in (ratios, total))
    widening = float(np.clip(math.ceil(1000 * min(needed, MAX_WIDENING)) / 1000, 1.0, None))
    widened, plain = ((ratios[:, :-1] <= limit).mean(axis=0) for limit in (widening, 1.0))
    mean, factor = mean_and_factor(days)
    return HourlyFit(mean, widening * factor, widening, Calibration(widened, plain))


def _held_out_ratios(days: Floats, levels: Floats) -> Floats:
    """Blocks are contiguous, as one day's weather is much like the next one's.

    A short history gets more blocks: without a fifth of its days it would seem worse than it is.
    """
    count = min(len(days), int(np.clip(math.ceil(1000 / len(days)), 5, 10)))
    rng = np.random.default_rng(0)
    ratios = []
    for block in np.array_split(np.arange(len(days)), count):
        mean, factor = mean_and_factor(np.delete(days, block, axis=0))
        noise = np.tensordot(rng.standard_normal((SIMULATED_DAYS // 2, factor.shape[2])), factor, (1, 2))
        ratios.append(excess_ratios(days[block], mean + np.concatenate([noise, -noise]), levels))
    return np.vstack(ratios)
