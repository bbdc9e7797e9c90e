"""The `two-peak` model: equation (9) of the paper, fitted day by day.

A free fit is fragile. On a day without a clear peak, a huge and wide one cancels a negative base, and a
few such days ruin the Gaussian over all of them. So the parameters are bounded, the peaks keep their
order, and each day is pulled toward the mean day as far as its own misfit leaves it in doubt.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.loads.fit_gaussian import mean_and_factor
from gascap_cli.loads.model import two_peak_curve

MIDPOINTS = np.linspace(0.5, HOURS - 0.5, HOURS)  # where an hour's mean load is taken to lie on the curve

# In the order of the parameters: base, then height, log sharpness and time of each peak.
# Loads are in units of the day's own mean. The sharpness spans peaks with a deviation of 0.7 h to 8 h.
_LOWER = np.array([0.0, 0.0, -4.85, -1.0, 0.0, -4.85, -1.0])
_UPPER = np.array([np.inf, np.inf, 0.0, 25.0, np.inf, 0.0, 25.0])
_REACH = np.array([np.inf, np.inf, 1.5, 4.0, np.inf, 1.5, 4.0])  # how far a day may be from the mean day
_USUAL = np.array([0.5, 0.5, 0.4, 1.0, 0.5, 0.4, 1.0])  # and how far it usually is


@dataclass(frozen=True, eq=False)
class TwoPeakFit:
    mean: Floats  # (series, 7)
    factor: Floats  # (series, 7, dimension)
    misfit: Floats  # (series,) root mean square of the residuals, over the mean load
    unexplained: Floats  # (series,) the same, over the root mean square of the swing within the day


def fit_two_peak(days: Floats) -> TwoPeakFit:
    """`days` is (days, series, 24)."""
    parameters = np.stack([_fit_days(days[:, series]) for series in range(days.shape[1])], axis=1)
    residual = _rms(two_peak_curve(parameters, MIDPOINTS) - days)
    level, swing = np.abs(days).mean(axis=(0, 2)), _rms(days - days.mean(axis=2, keepdims=True))
    misfit, unexplained = (residual / np.where(size > 1e-9 * level, size, np.inf) for size in (level, swing))
    return TwoPeakFit(*mean_and_factor(parameters), misfit, unexplained)


def _rms(values: Floats) -> Floats:
    return np.sqrt(np.mean(values**2, axis=(0, 2)))


def _fit_days(days: Floats) -> Floats:
    """(days, 24) loads of one series to (days, 7) parameters."""
    level = np.abs(days).mean(axis=1, keepdims=True)
    shapes = days / np.where(level > 0, level, 1.0)
    centre = _fit_mean_day(days.mean(axis=0) / (level.mean() or 1.0))
    lower, upper = np.maximum(_LOWER, centre - _REACH), np.minimum(_UPPER, centre + _REACH)
    upper[3] = min(upper[3], between := (centre[3] + centre[6]) / 2)
    lower[6] = max(lower[6], between)
    start, bounds = np.tile(centre, (len(days), 1)), (lower, upper)
    free = _least_squares(shapes, start, centre, np.full(start.shape, 1e-4), bounds, 40)
    doubt = _doubt(two_peak_curve(free, MIDPOINTS) - shapes)
    parameters = _least_squares(shapes, start, centre, doubt / _USUAL, bounds, 40)
    parameters[level[:, 0] == 0] = centre  # an idle day says nothing of where the peaks are
    parameters[:, [0, 1, 4]] *= level
    return parameters


def _doubt(residual: Floats) -> Floats:
    """(days, 1) noise of each day. It counts for more if residuals run in spells, as a wrong shape's do."""
    alike = np.sum(residual[:, 1:] * residual[:, :-1]) / (np.sum(residual**2) or 1.0)
    spell = max((1 + alike) / (1 - alike), 1.0)
    return np.sqrt(spell * (residual**2).sum(axis=1, keepdims=True) / (HOURS - len(_USUAL)))


def _fit_mean_day(shape: Floats) -> Floats:
    """The best of many starts, as the peaks may lie anywhere in a gas day."""
    base, height = max(shape.min(), 0.0), np.ptp(shape)
    starts = np.array(
        [[base, height, -2.5, one, height, -2.5, two] for one, two in combinations(range(1, HOURS, 3), 2)]
    )
    pull = np.array([0, 0, 1, 0, 0, 1, 0]) * 0.02 * height  # keeps a peak from becoming a second base
    fits = _least_squares(shape, starts, starts[0], np.tile(pull, (len(starts), 1)), (_LOWER, _UPPER), 60)
    best = fits[_cost(shape, fits, starts[0], pull).argmin()]
    return best if best[3] <= best[6] else best[[0, 4, 5, 6, 1, 2, 3]]


def _cost(shapes: Floats, parameters: Floats, centre: Floats, pull: Floats) -> Floats:
    residual = two_peak_curve(parameters, MIDPOINTS) - shapes
    return (residual**2).sum(axis=1) + ((pull * (parameters - centre)) ** 2).sum(axis=1)


def _least_squares(
    shapes: Floats, start: Floats, centre: Floats, pull: Floats, bounds: tuple[Floats, Floats], rounds: int
) -> Floats:
    """Levenberg-Marquardt within bounds, on all days at once: one call for each day would take minutes."""
    parameters, damping = start.copy(), np.full(len(start), 1e-2)
    cost = _cost(shapes, parameters, centre, pull)
    for _ in range(rounds):
        jacobian = _jacobian(parameters)
        residual = two_peak_curve(parameters, MIDPOINTS) - shapes
        gradient = (jacobian @ residual[..., None])[..., 0] + pull**2 * (parameters - centre)
        free = ~(((parameters <= bounds[0]) & (gradient > 0)) | ((parameters >= bounds[1]) & (gradient < 0)))
        jacobian *= free[..., None]
        normal = jacobian @ jacobian.swapaxes(1, 2)
        diagonal = pull**2 + damping[:, None] * np.einsum("dii->di", normal) + 1e-9
        step = np.linalg.solve(normal + diagonal[..., None] * np.eye(7), (free * gradient)[..., None])[..., 0]
        trial = np.clip(parameters - step, *bounds)
        trial_cost = _cost(shapes, trial, centre, pull)
        better = trial_cost < cost
        parameters[better], cost[better] = trial[better], trial_cost[better]
        damping = np.clip(damping * np.where(better, 0.2, 8.0), 1e-9, 1e6)
    return parameters


def _jacobian(parameters: Floats) -> Floats:
    """(days, 7, 24)."""
    rows = [np.ones((len(parameters), HOURS))]
    for first in (1, 4):
        height, log_sharpness, time = parameters[:, first : first + 3].T[..., None]
        sharpness, since = np.exp(log_sharpness), MIDPOINTS - time
        bell = np.exp(-sharpness * since**2)
        rows += [bell, -height * bell * sharpness * since**2, 2 * height * bell * sharpness * since]
    return np.stack(rows, axis=1)
