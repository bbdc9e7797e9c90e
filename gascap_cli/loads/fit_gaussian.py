"""A Gaussian from a sample of days, as a mean and a moderate number of factors."""

import numpy as np

from gascap_cli.arrays import Floats

_ALWAYS_KEPT = 28
_VARIANCE_KEPT = 0.995
_MOST_FACTORS = 96


def mean_and_factor(sample: Floats) -> tuple[Floats, Floats]:
    """(days, series, parameters) to a mean (series, parameters) and a factor (series, parameters, rank).

    Every parameter keeps its sample variance exactly. There may be more parameters than days.
    """
    flat = sample.reshape(len(sample), -1)
    mean = flat.mean(axis=0)
    spread = np.where(np.ptp(flat, axis=0) > 1e-12 * np.abs(mean), flat.std(axis=0, ddof=1), 0.0)
    # Standardised, so that a small exit on a thin pipe counts as much as a city.
    standard = (flat - mean) / np.where(spread > 0, spread, np.inf) / np.sqrt(len(flat) - 1)
    factor = _shortened(_principal_factors(standard))
    return mean.reshape(sample.shape[1:]), (spread[:, None] * factor).reshape(
        *sample.shape[1:], factor.shape[1]
    )


def _principal_factors(standard: Floats) -> Floats:
    """(parameters, rank), the largest first, through the smaller of the two Gram matrices."""
    wide = standard.shape[1] > len(standard)
    values, vectors = np.linalg.eigh(standard @ standard.T if wide else standard.T @ standard)
    kept = np.flatnonzero(values > 1e-10 * max(values[-1], 1.0))[::-1]
    factors = standard.T @ vectors[:, kept] if wide else vectors[:, kept] * np.sqrt(values[kept])
    # The sign of an eigenvector is arbitrary. Fixing it gives the same file on every machine.
    return factors * np.where(np.sqrt(np.arange(1, len(factors) + 1)) @ factors < 0, -1.0, 1.0)


def _shortened(factors: Floats) -> Floats:
    """Fewer factors with nearly the same covariance, as the solver's cost grows with their number."""
    share = np.cumsum((factors**2).sum(axis=0))
    if len(share) <= _ALWAYS_KEPT:
        return factors
    needed = max(_ALWAYS_KEPT, int(np.searchsorted(share, _VARIANCE_KEPT * share[-1])) + 1)
    if needed <= _MOST_FACTORS:
        return _with_variance_of(factors, factors[:, :needed])
    # Many noisy series. Cutting the tail off would lose each one's own noise, and stretching the
    # head would tie them together. Random mixtures of the tail keep any sum's variance on average.
    head, tail = np.split(factors, [_MOST_FACTORS // 2], axis=1)
    mixtures = np.linalg.qr(np.random.default_rng(0).standard_normal((tail.shape[1], _MOST_FACTORS // 2)))[0]
    return np.hstack([head, _with_variance_of(tail, tail @ mixtures)])


def _with_variance_of(full: Floats, short: Floats) -> Floats:
    wanted, present = (np.linalg.norm(factors, axis=1, keepdims=True) for factors in (full, short))
    return short * wanted / np.where(present > 0, present, 1.0)
