"""What the solver knows of existing demand: Gaussian parameters, and the daily curves they give."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gascap_cli.arrays import HOURS, Floats, Ints
from gascap_cli.blas import repeatable

ModelName = Literal["two-peak", "hourly"]


def step_times(steps: int) -> Floats:
    """The times at which bounds are imposed, in hours from the day's start."""
    return HOURS * np.arange(1, steps + 1) / steps


def step_hours(steps: int) -> Ints:
    """The hour (0 to 23) of each step. Hour i covers (i, i + 1]."""
    return (HOURS * np.arange(1, steps + 1) - 1) // steps


def two_peak_curve(parameters: Floats, times: Floats) -> Floats:
    """Equation (9) of the paper: (..., 7) parameters to (..., times) loads."""
    base, height1, width1, at1, height2, width2, at2 = np.moveaxis(parameters[..., None], -2, 0)
    return (
        base
        + height1 * np.exp(-np.exp(width1) * (times - at1) ** 2)
        + height2 * np.exp(-np.exp(width2) * (times - at2) ** 2)
    )


def covariance_factor(covariance: Floats) -> Floats:
    """An (n, rank) matrix F with F Fᵀ = covariance, which may be singular."""
    spread = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    divisor = np.where(spread > 0, spread, 1.0)  # rank is judged on correlations, so units do not matter
    with repeatable():  # equal eigenvalues leave the vectors to rounding
        values, vectors = np.linalg.eigh(covariance / np.outer(divisor, divisor))
    kept = np.flatnonzero(values > 1e-11 * max(values[-1], 1.0))[::-1]
    return spread[:, None] * vectors[:, kept] * np.sqrt(values[kept])


@dataclass(frozen=True, eq=False)
class LoadModel:
    """The parameters of all series are `mean + factor @ z`, for a standard normal z.

    A series has 7 parameters under `two-peak`, and its 24 hourly values under `hourly`.
    """

    name: ModelName
    mean: Floats  # (series, parameters)
    factor: Floats  # (series, parameters, dimension); the dimension may be 0
    scale: Floats  # (series,) multiplies each curve; in a scenario the product is in kg/s

    @property
    def dimension(self) -> int:
        return self.factor.shape[2]

    def curves(self, z: Floats, steps: int) -> Floats:
        """(days, dimension) standard normals to (days, series, steps) loads, not yet cut off at zero."""
        parameters = self.mean + np.tensordot(z, self.factor, axes=(1, 2))
        if self.name == "two-peak":
            return self.scale[:, None] * two_peak_curve(parameters, step_times(steps))
        return self.scale[:, None] * parameters[..., step_hours(steps)]

    def sample(self, days: int, steps: int, rng: np.random.Generator) -> Floats:
        """(days, series, steps) random loads. A load below zero counts as zero."""
        return np.maximum(self.curves(rng.standard_normal((days, self.dimension)), steps), 0.0)
